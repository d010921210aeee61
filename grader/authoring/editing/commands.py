"""One request of the editor's page: retyped fields, and then perhaps a button."""

import re
from collections.abc import Mapping
from contextlib import suppress

from grader.authoring.editing import actions, table_actions
from grader.authoring.editing.fields import ProblemFields
from grader.authoring.editing.problem import EditedProblem
from grader.errors import InputError

NEW = "new/"
"""The start of the keys of fields that only a button reads, such as a new step's name."""
MINE = "mine/"
"""Before a field's key: what was typed there while another tab had changed that field."""

_NEW_PARTS = {
    "given": ("name", "symbol", "unit", "value"),
    "step": ("name", "symbol", "unit", "formula"),
}
_GONE = "этой части задачи уже нет: её убрали в другой вкладке"


class Editing:
    """A problem with the texts that are typed into its fields but not stored, by key."""

    def __init__(self, problem: EditedProblem, unread: Mapping[str, str]) -> None:
        self.problem, self.unread = problem, dict(unread)
        self.fields = ProblemFields(problem)
        self.faults: dict[str, InputError] = {}
        """Why each unread text can't be stored. `retry` fills it."""

    def text(self, key: str) -> str:
        """What stands in a field."""
        if key in self.unread or key.startswith(NEW):
            return self.unread.get(key, "")
        return self.fields.text(key)

    def retype(self, changes: Mapping[str, tuple[str, str]]) -> list[str]:
        """Take each field's new text, unless the field no longer holds its old one.

        Returns the texts whose fields are gone.
        """
        homeless: list[str] = []
        for key, (old, new) in changes.items():
            try:
                is_current = key.startswith(NEW) or self._holds(key, old) or self._holds(key, new)
            except (LookupError, ValueError):
                homeless += filter(None, [new])
                continue
            self.unread.pop(MINE + key, None)
            self.unread[key if is_current else MINE + key] = new
        self.retry()
        return homeless

    def retry(self) -> None:
        """Store each unread text that can be read now. A symbol goes last, after its formulas."""
        self.faults = {}
        for key in sorted(self.unread, key=lambda key: key.endswith("/symbol")):
            try:
                if not key.startswith((NEW, MINE)):
                    self.fields.enter(key, self.unread[key])
                    del self.unread[key]
                elif key.startswith(MINE):
                    self.fields.text(key.removeprefix(MINE))
                elif not self.unread[key].strip():
                    del self.unread[key]
            except InputError as error:
                constant = re.fullmatch(r"given/(\w+)/value", key)
                if constant and table_actions.take_range(
                    self.fields, constant[1], self.unread[key]
                ):
                    del self.unread[key]
                else:
                    self.faults[key] = error
            except (LookupError, ValueError):
                del self.unread[key]

    def press(self, button: str) -> str:
        """Do what a button says, such as `remove step/v`. Returns the key of what it has added."""
        try:
            added = self._do(*button.split(" ", 1))
        except (LookupError, ValueError, TypeError):
            raise InputError(_GONE) from None
        self.retry()
        return added or ""

    @property
    def unpressed(self) -> list[str]:
        """The buttons that would add what is typed for a new given, step or table."""
        typed = {key.split("/")[1] for key in self.unread if key.startswith(NEW)}
        return [f"add {group}" for group in (*_NEW_PARTS, "table") if group in typed]

    def _holds(self, key: str, text: str) -> bool:
        return self.text(key).replace("\r", "").strip() == text.replace("\r", "").strip()

    def _do(self, verb: str, key: str = "") -> str | None:
        problem, fields = self.problem, self.fields
        match verb, key.split("/"):
            case "add", ["given" | "step" as group]:
                return self._add_quantity(group)
            case "add", ["table"]:
                table_actions.paste_table(fields, self.unread.get(f"{NEW}table", ""))
                self._forget(f"{NEW}table", "cell", "label")
            case "add", ["row", strip]:
                return table_actions.add_row(fields, int(strip))
            case "add", _:
                return actions.add_item(problem, key)
            case "remove", ["row", strip, row]:
                table_actions.remove_row(fields, int(strip), int(row))
                self._forget("cell", "label")
            case "remove", [*owner, last]:
                actions.remove(fields, key)
                self._forget(key, shifts="/".join(owner) if last.isdecimal() else "")
            case "up" | "down", _:
                actions.move_step(problem, key, -1 if verb == "up" else 1)
            case "vary", ["given", id]:
                table_actions.vary(fields, id)
            case "fix", ["given", id]:
                table_actions.make_constant(fields, id)
            case "points" | "curve", _:
                return actions.add_line(problem, verb, key)
            case "turn", ["plot", _]:
                actions.turn_plot(problem, key)
            case "columns", [_]:
                x, y = (self.unread.get(f"{NEW}plot/{axis}", "") for axis in "xy")
                added = actions.add_plot_of_columns(problem, x, y)
                self._forget(f"{NEW}plot")
                return added
            case "mine" | "theirs", _:
                mine = self.unread.pop(MINE + key)
                self.unread |= {key: mine} if verb == "mine" else {}
            case _:
                actions.switch_rule(problem, key, verb)
                return key
        return None

    def _add_quantity(self, group: str) -> str:
        typed = {x: self.unread.get(f"{NEW}{group}/{x}", "").strip() for x in _NEW_PARTS[group]}
        if group == "given":
            table_actions.add_given(self.fields, typed)
        else:
            key = actions.add_quantity(self.fields, group, typed)
            self.unread[f"{key}/formula"] = typed["formula"]
        self._forget(NEW + group)
        return NEW + group

    def _forget(self, *owners: str, shifts: str = "") -> None:
        """Drop the unread texts within these parts. Those of a list's later items move up."""
        starts = tuple(f"{owner}/" for owner in owners)
        kept = {}
        for key, text in self.unread.items():
            if f"{key.removeprefix(MINE)}/".startswith(starts):
                continue
            with suppress(ValueError):
                at, *rest = key.removeprefix(f"{shifts}/").split("/")
                if shifts and int(at) > int(owners[0].rpartition("/")[2]):
                    key = "/".join((shifts, str(int(at) - 1), *rest))
            kept[key] = text
        self.unread = kept
