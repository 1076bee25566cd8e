"""Finds the table in a text file, and reads columns of it as numbers."""

import csv
import itertools
import math
import re
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from picohrv.errors import UserError
from picohrv.reading import cells

Numbers = NDArray[np.float64]

_SNIFFED_LINES = 2000
# A row with more cells than this and no header is a list that was pasted on one line.
_MOST_COLUMNS = 12
_LIST_LIMIT_CHARS = 16 << 20
_LIST_START = re.compile(r"""\s*(\w+\s*=\s*)?([\w.]+\()?(\{|[\[(]\s*(-?\d|$))""")
_LIST = re.compile(r"""[\[(]([-+\d.eE,\s"']+)[\])]""")
# A spreadsheet's errors start with # too, and end in ! or ? or are #N/A.
_COMMENT = re.compile(r"\s*(```|#(?!n/a|[a-z/0]+[!?]))", re.IGNORECASE)
_UNIT = re.compile(r"[\[(].*[\])]|.{0,3}")
_LIST_KEY = re.compile(r"""(\w{1,40})["']?\s*[:=]\s*$""")


class Table:
    """`names` are the headers in lower case, or empty. `head` has the first rows as numbers."""

    def __init__(self, blocks: Iterator[list[str]]) -> None:
        lines: list[str] = []
        for block in blocks:
            lines += block
            if len(lines) >= _SNIFFED_LINES:
                break
        self._skipped = 0
        if listed := _as_column(lines, blocks):
            lines = listed
        elif "[params]" in map(cells.cleaned, lines[:5]):
            self._skipped, lines = _polar_hrm(lines + list(itertools.chain(*blocks)))
        self._sniff(lines[:_SNIFFED_LINES])
        if len(self.names) > _MOST_COLUMNS and not any(self.names):
            lines = [cell for line in lines[self._start :] for cell in self._split(line)]
            self._sniff(lines[:_SNIFFED_LINES])
        self._blocks = itertools.chain([lines[self._start :]], blocks)

    def read(self, columns: Sequence[int]) -> Iterator[Numbers]:
        """Rows by `columns`, a block at a time. A missing value is NaN."""
        first_line = self._skipped + self._start + 1
        for block in self._blocks:
            rows = self._read_quickly(block, columns)
            yield self._read_carefully(block, columns, first_line) if rows is None else rows
            first_line += len(block)

    def _sniff(self, lines: list[str]) -> None:
        self._delimiter = _delimiter_of(lines)
        rows = [self._split(line) for line in lines]
        shapes = [_shape(row) for row in rows]
        numeric = [shape for shape in shapes if shape]
        if not numeric:
            raise UserError("the file holds no numbers")
        usual = max(set(numeric), key=lambda shape: (numeric.count(shape), shape))
        # The table starts at the first row with the usual columns, give or take empty cells.
        self._start = next(
            index
            for index, (row, shape) in enumerate(zip(rows, shapes, strict=True))
            if shape and len(row) > usual[-1] and all(_is_value(row[c]) for c in usual)
        )
        data = [
            row
            for row, shape in zip(rows[self._start :], shapes[self._start :], strict=True)
            if shape
        ]
        width = 1 + max(shape[-1] for shape in shapes[self._start :] if shape)
        columns = [[row[c] if c < len(row) else "" for row in data] for c in range(width)]
        self._marks = [cells.decimal_mark_of(column) for column in columns]
        self.is_clock = [cells.is_clock(column[0]) for column in columns]
        self.head = [
            np.array([cells.number(cell, mark) for cell in column], float)
            for column, mark in zip(columns, self._marks, strict=True)
        ]
        self._find_header(rows, width)

    def _find_header(self, rows: list[list[str]], width: int) -> None:
        """A faulty first row or a row of units may stand between the header and the good rows."""
        above = [(index, row) for index, row in enumerate(rows[: self._start]) if any(row)]
        while len(above) > 1 and _shape(above[-1][1]) and len(above[-2][1]) >= width > 1:
            if _shape(above[-2][1]):
                break
            self._start = above.pop()[0]
        self._header = above[-1][1] if above else []
        names = [cells.cleaned(cell) for cell in self._header]
        if len(above) > 1 and len(above[-2][1]) == len(names) and all(map(_UNIT.fullmatch, names)):
            titles = map(cells.cleaned, above[-2][1])
            names = [f"{title} {unit}".strip() for title, unit in zip(titles, names, strict=True)]
        self.names = names[:width] if len(names) >= width else [""] * width

    def _split(self, line: str) -> list[str]:
        return _split(line, self._delimiter)

    def _read_quickly(self, block: list[str], columns: Sequence[int]) -> Numbers | None:
        marks = {self._marks[column] for column in columns}
        if any(self.is_clock[column] for column in columns):
            return None
        if "," in marks:
            if self._delimiter == "," or any("." in line for line in block):
                return None
            block = [line.replace(",", ".") for line in block]
        delimiter = {" ": None, "": "\x1f"}.get(self._delimiter, self._delimiter)
        try:
            with warnings.catch_warnings(action="ignore"):
                rows = np.loadtxt(
                    block,
                    comments=None,
                    delimiter=delimiter,
                    usecols=columns,
                    ndmin=2,
                    quotechar='"',
                )
        except ValueError:
            return None
        return None if np.isinf(rows).any() else rows

    def _read_carefully(self, block: list[str], columns: Sequence[int], first_line: int) -> Numbers:
        rows = []
        for line_number, line in enumerate(block, first_line):
            row = self._split(line)
            if not any(map(cells.cleaned, row)) or row == self._header:
                continue
            for column in columns:
                cell = row[column] if column < len(row) else ""
                value = cells.number(cell, self._marks[column])
                if value is None:
                    raise UserError(f"line {line_number}: {cell.strip()[:40]!r} is not a number")
                rows.append(value)
        return np.array(rows, float).reshape(-1, len(columns))


def _split(line: str, delimiter: str) -> list[str]:
    if _COMMENT.match(line):
        return []
    if not delimiter:
        return [line.strip()]
    if delimiter == " ":
        return line.split()
    try:
        quoted = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        return next(quoted) if '"' in line else line.split(delimiter)
    except csv.Error:
        return [line]


def _value(cell: str) -> float | None:
    value = cells.number(cell, ".")
    return cells.number(cell, ",") if value is None else value


def _is_value(cell: str) -> bool:
    return _value(cell) is not None


def _shape(row: list[str]) -> tuple[int, ...]:
    """Which cells hold a number."""
    values = map(_value, row)
    return tuple(i for i, value in enumerate(values) if value is not None and not math.isnan(value))


def _delimiter_of(lines: list[str]) -> str:
    """An empty one stands for a single column."""
    filled = [
        line.strip(" ") for line in lines if re.search(r"\d", line) and not _COMMENT.match(line)
    ]
    data = filled[len(filled) // 2 :]
    unquoted = [re.sub(r'"[^"]*"', "0", line) for line in data]
    for delimiter in "\t;|":
        if 2 * sum(delimiter in line for line in unquoted) > len(data):
            return delimiter
    if 2 * sum(_is_value(line) for line in data) > len(data) and not any(map(cells.is_clock, data)):
        return "," if _is_two_columns(lines, unquoted) else ""
    commas = [line.count(",") for line in unquoted]
    by_spaces = all(
        len(_shape(line.split())) == len(line.split()) > 1 and ", " not in line for line in data
    )
    return "," if any(commas) and not by_spaces else " "


def _is_two_columns(lines: list[str], data: list[str]) -> bool:
    """Is 812,5 two cells, or one with a decimal comma? A header or a rising first cell tells."""
    if not all("," in line for line in data):
        return False
    if any("." in line.split(",")[0] or line.count(",") > 1 for line in data):
        return True
    words = [line for line in lines if re.search(r"[^\W\d]", line) and not _is_value(line)]
    if words and re.fullmatch(r"[^,]+,[^,]+", words[-1]) and ", " not in words[-1]:
        return True
    firsts = [_value(line.split(",")[0]) or 0 for line in data]
    return firsts == sorted(firsts) and 4 * len(set(firsts)) > len(firsts) > 2


def _as_column(lines: list[str], more: Iterator[list[str]]) -> list[str]:
    """A pasted Python list or a JSON request, as a header and a number on each line."""
    if not any(_LIST_START.match(line[:200]) for line in lines[:10]):
        return []
    text = "\n".join(lines)
    for block in more:
        text += "\n" + "\n".join(block)
        if len(text) > _LIST_LIMIT_CHARS:
            raise UserError(f"a list may have {_LIST_LIMIT_CHARS} characters. Use a column instead")
    longest = max(_LIST.finditer(text), key=lambda found: len(found[1]), default=None)
    if not longest:
        raise UserError("the file holds no complete list of plain numbers")
    key = _LIST_KEY.search(text[max(0, longest.start() - 80) : longest.start()])
    is_request = re.search(r"""["'](rri|ppi)["']""", text, re.IGNORECASE)
    return [
        "rr" if is_request else key[1] if key else "list",
        *longest[1].replace(",", " ").split(),
    ]


def _polar_hrm(lines: list[str]) -> tuple[int, list[str]]:
    """The intervals of a Polar .hrm file under a header, and how many lines are above that."""
    cleaned = [cells.cleaned(line) for line in lines]
    if "interval=238" not in cleaned or "[hrdata]" not in cleaned:
        raise UserError("this Polar file has no R-R data. Record it with the R-R setting")
    start = cleaned.index("[hrdata]")
    rows = itertools.takewhile(lambda line: not line.startswith("["), cleaned[start + 1 :])
    return start, ["rr", *(line.split("\t")[0] for line in rows)]
