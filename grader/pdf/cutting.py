"""An engine's pages cut into pieces that can be placed on any page of any document."""

import re
from collections.abc import Iterator, Sequence
from io import BytesIO

import pikepdf
from pikepdf import Array, Dictionary, Name, Object, Pdf, Stream

from grader.pdf.model import MM, PAGE_WIDTH, TEXT_HEIGHT, TOP_MARGIN, Cut
from grader.pdf.objects import Indirect, Part, encoded_stream, stream

# Strokes and accents may reach a little outside a block.
_OVERHANG = 3 * MM
_NAME = re.compile(rb"/[^\s/\[\]()<>]+")


def cut_blocks(printed: bytes, start: str, ends: Sequence[str]) -> list[list[Cut]]:
    """Each block runs from a new page down to its anchor in `ends`."""
    with Pdf.open(BytesIO(printed)) as source:
        pages, anchors, copier = list(source.pages), _anchors(source), _Copier()
        # Heights are told from the first anchor, since a browser leaves the margin out of all.
        first_page, start_y = anchors[start]
        blocks = []
        for end in ends:
            last_page, end_y = anchors[end]
            heights = [TEXT_HEIGHT] * (last_page - first_page) + [round(start_y - end_y, 2)]
            own = zip(pages[first_page : last_page + 1], heights, strict=True)
            blocks.append([_cut(page, height, copier) for page, height in own if height > 0.5])
            first_page = last_page + 1
    return blocks


def _anchors(pdf: Pdf) -> dict[str, tuple[int, float]]:
    """The page and the height above its foot, for each named destination."""
    numbers = {page.obj.objgen: number for number, page in enumerate(pdf.pages)}
    if Name.Dests in pdf.Root:
        places = {name[1:]: place for name, place in pdf.Root.Dests.items()}
    else:
        places = {
            str(name): place for name, place in pikepdf.NameTree(pdf.Root.Names.Dests).items()
        }
    return {name: (numbers[place[0].objgen], float(place[3])) for name, place in places.items()}


def _cut(page: pikepdf.Page, height: float, copier: "_Copier") -> Cut:
    page.contents_coalesce()
    content = page.obj.Contents.read_bytes()
    top = float(page.mediabox[3]) - TOP_MARGIN
    box = b"0 %.2f %.2f %.2f" % (top - height - _OVERHANG, PAGE_WIDTH, top + _OVERHANG)
    entries = b"/Type/XObject/Subtype/Form/BBox[%b]/Matrix[1 0 0 1 0 %.2f]/Resources" % (box, -top)
    return Cut(content, (entries, copier.resources(page.obj.Resources, content)), height)


class _Copier:
    """Reads objects out of one PDF."""

    def __init__(self) -> None:
        self._copies: dict[tuple[int, int], Indirect] = {}

    def resources(self, resources: Object, content: bytes) -> Indirect:
        """Those in use. WeasyPrint's one list would carry one student's images to another."""
        names = sorted(name.decode("latin-1") for name in set(_NAME.findall(content)))
        parts: list[Part] = [b"<<"]
        for kind, entries in sorted(resources.items()):
            if isinstance(entries, Dictionary):
                known = entries.keys()
                used = {name: entries[name] for name in names if name in known}
                parts += [Name(kind).unparse(), b"<<", *self._entries(used), b">>"]
        return _joined([*parts, b">>"])

    def _entries(self, entries: dict[str, Object]) -> Iterator[Part]:
        for name in sorted(entries):
            yield Name(name).unparse() + b" "
            yield from self._value(entries[name])

    def _value(self, value: object) -> list[Part]:
        if not isinstance(value, Object) or not value.is_indirect:
            return self._direct(value)
        if value.objgen not in self._copies:
            copy = self._stream(value) if isinstance(value, Stream) else self._direct(value)
            self._copies[value.objgen] = _joined(copy)
        return [self._copies[value.objgen]]

    def _direct(self, value: object) -> list[Part]:
        if isinstance(value, Dictionary):
            return [b"<<", *self._entries(dict(value.items())), b">>"]
        if isinstance(value, Array):
            return [b"[", *(part for each in value for part in (*self._value(each), b" ")), b"]"]
        # Numbers come as Python's own, which only an array can spell.
        return [Array([value]).unparse()[1:-1].strip()]

    def _stream(self, source: Object) -> list[Part]:
        entries, data = dict(source.stream_dict.items()), source.read_raw_bytes()
        del entries["/Length"]
        resources = entries.pop("/Resources", None)
        parts = list(self._entries(entries))
        if resources is not None:
            parts += [b"/Resources", self.resources(resources, source.read_bytes())]
        return list((encoded_stream if "/Filter" in entries else stream)(data, *parts).parts)


def _joined(parts: list[Part]) -> Indirect:
    """Few parts make an object quick to compare and to write."""
    joined: list[Part] = []
    for part in parts:
        if isinstance(part, bytes) and joined and isinstance(joined[-1], bytes):
            joined[-1] += part
        else:
            joined.append(part)
    return Indirect(tuple(joined))
