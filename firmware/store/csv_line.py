"""A line of CSV, the same to the byte on the Pico and on a computer. Text stays text.

It works in bytes, because MicroPython looks each new string up in its table of names.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

# A float's fraction has 23 bits, and a thousand times this still fits a small integer.
_FINE = 1_048_576
# MicroPython's own `lstrip` knows only the first six.
_SPACES = (
    " \t\n\r\v\f\x1c\x1d\x1e\x1f\x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007"
    "\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000"
)


def csv_line(values: "Iterable[Any]") -> bytes:
    cell_for = _CELLS.get
    cells = [b"" if value is None else cell_for(type(value), _other)(value) for value in values]
    cells[-1] += b"\r\n"  # Added to the whole line, it would copy all of it.
    return b",".join(cells)


def is_formula(text: str) -> bool:
    """Whether a spreadsheet would run it."""
    for letter in text:
        if letter not in _SPACES:
            return letter in "=+-@" or text[0] in "\t\r"
    return text[:1] in ("\t", "\r")


def _text(text: str) -> bytes:
    cell = text.encode()
    # A word or a date is no formula, and that is much quicker to see.
    if not (cell.isalpha() or cell[:1].isdigit()) and is_formula(text):
        cell = b"'" + cell
    if b"," in cell or b'"' in cell or b"\n" in cell or b"\r" in cell:
        return b'"' + cell.replace(b'"', b'""') + b'"'
    return cell


def _whole(value: int) -> bytes:
    return b"%d" % value


def _decimal(value: float) -> bytes:
    """Up to three decimals. Each step is exact in the Pico's 32 bits, as in a computer's 64."""
    if value < 0:
        return b"-" + _decimal(-value) if value > -1e9 else b""
    if not value < 1e9:
        return b""
    whole = int(value)
    # The fraction in thousandths, and what is left over in parts of _FINE.
    fine = int((value - whole) * (8 * _FINE)) * 125
    rest, left_over = fine // _FINE, fine % _FINE
    if left_over > _FINE // 2 or (left_over == _FINE // 2 and rest % 2):  # As Python rounds.
        rest += 1
    if rest % 1000:
        return (b"%d.%03d" % (whole, rest)).rstrip(b"0")
    return b"%d.0" % (whole + rest // 1000)


def _truth(value: bool) -> bytes:
    return b"True" if value else b"False"


def _other(value: object) -> bytes:
    return _text(str(value))


_CELLS: "dict[type, Any]" = {float: _decimal, int: _whole, str: _text, bool: _truth}
