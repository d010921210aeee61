"""Where the bundled courses and templates are: inside the wheel, or atop a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

COURSES = _ROOT / "variants"
TEMPLATES = _ROOT / "templates"
FONTS = TEMPLATES / "fonts"
