from grader.intake.files.course_folder import CourseFolder
from tests.support.courses import write_course


def with_endings(root, ending):
    for path in root.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", ending))
    return CourseFolder(root)


def test_line_endings_do_not_change_a_fingerprint(tmp_path):
    root = write_course(tmp_path)
    assert with_endings(root, b"\n").fingerprint() == with_endings(root, b"\r\n").fingerprint()
