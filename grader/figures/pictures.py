"""PNG and JPEG pictures: checked, then embedded as data URLs."""

import base64
import io
import warnings
from dataclasses import dataclass
from functools import lru_cache

from grader.errors import InputError

MAX_BYTES = 3_000_000
MAX_PIXELS = 16_000_000
_SIGNATURES = {b"\x89PNG\r\n\x1a\n": "png", b"\xff\xd8\xff": "jpeg"}
_EXIF_ORIENTATION = 0x0112
_QUARTER_TURNS = (5, 6, 7, 8)


@dataclass(frozen=True)
class Picture:
    url: str
    width: int
    height: int


@lru_cache(maxsize=16)
def embed_picture(content: bytes) -> Picture:
    from PIL import Image

    too_large = InputError("картинка слишком велика", "Уменьшите её до 3 МБ и 16 мегапикселей.")
    broken = InputError("это не картинка PNG или JPEG, или она повреждена", "Сохраните её заново.")
    kind = next((kind for start, kind in _SIGNATURES.items() if content.startswith(start)), None)
    if kind is None:
        raise broken
    if len(content) > MAX_BYTES:
        raise too_large
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(content), formats=[kind]) as image,
        ):
            width, height = image.size
            if width * height > MAX_PIXELS:
                raise too_large
            image.load()
            if image.getexif().get(_EXIF_ORIENTATION) in _QUARTER_TURNS:
                width, height = height, width
        # Once WeasyPrint is imported, `load` lets a cut-off file through.
        Image.open(io.BytesIO(content), formats=[kind]).verify()
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, SyntaxError, ValueError) as error:
        raise broken from error
    return Picture(f"data:image/{kind};base64,{base64.b64encode(content).decode()}", width, height)
