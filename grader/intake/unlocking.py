"""Workbooks that Excel encrypts with its built-in password, and opens without asking."""

import io
from collections.abc import Iterator

from grader.intake import zips

ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")
_BUILT_IN_PASSWORD = "VelvetSweatshop"


def unlock(content: bytes) -> Iterator[bytes]:
    """Yields the plain file; under any other password it is an InputError. Runs in the child."""
    import msoffcrypto

    plain = io.BytesIO()
    try:
        locked = msoffcrypto.OfficeFile(io.BytesIO(content))
        locked.load_key(password=_BUILT_IN_PASSWORD)
        locked.decrypt(plain)
    except Exception:
        raise zips.encrypted() from None
    yield plain.getvalue()
