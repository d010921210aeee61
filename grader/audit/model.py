"""A finding of the audit, which is a fault or a warning, and how findings are merged."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from grader.errors import InputError


@dataclass(frozen=True)
class Finding:
    is_fault: bool
    """True for a fault, which stops a variant from being issued; False for a warning."""
    file: str
    step: str
    text: str
    mend: str = ""
    detail: str = ""
    """The numbers behind the finding, from the first row that has it."""
    rows: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        rows = ", ".join(self.rows[:12]) + (", …" if len(self.rows) > 12 else "")
        where = [f"шаг «{self.step}»"] if self.step else []
        if rows:
            where.append(f"{'строки' if len(self.rows) > 1 else 'строка'} таблицы {rows}")
        return ", ".join(where)

    @property
    def fault(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text

    def as_error(self, whose: str) -> InputError:
        place = ", ".join(filter(None, (self.place, whose)))
        return InputError(self.fault, self.mend, self.file, place)

    def __str__(self) -> str:
        where = ", ".join(filter(None, (self.file, self.place)))
        return f"{where}: {self.fault.rstrip('.')}. {self.mend}".strip()


def as_finding(error: InputError, file: str, is_fault: bool = True) -> Finding:
    """The error as a Finding. `file` is used if the error names no file."""
    where = ", ".join(filter(None, (error.file or file, error.place)))
    return Finding(is_fault, where, "", error.fault, error.mend)


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """The findings with repeats joined into one, which lists all the rows concerned."""
    found: dict[Finding, Finding] = {}
    for finding in findings:
        kind = replace(finding, detail="", rows=())
        first = found.setdefault(kind, finding)
        found[kind] = replace(first, rows=tuple(dict.fromkeys(first.rows + finding.rows)))
    return list(found.values())
