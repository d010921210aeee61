import os
import struct
import sys
import time
import unicodedata
import zipfile

import pytest

from grader.errors import InputError
from grader.intake.files.collect import collect, collect_upload
from grader.intake.model import HandedFile, Rejection
from tests.support.workbooks import form_book, parts_of, saved, zipped

FORM = saved(form_book())
posix_only = pytest.mark.skipif(sys.platform != "linux", reason="needs links, pipes, byte names")


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def names(found):
    return [each.name if isinstance(each, HandedFile) else f"!{each.file}" for each in found]


def upload(content):
    return list(collect_upload("w.zip", content, 1.0))


def test_folders_and_zips_in_order_without_junk(tmp_path):
    junk = dict.fromkeys(["~$a.xlsx", ".~lock.a#", "._a", "__MACOSX/a", "x/.DS_Store"], b"j")
    inner = zipped({"z.xlsx": FORM, "deeper.zip": zipped({"a.xlsx": FORM})})
    wave = zipped({"папка/": b"", "папка/in.zip": inner, "b.pdf": b"%PDF-"} | junk)
    write(tmp_path, {"wave.zip": wave, "b/2.xlsx": FORM, "a.rar": b"Rar!", "own/k": b"k"} | junk)
    assert names(collect([tmp_path], skip=lambda path: path.name == "own")) == [
        "a.rar",
        "b/2.xlsx",
        "wave.zip/b.pdf",
        "wave.zip/папка/in.zip/deeper.zip/a.xlsx",
        "wave.zip/папка/in.zip/z.xlsx",
    ]


def test_content_decides_not_the_extension(tmp_path):
    reordered = zipped(dict(sorted(parts_of(FORM).items(), reverse=True)))
    files = {"a.zip": FORM, "b.zip": reordered, "c.xlsx": zipped({"d": FORM}), "e.zip": FORM[:999]}
    write(tmp_path, files)
    found = list(collect([tmp_path / name for name in files]))
    assert names(found) == ["a.zip", "b.zip", "c.xlsx/d", "e.zip"]
    assert [each.content for each in found] == [FORM, reordered, FORM, FORM[:999]]


def test_a_missing_path_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="нет такого файла"):
        collect([tmp_path, tmp_path / "нет"])


@pytest.mark.parametrize("encoding", ["cp866", "cp1251", "utf-8"])
@pytest.mark.parametrize("name", ["Иванов Андрей/бланк.xlsx", "РГР Ёлкина.xlsx", "работа №1.xlsx"])
def test_names_with_no_utf8_flag(name, encoding):
    raw = name.encode(encoding)
    content = zipped({"?" * len(raw): b"x"}).replace(b"?" * len(raw), raw)
    assert names(upload(content)) == [f"w.zip/{name}"]


@pytest.mark.parametrize(
    ("stored", "name"),
    [(unicodedata.normalize("NFD", "Андрей"), "Андрей"), ("../../x", "x"), ("/etc/x", "etc/x"),
     ("C:\\a\\..\\x", "a/x"), ("a\nb", "a_b"), ("..", "без имени")],
)  # fmt: skip
def test_names_are_composed_and_stay_inside(stored, name):
    assert names(upload(zipped({stored: b"x"}))) == [f"w.zip/{name}"]


@pytest.mark.parametrize(
    "method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
)
def test_compression_methods(method):
    assert [each.content for each in upload(zipped({"a": FORM, "b": b""}, method))] == [FORM, b""]


def test_times_come_from_the_archive():
    plain, exact = zipfile.ZipInfo("a", (2026, 3, 1, 12, 0, 0)), zipfile.ZipInfo("b")
    exact.extra = struct.pack("<HHBI", 0x5455, 5, 1, 1_800_000_001)
    first, second = upload(zipped({plain: b"x", exact: b"x"}))
    assert time.localtime(first.modified)[:4] == (2026, 3, 1, 12)
    assert second.modified == 1_800_000_001


def test_a_locked_or_spoilt_entry_does_not_stop_the_rest():
    content = bytearray(zipped({"a": b"1", "b": b"spoilt", "c": b"3"}, zipfile.ZIP_STORED))
    content[content.find(b"PK\x01\x02") + 8] |= 1
    locked, spoilt, sound = upload(bytes(content).replace(b"spoilt", b"SPOILT"))
    assert "паролем" in locked.reason
    assert "повреждён" in spoilt.reason
    assert sound.content == b"3"


def test_an_empty_archive_is_named():
    assert upload(zipped({})) == [Rejection("w.zip", "В архиве нет файлов. Создайте его заново.")]


def test_a_large_download_of_small_files_is_taken():
    photos = dict.fromkeys("ab", bytes(15 * 2**20))
    assert names(upload(zipped(photos, zipfile.ZIP_STORED))) == ["w.zip/a", "w.zip/b"]


def test_forms_beside_a_bomb_are_taken():
    bomb = dict.fromkeys("0123456789x", bytes(19 * 2**20))
    refusal, form = upload(zipped(bomb | {"бланк": FORM}))
    assert "Не распакованы: 0, 1, 2" in refusal.reason
    assert form.content == FORM


@posix_only
def test_links_pipes_and_byte_names(tmp_path):
    write(tmp_path, {os.fsdecode("Иванов".encode("cp866")): b"x"})
    (tmp_path / "loop").symlink_to(tmp_path)
    (tmp_path / "dead").symlink_to(tmp_path / "nowhere")
    os.mkfifo(tmp_path / "pipe")
    assert names(collect([tmp_path])) == ["!dead", "!pipe", "Иванов"]
