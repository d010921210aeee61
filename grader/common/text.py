"""Users' text, cleaned for storing and for comparing."""

import re
import unicodedata

INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")

_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\ud800-\udfff\ufffe\uffff]")


def clean_text(text: str) -> str:
    """Composed letters, single plain spaces, nothing invisible."""
    if not text.isprintable():
        text = _UNPRINTABLE.sub("", INVISIBLE.sub("", text))
    return " ".join(unicodedata.normalize("NFC", text).split())


def label_key(text: str) -> str:
    """A header without case, «ё», spaces and punctuation: `Ф. И. О.` gives `фио`."""
    return "".join(filter(str.isalnum, clean_text(text).casefold().replace("ё", "е")))
