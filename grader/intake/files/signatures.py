"""Recognising by their first bytes the files that are not tables, to refuse them by name."""

import re
from collections.abc import Collection

from grader.errors import InputError

OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_SEND_A_TABLE = "Нужен сам файл таблицы: .xlsx, .xls, .ods или .csv."
_OTHER_FILES = (
    (rb"\s*%PDF-", "документ PDF"),
    (rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP", "фотография или рисунок"),
    (rb"BM....\x00{4}|....ftyp(?:hei|hev|mif|msf|avi)|AT&TFORM", "фотография или рисунок"),
    (rb"....ftyp", "видеозапись"),
    (rb"\{\\rtf", "документ Word (RTF)"),
    (rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html|table|head|meta)", "веб-страница"),
    (rb"(?:\xef\xbb\xbf)?\s*<\?xml", "документ XML"),
    (rb"\[InternetShortcut\]|L\x00\x00\x00\x01\x14\x02\x00", "ярлык"),
)
_OTHER_ARCHIVES = {
    b"Rar!\x1a": "RAR", b"7z\xbc\xaf\x27\x1c": "7z", b"\x1f\x8b": "gzip", b"\xfd7zXZ": "xz",
}  # fmt: skip
_DOCUMENT_PARTS = ("[content_types].xml", "mimetype", "xl/workbook.xml", "index/document.iwa")


def empty() -> InputError:
    return InputError("файл пуст", "Сохраните его заново и пришлите ещё раз.")


def not_a_table(what: str) -> InputError:
    return InputError(f"это {what}, а не таблица", _SEND_A_TABLE)


def refuse_other_file(content: bytes) -> None:
    """Raise an InputError if the content is a known kind of non-table, such as a PDF or a RAR."""
    for signature, kind in _OTHER_ARCHIVES.items():
        if content.startswith(signature):
            raise InputError(
                f"архивы {kind} не читаются", "Распакуйте архив или упакуйте работы в .zip."
            )
    for pattern, what in _OTHER_FILES:
        if re.match(pattern, content[:1024], re.DOTALL):
            raise not_a_table(what)


def is_document(parts: Collection[str]) -> bool:
    """Whether a zip with these lower-case names is one office document, not a folder of files."""
    return any(part in parts for part in _DOCUMENT_PARTS) or _is_numbers(parts)


def other_package(parts: Collection[str]) -> InputError:
    """The error that names what a zip is, if not a workbook. `parts` are its lower-case names."""
    if _is_numbers(parts):
        return InputError(
            "файлы Apple Numbers (.numbers) не читаются",
            "Выберите в Numbers «Файл → Экспортировать в → Excel» и пришлите .xlsx.",
        )
    if any(part.startswith("word/") for part in parts):
        return not_a_table("документ Word")
    if any(part.startswith("ppt/") for part in parts):
        return not_a_table("презентация")
    return not_a_table("документ другой программы" if is_document(parts) else "архив")


def _is_numbers(parts: Collection[str]) -> bool:
    return "index/document.iwa" in parts or (
        "index.zip" in parts and "metadata/properties.plist" in parts
    )
