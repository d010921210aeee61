import hashlib

import pytest

from grader.course.folder import CourseFolder
from tests.support.courses import write_course


def with_endings(root, ending):
    for path in root.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", ending))
    return CourseFolder(root)


def as_release_1_hashed(root):
    parts = (
        p.name.encode() + hashlib.sha256(p.read_bytes()).digest() for p in sorted(root.iterdir())
    )
    return hashlib.sha256(b"".join(parts)).hexdigest()


def test_line_endings_do_not_change_a_fingerprint(tmp_path):
    root = write_course(tmp_path)
    assert with_endings(root, b"\n").fingerprint() == with_endings(root, b"\r\n").fingerprint()


@pytest.mark.parametrize("then", [b"\n", b"\r\n"])
@pytest.mark.parametrize("now", [b"\n", b"\r\n"])
def test_a_fingerprint_of_release_1_holds_until_the_course_is_edited(tmp_path, then, now):
    root = write_course(tmp_path)
    stored = as_release_1_hashed(with_endings(root, then).root)
    assert with_endings(root, now).has_fingerprint(stored)
    (root / "p.csv").write_text("variant,a[m],b[m]\n1,3,5\n")
    assert not CourseFolder(root).has_fingerprint(stored)
