"""An engine's pages cut into pieces that can be placed on any page of any document."""

import re
from collections.abc import Sequence
from io import BytesIO

import pikepdf
from pikepdf import Dictionary, Name, Object, Pdf

from grader.pdf.composing import bundled_face, saved
from grader.pdf.model import TEXT_HEIGHT, TOP_MARGIN, Cut
from grader.pdf.slots import slot_comment

_NAME = re.compile(rb"/[^\s/\[\]()<>]+")
_FONT_OR_IMAGE = re.compile(rb"(/[^\s/]+)\s+(?:Do\b|(?=[\d.]+\s+Tf\b))")


def cut_blocks(printed: bytes, start: str, ends: Sequence[str]) -> list[list[Cut]]:
    """The cuts of each block, which runs from a new page down to its anchor in `ends`."""
    with Pdf.open(BytesIO(printed)) as source:
        pages, anchors, cutter = list(source.pages), _anchors(source), _Cutter(source)
        # Heights are told from the first anchor, since a browser leaves the margin out of all.
        first_page, start_y = anchors[start]
        blocks = []
        for end in ends:
            last_page, end_y = anchors[end]
            heights = [TEXT_HEIGHT] * (last_page - first_page) + [round(start_y - end_y, 2)]
            own = zip(pages[first_page : last_page + 1], heights, strict=True)
            blocks.append([cutter.cut(page, height) for page, height in own if height > 0.5])
            first_page = last_page + 1
    return blocks


def _anchors(pdf: Pdf) -> dict[str, tuple[int, float]]:
    """For each named anchor, the number of its page and its height above that page's foot."""
    numbers = {page.obj.objgen: number for number, page in enumerate(pdf.pages)}
    if Name.Dests in pdf.Root:
        places = {name[1:]: place for name, place in pdf.Root.Dests.items()}
    else:
        places = {
            str(name): place for name, place in pikepdf.NameTree(pdf.Root.Names.Dests).items()
        }
    return {name: (numbers[place[0].objgen], float(place[3])) for name, place in places.items()}


class _Cutter:
    """Cuts the pages of one PDF, in which a resource's name means the same on every page."""

    def __init__(self, source: Pdf) -> None:
        self._source = source
        self._stand_ins: dict[bytes, bytes] = {}
        self._packs: dict[bytes, bytes] = {}

    def cut(self, page: pikepdf.Page, height: float) -> Cut:
        def own(found: re.Match[bytes]) -> bytes:
            if found[0] not in self._stand_ins:
                self._stand_ins[found[0]] = _stand_in(found[1], page.obj.Resources) or found[0]
            return self._stand_ins[found[0]]

        page.contents_coalesce()
        content = _FONT_OR_IMAGE.sub(own, page.obj.Contents.read_bytes())
        to_top = b"1 0 0 1 0 %.2f cm\n" % (TOP_MARGIN - float(page.mediabox[3]))
        return Cut(to_top + content, self._packed(_in_use(page.obj.Resources, content)), height)

    def _packed(self, resources: Object) -> bytes:
        key = resources.unparse()
        if key not in self._packs:
            with Pdf.new() as pack:
                pack.Root.Resources = pack.copy_foreign(self._source.make_indirect(resources))
                self._packs[key] = saved(pack)
        return self._packs[key]


def _stand_in(name: bytes, resources: Object) -> bytes | None:
    """The name of the bundled face for an engine's copy of it, or a comment for a slot's image."""
    key = name.decode("latin-1")
    fonts, images = (resources.get(kind, Dictionary()) for kind in ("/Font", "/XObject"))
    if key in fonts:
        return f"/{face} ".encode() if (face := bundled_face(fonts[key])) else None
    if key not in images or "/Width" not in images[key]:
        return None
    return slot_comment(int(images[key].Width), int(images[key].Height))


def _in_use(resources: Object, content: bytes) -> Object:
    """The resources that `content` uses. Keeping them all would copy a picture into every file."""
    names = sorted(name.decode("latin-1") for name in set(_NAME.findall(content)))
    kept = Dictionary()
    for kind, entries in resources.items():
        if isinstance(entries, Dictionary):
            used = {name: entries[name] for name in names if name in entries}
            for entry in used.values():
                _prune(entry)
            if used:
                kept[kind] = Dictionary(used)
    return kept


def _prune(entry: object) -> None:
    """Drop the unused resources inside a group, a pattern or a mask, which have their own lists."""
    if isinstance(entry, pikepdf.Stream) and "/Resources" in entry:
        entry.Resources = _in_use(entry.Resources, entry.read_bytes())
    elif isinstance(entry, Dictionary) and isinstance(mask := entry.get("/SMask"), Dictionary):
        _prune(mask.get("/G"))
