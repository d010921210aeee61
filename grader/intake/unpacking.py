"""A zipped folder from a stranger, as its files."""

import io

from grader.common.files import portable_name
from grader.errors import InputError
from grader.intake import limits, signatures, zips
from grader.intake.names import entry_name, is_junk

_MOST_FILES, _DEEPEST = 2000, 8


def is_zipped_folder(content: bytes) -> bool:
    """Whether it is a zip of files, and not one office document."""
    if not content.startswith(zips.SIGNATURES):
        return False
    entries = zips.list_entries(io.BytesIO(content))
    return not signatures.is_document({entry.filename.lower() for entry in entries})


def unpacked(content: bytes) -> dict[str, bytes]:
    """The files by relative paths that stay inside any folder, on any system.

    An archive with one bad file, or over a limit, is refused whole.
    """
    limits.check_file_size(len(content))
    stream = io.BytesIO(content)
    named = [(entry_name(each), each) for each in zips.list_entries(stream) if not each.is_dir()]
    named = [(name, entry) for name, entry in named if not is_junk(name)]
    if len(named) > _MOST_FILES or any(name.count("/") > _DEEPEST for name, _ in named):
        raise InputError("в архиве слишком много файлов или папок", "Оставьте в нём только курс.")
    if (size := sum(entry.file_size for _, entry in named)) > limits.MAX_UNPACKED_BYTES:
        raise limits.too_large_unpacked(size)
    files: dict[str, bytes] = {}
    seen = set()
    for name, entry in named:
        path = "/".join(map(portable_name, name.split("/")))
        try:
            if path.casefold() in seen:
                raise InputError("такой файл в архиве не один", "Оставьте один.")
            limits.check_file_size(entry.file_size)
            files[path] = zips.unpack(stream, entry)
        except InputError as error:
            raise error.at(place=name) from None
        seen.add(path.casefold())
    return files
