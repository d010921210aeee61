"""Pictures as SVG: the drawing kit, charts, and the filter for a stranger's SVG."""
