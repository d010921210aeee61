"""`import.toml`: what a course keeps of its import, so that it can take a mended workbook."""

import hashlib
from collections.abc import Mapping
from typing import Self

import tomlkit

from grader.authoring.importing.model import Fields, Mark, Markup, Proposal
from grader.authoring.importing.moves import Moves, Outline, outline_of
from grader.authoring.importing.naming import ids_to_keep
from grader.authoring.importing.proposal import Kept
from grader.common.text import decoded
from grader.common.toml_files import Schema, parse_toml, validate
from grader.course.cells.addresses import parse_area

RECORD_FILE = "import.toml"
_PURPOSE = "# По этому файлу rgr import --update отличает ваши правки от книги. Не меняйте его.\n"


class Record(Schema):
    workbook: str
    markup: Markup
    problems: dict[str, str]
    """Each problem's id, by its sheet."""
    ids: dict[str, dict[str, str]]
    """For each problem, the id of each cell."""
    outline: Outline
    """The workbook as it was, since the author may mend the course's own copy."""
    proposed: dict[str, str]
    """Each file as the import wrote it: a text whole, and of a picture its digest."""

    @classmethod
    def of(cls, proposal: Proposal, workbook: str, files: Mapping[str, bytes]) -> Self:
        return cls(
            workbook=workbook,
            markup=proposal.markup,
            problems={each.sheet: each.id for each in proposal.problems},
            ids={
                each.id: {place.reference: name for place, name in ids_to_keep(each).items()}
                for each in proposal.problems
            },
            outline=outline_of(proposal.book),
            proposed={
                name: as_recorded(name, each) for name, each in files.items() if name != workbook
            },
        )

    @classmethod
    def read(cls, content: bytes) -> Self:
        return validate(cls, parse_toml(content, RECORD_FILE), RECORD_FILE)

    def written(self) -> bytes:
        return (_PURPOSE + tomlkit.dumps(self.model_dump(exclude_defaults=True))).encode()

    def markup_with_edits(self, own: Mapping[str, bytes]) -> Markup:
        """The markup, with the names, symbols, units and roles that were edited in these files."""
        markup = self.markup
        for name in (f"{problem}.toml" for problem in self.problems.values()):
            before = cell_sections(parse_toml(self.proposed.get(name, "").encode(), name))
            for cell, now in cell_sections(parse_toml(own.get(name, b""), name)).items():
                old, new = _as_mark(before.get(cell, now)), _as_mark(now)
                if edits := {key: each for key, each in new.items() if each != old[key]}:
                    markup = markup.marked(cell, Mark.model_validate(edits))
        return markup

    def kept(self, moves: Moves) -> Kept:
        """The ids of problems and cells, at their places in the mended workbook."""
        sheets = {moves.sheets[x]: name for x, name in self.problems.items() if x in moves.sheets}
        ids = {
            problem: {
                parse_area(now, "", [*moves.sheets.values()]).first: name
                for cell, name in own.items()
                if (now := moves.reference(cell))
            }
            for problem, own in self.ids.items()
        }
        return Kept(sheets, ids, frozenset(self.problems.values()))


def cell_sections(problem: Fields) -> dict[str, Fields]:
    """The givens and steps of a problem's file that are single cells, by their addresses."""
    sections = (*problem.get("given", {}).values(), *problem.get("step", ()))
    return {each["cell"]: each for each in sections if "cell" in each and "each" not in each}


def _as_mark(section: Fields) -> dict[str, str]:
    wording = {key: str(section.get(key, "")) for key in ("name", "symbol", "unit")}
    return wording | {"role": "asked" if section.get("ask", True) else "worked"}


def as_recorded(name: str, content: bytes) -> str:
    if name.endswith((".toml", ".csv")):
        return decoded(content).replace("\r\n", "\n")
    return hashlib.sha256(content).hexdigest()
