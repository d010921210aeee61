"""Pieces stacked on A4 pages and saved."""

from collections.abc import Sequence
from pathlib import Path

from grader.common.files import write_whole
from grader.errors import InputError
from grader.pdf.model import PAGE_HEIGHT, PAGE_WIDTH, TOP_MARGIN, Page
from grader.pdf.objects import File, Part, stream, text

Bookmark = tuple[str, int]
"""A title, and its page counted from 0."""


def write_pdf(
    path: Path, title: str, pages: Sequence[Page], bookmarks: Sequence[Bookmark] = ()
) -> None:
    file = File()
    tree = file.reserve()
    numbers = [_page(file, page, tree) for page in pages]
    kids = b" ".join(b"%d 0 R" % number for number in numbers)
    file.put(tree, b"<</Type/Pages/Count %d/Kids[%b]>>" % (len(numbers), kids))
    outline = _outline(file, [(name, numbers[page]) for name, page in bookmarks])
    catalog = file.add(b"<</Type/Catalog/Lang(ru)/Pages %d 0 R%b>>" % (tree, outline))
    _save(file.to_bytes(catalog, info=file.add(b"<</Title%b>>" % text(title))), path)


def _page(file: File, page: Page, tree: int) -> int:
    forms: list[Part] = []
    content = b""
    for number, (piece, offset) in enumerate(page):
        forms += [b"/P%d" % number, piece.form]
        content += b"q 1 0 0 1 0 %.2f cm /P%d Do Q\n" % (PAGE_HEIGHT - TOP_MARGIN - offset, number)
    return file.add(
        b"<</Type/Page/Parent %d 0 R/MediaBox[0 0 %.2f %.2f]" % (tree, PAGE_WIDTH, PAGE_HEIGHT),
        *(b"/Resources<</XObject<<", *forms, b">>>>"),
        *(b"/Contents", stream(content), b">>"),
    )


def _outline(file: File, bookmarks: Sequence[tuple[str, int]]) -> bytes:
    """The catalog's entries for bookmarks, each of which has its page's object number."""
    if not bookmarks:
        return b""
    root, items = file.reserve(), [file.reserve() for _ in bookmarks]
    for index, (title, page) in enumerate(bookmarks):
        before = b"/Prev %d 0 R" % items[index - 1] if index else b""
        after = b"/Next %d 0 R" % items[index + 1] if index + 1 < len(items) else b""
        entries = b"/Title%b/Parent %d 0 R/Dest[%d 0 R/Fit]" % (text(title), root, page)
        file.put(items[index], b"<<", entries, before, after, b">>")
    ends = b"/First %d 0 R/Last %d 0 R" % (items[0], items[-1])
    file.put(root, b"<</Type/Outlines/Count %d%b>>" % (len(items), ends))
    return b"/PageMode/UseOutlines/Outlines %d 0 R" % root


def _save(content: bytes, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content, durable=False)
    except (OSError, InputError) as error:
        raise InputError(
            "не удалось записать файл",
            "Закройте его, если он открыт, и проверьте место на диске и права на папку.",
            path,
        ) from error
