"""One cell of a table as a number."""

import math
import re
import unicodedata

_MISSING = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_CLOCK = re.compile(r"(?<![\d:+])(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)\s*([ap]m)?")
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?)(?:ms|s|bpm)?", re.ASCII)
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\ufffd'\u2019](?=\d{3}(?!\d))")
_PADDING = " \t\"'\u00a0\ufeff\u200b\ufffd\x1a"


def cleaned(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip(_PADDING).lower()


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.search(cell))


def number(cell: str, decimal_mark: str) -> float | None:
    """NaN for a missing value and None for text. A time of day gives seconds since midnight."""
    text = cleaned(cell)
    if text in _MISSING:
        return math.nan
    if text in _WORDS:
        return _WORDS[text]
    if len(text) > 64:
        return None
    if clock := _CLOCK.search(text):
        hours, minutes, seconds, half = clock.groups()
        hour = int(hours) % 12 + 12 * (half == "pm") if half else int(hours)
        return 3600 * hour + 60 * int(minutes) + float(seconds.replace(",", "."))
    found = _NUMBER.fullmatch(
        re.sub(r" (?=[a-z])", "", _GROUPING.sub("", text)).replace("\u2212", "-")
    )
    if not found:
        return None
    grouping = "," if decimal_mark == "." else "."
    digits = re.sub(rf"\{grouping}(?=\d{{3}}(?!\d))", "", found[1])
    try:
        value = float(digits.replace(decimal_mark, "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def decimal_mark_of(column: list[str]) -> str:
    """Whether a column's numbers have a decimal point or a decimal comma."""
    texts = [text for text in map(cleaned, column) if text and not is_clock(text)]
    for text in texts:
        if "," in text and "." in text:
            return "," if text.rfind(",") > text.rfind(".") else "."
    for mark, other in ((",", "."), (".", ",")):
        marked = [text for text in texts if mark in text]
        if marked:
            bare = [int(text) for text in texts if re.fullmatch(r"\d{1,9}", text, re.ASCII)]
            # 1,012 among the likes of 987 is a thousand and twelve.
            in_threes = all(re.fullmatch(rf"-?[1-9]\d{{0,2}}(\{mark}\d{{3}})+", t) for t in marked)
            above_bare = in_threes and (
                bare and min(bare) >= 100 and min(int(t.split(mark)[0]) for t in marked) < 100
            )
            return other if above_bare else mark
    return "."
