"""PDF objects as plain values, and a file written from them.

Equal objects are one object, so a font that came from many runs of an engine is stored once.
Saving through a PDF library instead would copy and parse each object anew for every student.
"""

import zlib
from codecs import BOM_UTF16_BE
from hashlib import sha256
from typing import NamedTuple

_HEADER = b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n"


class Indirect(NamedTuple):
    """An object's bytes, in which the objects that it refers to stand for their references."""

    parts: tuple["bytes | Indirect", ...]


Part = bytes | Indirect


def stream(content: bytes, *entries: Part) -> Indirect:
    return encoded_stream(zlib.compress(content), b"/Filter/FlateDecode", *entries)


def encoded_stream(data: bytes, *entries: Part) -> Indirect:
    return Indirect((b"<<", *entries, b"/Length %d>>\nstream\n%b\nendstream" % (len(data), data)))


def text(string: str) -> bytes:
    return b"<%b>" % (BOM_UTF16_BE + string.encode("utf-16-be", "replace")).hex().encode()


class File:
    def __init__(self) -> None:
        self._bodies: list[bytes] = []
        self._numbers: dict[Indirect, int] = {}

    def reserve(self) -> int:
        """A number for an object that others must refer to before it is written."""
        self._bodies.append(b"")
        return len(self._bodies)

    def put(self, number: int, *parts: Part) -> int:
        self._bodies[number - 1] = b"".join(
            part if isinstance(part, bytes) else b" %d 0 R " % self._number(part) for part in parts
        )
        return number

    def add(self, *parts: Part) -> int:
        return self.put(self.reserve(), *parts)

    def _number(self, value: Indirect) -> int:
        number = self._numbers.get(value)
        if number is None:
            number = self._numbers[value] = self.add(*value.parts)
        return number

    def to_bytes(self, catalog: int, info: int) -> bytes:
        content, table = bytearray(_HEADER), [b"0000000000 65535 f \n"]
        for number, body in enumerate(self._bodies, 1):
            table.append(b"%010d 00000 n \n" % len(content))
            content += b"%d 0 obj\n%b\nendobj\n" % (number, body)
        start, size = len(content), len(table)
        name = sha256(content).hexdigest()[:32].encode()
        content += b"xref\n0 %d\n%b" % (size, b"".join(table))
        content += b"trailer\n<</Size %d/Root %d 0 R/Info %d 0 R" % (size, catalog, info)
        return bytes(content + b"/ID[<%b><%b>]>>\nstartxref\n%d\n%%%%EOF\n" % (name, name, start))
