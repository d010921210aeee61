"""The text that a paragraph shows, with its equations, fields and symbols, as a list of pieces."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from grader.intake.files.word.formats import Element, Look, Styles, W, is_on, setting

PICTURE = "в ячейке рисунок или формула-объект"
RAISED = 3
"""The least shift, in half points, that makes a power or an index of a text."""

_GONE = ("del", "moveFrom", "Fallback", "rt")
_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_SILENT_FIELDS = ("XE", "TC", "TA", "RD", "SET", "ADVANCE", "PRIVATE", "NOTEREF")
_OTHER_MATH = ("nary", "m", "eqArr", "bar", "acc", "limLow", "limUpp", "groupChr", "phant", "sPre")
# The font Symbol draws Greek letters and signs in the places of others.
_SYMBOL_FONT = str.maketrans(
    "abcdefghjklmnpqrstuwxyzDFGLPQSWY´×°-£³¸»Ö¥", "αβχδεφγηϕκλμνπθρστυωξψζΔΦΓΛΠΘΣΩΨ×·°−≤≥÷≈√∞"
)


class Piece(NamedTuple):
    text: str
    look: Look = Look()
    sign: str | None = None
    """For a part of an equation's layout, what it stands for in the notation of `arithmetic`."""
    doubt: str = ""
    """Why a number can't be read from a cell that has this piece."""


@dataclass
class _Field:
    code: str = ""
    has_result: bool = False

    @property
    def name(self) -> str:
        return next(iter(self.code.upper().split()), "")


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def shown(parent: Element, *names: str) -> Iterator[Element]:
    """The nearest elements of these names below `parent`, through any wrappers but deletions."""
    for child in parent:
        name = name_of(child)
        if name in names:
            yield child
        elif name not in _GONE and not name.endswith("Pr") and not _is_prompt(child):
            yield from shown(child, *names)


@dataclass
class ParagraphReader:
    """Reads a document's paragraphs in their order, since a field may run over several."""

    styles: Styles
    _fields: list[_Field] = field(default_factory=list)

    def pieces(self, paragraph: Element, part: Element | None = None) -> Iterator[Piece]:
        """The pieces of the paragraph, or of a part of it. Hidden text is left out."""
        layout = ("f", "rad", "sSup", "sSub", "sSubSup", "d", *_OTHER_MATH)
        for child in shown(paragraph if part is None else part, "r", "fldSimple", *layout):
            if name_of(child) == "r":
                yield from self._run(child, self.styles.look(child, paragraph))
            elif name_of(child) == "fldSimple":
                own = _Field(child.get(f"{W}instr", ""))
                result = list(self.pieces(paragraph, child))
                own.has_result = bool(result)
                yield from () if own.name in _SILENT_FIELDS else (*result, *_unread(own))
            else:
                yield from self._equation(paragraph, child)

    def _run(self, run: Element, look: Look) -> Iterator[Piece]:
        contents = ("t", "sym", "fldChar", "instrText", "drawing", "pict", "object", *_SIGNS)
        is_note_mark = any(name_of(each).endswith("noteReference") for each in run)
        for child in () if is_note_mark else shown(run, *contents):
            name = name_of(child)
            if name in ("fldChar", "instrText"):
                yield from self._field_part(child, look)
            elif look.is_hidden or any(
                not each.has_result or each.name in _SILENT_FIELDS for each in self._fields
            ):
                continue
            elif name in ("drawing", "pict", "object"):
                yield from () if _floats(child) else [Piece("", look, doubt=PICTURE)]
            elif name == "sym":
                sign = chr(int(child.get(f"{W}char"), 16))
                yield _letters(sign, look._replace(font=child.get(f"{W}font", "")))
            else:
                yield _letters(_SIGNS.get(name) or child.text or "", look)

    def _field_part(self, part: Element, look: Look) -> Iterator[Piece]:
        kind = part.get(f"{W}fldCharType")
        if kind == "begin":
            self._fields.append(_Field())
        elif self._fields and kind == "end":
            ended = self._fields.pop()
            yield from () if look.is_hidden or self._fields else _unread(ended)
        elif self._fields:
            self._fields[-1].code += "" if kind else part.text or ""
            self._fields[-1].has_result |= kind == "separate"

    def _equation(self, paragraph: Element, node: Element) -> list[Piece]:
        """One part of an equation on one line, as `(a+b)/2` or `√3`."""
        kind = name_of(node)

        def script(name: str, position: int) -> list[Piece]:
            return [x._replace(look=x.look._replace(position=position)) for x in parts[name]]

        parts: dict[str, list[Piece]] = defaultdict(list)
        for part in shown(node, "e", "num", "den", "deg", "sub", "sup", "lim"):
            parts[name_of(part)] += self.pieces(paragraph, part)
        everything = [piece for part in parts.values() for piece in part]
        base = parts["e"]
        if kind == "f" and setting(node, "fPr/type") != "noBar":
            above, below = (_grouped(parts[name]) for name in ("num", "den"))
            made = [_sign("⟨("), *above, _sign(")/(", "/"), *below, _sign(")⟩")]
        elif kind == "rad":
            degree = [] if is_on(node, "radPr/degHide") else parts["deg"]
            opening = [_sign("root("), *degree, _sign(";" if degree else "2;", "√")]
            made = [*opening, *_grouped(base), _sign(")")]
        elif kind in ("sSub", "sSup", "sSubSup"):
            power = script("sup", 2 * RAISED)
            power = [_sign("^("), *power, _sign(")")] if power else []
            made = [*base, *script("sub", -2 * RAISED), *power]
        elif kind == "d" and len(list(shown(node, "e"))) == 1:
            left, right = (setting(node, f"dPr/{end}Chr") for end in ("beg", "end"))
            left, right = "(" if left is None else left, ")" if right is None else right
            made = [_sign(left, left), *base, _sign(right, right)]
        else:
            made = [*everything, Piece("", doubt="в ячейке формула, которую не вычислить")]
        # The layout is deleted, hidden or struck out with all that it holds.
        held = [each for each in everything if each.text]
        if held and all(each.look.is_struck for each in held):
            return [each._replace(look=each.look._replace(is_struck=True)) for each in made]
        return made if held else []


def _is_prompt(element: Element) -> bool:
    """Whether this is an empty content control, which shows «Место для ввода текста»."""
    return name_of(element) == "sdt" and is_on(element, "sdtPr/showingPlcHdr")


def _floats(picture: Element) -> bool:
    return any(name_of(x) == "anchor" or "absolute" in x.get("style", "") for x in picture)


def _letters(text: str, look: Look) -> Piece:
    """Text as its font draws it. A font of pictures keeps its signs in a private range."""
    if look.font == "Symbol":
        plain = (chr(ord(sign) & 0xFF) if ord(sign) >> 8 == 0xF0 else sign for sign in text)
        text = "".join(plain).translate(_SYMBOL_FONT)
    elif re.search("[\ue000-\uf8ff]", text) or ("dings" in look.font and text.strip()):
        return Piece("", look, doubt="в ячейке знак особого шрифта")
    return Piece(text, look)


def _unread(ended: _Field) -> Iterator[Piece]:
    """A doubt for a field that Word draws by itself, and so has no saved text."""
    if ended.name == "EQ" or not (ended.has_result or ended.name in _SILENT_FIELDS):
        yield Piece("", doubt=f"в ячейке поле Word {ended.name}, текст которого не сохранён")


def _sign(sign: str, text: str = "") -> Piece:
    return Piece(text, sign=sign)


def _grouped(pieces: list[Piece]) -> list[Piece]:
    """The pieces, in brackets if they are more than one number or word."""
    is_simple = re.fullmatch(r"[\w.,]*", "".join(each.text for each in pieces).strip())
    return pieces if is_simple else [Piece("("), *pieces, Piece(")")]
