from types import SimpleNamespace

import pytest

from grader.assignment.ledger import Handed
from grader.results.marks_cache import reusing_marks

pytestmark = pytest.mark.usefixtures("empty_cache")

OPENED = SimpleNamespace(fingerprints=("course",), digest="assignment")


def test_known_and_fresh_marks_come_in_the_order_of_the_files(tmp_path):
    files = [(Handed(f"{n}.xlsx", str(n), "", 0), tmp_path / str(n)) for n in range(400)]
    marked = []

    def mark(unknown):
        for handed, _ in unknown:
            marked.append(int(handed.digest))
            yield int(handed.digest)

    def marks_of(some):
        marked.clear()
        return list(reusing_marks(OPENED, some, mark, lambda _: None))

    assert marks_of(files[::2]) == marked == list(range(0, 400, 2))
    assert marks_of(files + files[:2]) == [*range(400), 0, 1]
    assert marked == list(range(1, 400, 2))
    assert (marks_of(files), marked) == (list(range(400)), [])
