"""Pictures as SVG: the drawing kit, charts, and the filter that makes any SVG safe to show."""
