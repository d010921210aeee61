"""A student's one draft of an assignment: a chosen workbook, and what they typed over it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from grader.quantities.cells import MAX_ANSWER_LENGTH
from grader.workflows.pages.answers import Answers
from grader.workflows.pages.uploads import Upload


@dataclass(frozen=True)
class Draft:
    in_file: Answers
    """Blank where no workbook was chosen."""
    file: Upload | None = None
    typed: dict[str, str] = field(default_factory=dict)
    """By field name: the texts that differ from the workbook's."""

    @cached_property
    def answers(self) -> Answers:
        if not self.typed:
            return self.in_file
        return Answers.typed(self.in_file.paper, self.texts)

    @property
    def texts(self) -> dict[str, str]:
        return self.in_file.texts | self.typed

    def retyped(self, texts: Mapping[str, str]) -> "Draft":
        """The draft with these fields' texts. Other names are passed over."""
        # One character over the limit is kept, so that a long text is refused and not cut to fit.
        now = {
            name: texts.get(name, old)[: MAX_ANSWER_LENGTH + 1] for name, old in self.texts.items()
        }
        return replace(self, typed=changed_texts(self.in_file.texts, now))

    def filled_from(self, file: Upload, in_file: Answers) -> "Draft":
        """The draft with this workbook's answers and lines. What it leaves wholly empty stays."""

        def part_of(name: str) -> str:
            return name.rpartition(".")[0] if name in in_file.points else "answers"

        filled = {part_of(name) for name, text in in_file.texts.items() if text}
        kept = {name: text for name, text in self.texts.items() if part_of(name) not in filled}
        return Draft(in_file, file).retyped(kept)


def changed_texts(before: Mapping[str, str], after: Mapping[str, str]) -> dict[str, str]:
    """Those of `after` that differ in more than their spaces."""
    return {name: x for name, x in after.items() if x.split() != before.get(name, "").split()}
