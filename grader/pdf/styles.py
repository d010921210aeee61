"""The stylesheet and font family that both engines print with."""

from grader.common.resources import TEMPLATES

FONT_FAMILY = "RGR Serif"
STYLES = TEMPLATES / "print"


def stylesheet() -> str:
    """The page frame, then the documents' look. Fonts are named relative to STYLES."""
    files = (STYLES / "frame.css", STYLES / "style.css")
    return "\n".join(file.read_text(encoding="utf-8") for file in files if file.exists())
