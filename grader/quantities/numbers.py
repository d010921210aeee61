"""Parses numbers as people type them, with decimal commas, spaces and powers of ten."""

import math
import re

from grader.common.text import INVISIBLE
from grader.quantities.cells import MAX_ANSWER_LENGTH

_SPACES = "\t\u00a0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_DASHES = "−‐‑‒–—―﹣－"
_FULL_WIDTH = {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.,+"}
PLAIN = str.maketrans(dict.fromkeys(_SPACES, " ") | dict.fromkeys(_DASHES, "-") | _FULL_WIDTH)
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")

_TIMES = r"[*·⋅∙•×∗xXхХ]"
_POWER = r"""(?: [ ]?(?:\^|\*\*)[ ]? (?: [-+]?[ ]?[0-9]+ | \([-+]?[0-9]+\) | \{[-+]?[0-9]+\} )
               | [ ]?[-⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+ )"""
NUMBER = re.compile(
    rf"""(?P<sign>[-+])?[ ]?
    (?: 10(?P<bare_power>{_POWER})
      | (?P<mantissa>
            0[.,][0-9]{{3}} (?:[ ][0-9]{{3}})* [ ](?!10?[^0-9]|10?$)[0-9]{{1,3}}(?![0-9])
          | (?: [1-9][0-9]{{0,2}} (?:[ ][0-9]{{3}})+ (?![0-9]) | [0-9]+ ) (?:[.,][0-9]*)?
          | [.,][0-9]+ )
        (?: [ ]?[eEеЕ](?P<e_power>[-+]?[0-9]+)
          | (?:[ ]?{_TIMES}[ ]?|[ ]) 10(?P<power>{_POWER})
          # With no sign, `2,24·104` may as well be a product.
          | [ ]?{_TIMES}[ ]? 10(?P<flat_power>[-+][0-9]+)
        )?
    )""",
    re.VERBOSE,
)


def normalize(text: str) -> str:
    """The text with plain spaces, digits and minus signs. NFKC would turn `10⁴` into 104."""
    plain = INVISIBLE.sub("", text).translate(PLAIN).strip().lstrip("'’‘`").strip()
    return re.sub("  +", " ", plain)


def leading_number(text: str) -> tuple[float, str] | None:
    """The number that a normalized text starts with, and the rest of the text.

    None if there is no number. The number is NaN if it is too large or too small for a float.
    """
    match = NUMBER.match(text)
    if not match:
        return None
    mantissa = (match["mantissa"] or "1").replace(" ", "").replace(",", ".")
    power = match["bare_power"] or match["e_power"] or match["power"] or match["flat_power"] or "0"
    exponent = re.sub("[^-0-9]", "", power.translate(RAISED))
    number = float(f"{match['sign'] or ''}{mantissa}e{exponent}")
    if math.isinf(number) or (number == 0 and mantissa.strip("0.")):
        number = math.nan
    return number, text[match.end() :].strip(" ")


def parse_number(text: str) -> float | None:
    """The value of a text that is just a number: `1,057`, `22 420`, `6,1·10⁻⁵`; else None."""
    found = leading_number(normalize(text)) if len(text) <= MAX_ANSWER_LENGTH else None
    return found[0] if found and not found[1] and not math.isnan(found[0]) else None
