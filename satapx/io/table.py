"""Rows of fields, from a text table in any of the forms that people save or type."""

from __future__ import annotations

import csv
import itertools
import re
import warnings
from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from satapx.errors import InputError, InputWarning
from satapx.io.text import decode, printable

MAX_FIELD = 10_000
_MOST_HEADINGS, _ROWS_TRIED = 20, 40
_CELL_ERROR = r"(?:N/A|NV|[A-Z/0]{3,10}[!?])(?![^\s,;\"])"
"""What follows the # of a spreadsheet's error value, which is no comment."""
_COMMENT_LINE = re.compile(rf'^[^\S\n]*"?(?:#(?!{_CELL_ERROR})|%|//|```).*', re.MULTILINE)
# A label may hold a marker, so after labels a comment has a space on both sides of its marker.
_COMMENT_AFTER_NUMBERS = re.compile(rf"(?:(?<!#)#(?!{_CELL_ERROR})|//|(?<=\s)%).*")
_COMMENT_AFTER_LABELS = re.compile(r'(?<=[ \t])(?:#|//|%)(?:[ \t][^"\n]*)?$', re.MULTILINE)
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_WORD_OR_QUOTED = re.compile(r'"([^"]*)"|(\S+)')
_BLANK = ' \t,;"\xa0\u3000\f\v'
_DIMACS = re.compile(r"p\s+(cnf|wcnf|pcnf)\s+\d+\s+\d+.*")
_WORD = re.compile(r"(?<![\w.])[^\W\d]")
_NO_VALUE = re.compile(rf"[-+]?(?i:nan|n/a|inf|infinity|null)|NA|None|#{_CELL_ERROR}")
_RULE = re.compile(r"[-=_*+|,;\s]+")
_NUMERIC = re.compile(r"[-+]?\.?\d[\d.,]*")


@dataclass(frozen=True)
class Cells:
    """Fields as numbers: field i is `texts[codes[i]]`, and row r has `lengths[r]` of them."""

    table: Table
    codes: NDArray[np.int64]
    lengths: NDArray[np.int64]
    texts: list[str]

    def row_of(self, code: int) -> int:
        """The first row that holds this text."""
        return int(np.searchsorted(np.cumsum(self.lengths), np.argmax(self.codes == code), "right"))

    def fail(self, code: int, cause: str) -> NoReturn:
        self.table.fail(self.row_of(code), cause)


class Table:
    """The data rows of a file: comments, blank rows, a title and a header are set aside.

    `is_data` says whether a row of fields looks like one of the data, and so picks the delimiter
    and ends the headings. So does a header with two of the names in `columns`. With `labels`,
    fields may be any text.
    """

    def __init__(
        self,
        data: bytes,
        name: str,
        is_data: Callable[[list[str]], bool],
        labels: bool = False,
        columns: Collection[str] = (),
    ) -> None:
        self.name, self._is_data, self._labels = name, is_data, labels
        text = decode(data, name).decode()
        if hint := _EXCEL_HINT.match(text):
            text = text[hint.end() - 1 :]
        if any(marker in text for marker in ("#", "%", "//", "```")):
            trailing = _COMMENT_AFTER_LABELS if labels else _COMMENT_AFTER_NUMBERS
            text = trailing.sub("", _COMMENT_LINE.sub(" ", text))
        lines = text.split("\n")
        del text
        filled = [bool(line.strip(_BLANK)) for line in lines]
        self.rows = list(itertools.compress(lines, filled))
        self.lines = np.flatnonzero(filled) + 1
        self._empty_lines = np.flatnonzero([not line for line in lines]) + 1
        if not self.rows:
            raise InputError(f"{name}: the file holds no data")
        self.delimiter = hint[1] if hint and hint[1] != " " else self._find_delimiter()
        self.header: list[str] = []
        self.headings: list[tuple[int, list[str]]] = []
        self._drop_empty_columns()
        self._drop_headings(columns)

    def fields(self, row: str) -> list[str]:
        fields = _split(row, self.delimiter)
        if self.delimiter == "\t" and len(fields) == 1 and not self._is_data(fields):
            return _split(row, None)  # One row typed with spaces among rows with tabs.
        return fields

    def place(self, row: int) -> str:
        return f"{self.name}: line {self.lines[row]}"

    def fail(self, row: int, cause: str) -> NoReturn:
        raise InputError(f"{self.place(row)}: {cause}")

    def warn(self, row: int, cause: str) -> None:
        warnings.warn(f"{self.place(row)}: {cause}", InputWarning, stacklevel=2)

    def warn_of_headings(self) -> None:
        """A heading could be a mistyped row if it holds a number, or follows a full header."""
        width = len(self.fields(self.rows[0]))
        for number, (line, fields) in enumerate(self.headings):
            last = number == len(self.headings) - 1
            suspect = (last and number > 0) or len(fields) == width
            words = " ".join(fields).split()
            numeric = any(map(_NUMERIC.fullmatch, words)) and not self.has_row_names
            second = self.delimiter and any(len(f) == width > 1 for _, f in self.headings[:number])
            if suspect and (numeric or (second and len(fields) == width)):
                cause = "this row was taken for a heading, and skipped"
                warnings.warn(f"{self.name}: line {line}: {cause}", InputWarning, stacklevel=2)

    def first_after_blank(self) -> int | None:
        """The first row that an empty line parts from the row before it."""
        rows = np.searchsorted(self.lines, self._empty_lines)
        return next(iter(rows[(rows > 0) & (rows < len(self.rows))].tolist()), None)

    @property
    def has_row_names(self) -> bool:
        """pandas and R write an unnamed first column that numbers the rows."""
        return len(self.header) > 1 and not self.header[0]

    def cells(self, rows: Iterable[list[str]] | None = None) -> Cells:
        """All fields but row names, or else these: one list for each row."""
        if rows is None:
            rows = map(self.fields, self.rows)
            rows = (fields[1:] for fields in rows) if self.has_row_names else rows
        numbers: defaultdict[str, int] = defaultdict(itertools.count().__next__)
        codes, lengths = array("I"), array("q")
        for fields in rows:
            codes.extend(map(numbers.__getitem__, fields))
            lengths.append(len(fields))
        cells = Cells(self, np.asarray(codes), np.asarray(lengths), list(numbers))
        if len(longest := max(numbers, key=len, default="")) > MAX_FIELD:
            cells.fail(numbers[longest], f"a field is over the limit of {MAX_FIELD:,} characters")
        return cells

    def _find_delimiter(self) -> str | None:
        """The one that makes most of the later rows look like data; None is white space."""
        later = self.rows[len(self.rows) // 2 :]
        tried = later[:: len(later) // _ROWS_TRIED + 1] + later[-1:]
        text = "\n".join(self.rows)
        marks = ";\t," if self._labels and ",\t" not in text else ";,"
        candidates = [*(mark for mark in marks if mark in text), None]
        if len(candidates) == 1:
            return None
        # Among equals, a mark seen only in the first rows, as in a title, comes last.
        data = "\n".join(self.rows[min(len(self.rows) // 2, _MOST_HEADINGS) :])

        def merit(mark: str | None) -> tuple[int, bool]:
            fitting = sum(self._is_data(_split(row, mark)) for row in tried)
            return fitting, mark is not None and mark in data

        return max(candidates, key=merit)

    def _drop_empty_columns(self) -> None:
        if mark := self.delimiter:
            empty = min(len(row) - len(row.lstrip(mark)) for row in self.rows[-_ROWS_TRIED:])
            if empty:
                self.rows = [row.removeprefix(mark * empty) for row in self.rows]

    def _drop_headings(self, columns: Collection[str]) -> None:
        for number, row in enumerate(self.rows[:_MOST_HEADINGS]):
            if _DIMACS.fullmatch(row):
                self.fail(number, "this is a DIMACS formula, not a table; try satapx count")
        for row, line in zip(self.rows[:_MOST_HEADINGS], self.lines, strict=False):
            fields = self.fields(row)
            if _RULE.fullmatch(row):
                self.headings.append((line, []))
                continue
            named = sum(name.lower() in columns for name in self.header) > 1
            if named or self._is_data(fields) or not _is_heading(fields):
                break
            self.headings.append((line, fields))
            self.header = [""] * (self.delimiter is None and row.startswith("\t")) + fields
        else:
            # With no data in sight, the first row with a number is reported for what it lacks.
            numeric = (any(map(_NUMERIC.fullmatch, fields)) for _, fields in self.headings)
            self.header = []
            del self.headings[next(itertools.compress(itertools.count(), numeric), 0) :]
        self.rows, self.lines = self.rows[len(self.headings) :], self.lines[len(self.headings) :]
        if len(self.header) != len(self.fields(self.rows[0])):
            self.header = []


def _is_heading(fields: list[str]) -> bool:
    """It has words, and no more numbers than other fields, or else only column numbers."""
    named = [field for field in fields if field]
    if fields and not fields[0] and named == list(map(str, range(len(named)))):
        return True
    numbers = sum(bool(_NUMERIC.fullmatch(field)) for field in named)
    if any(map(_NO_VALUE.fullmatch, named)):
        return False
    return 2 * numbers <= len(named) + 1 and any(map(_WORD.search, named))


def _split(row: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        if '"' not in row:
            return row.split()
        return [quoted.strip() or word for quoted, word in _WORD_OR_QUOTED.findall(row)]
    if '"' in row:
        try:
            fields = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
        except (csv.Error, ValueError):
            fields = row.split(delimiter)
    else:
        fields = row.split(delimiter)
    fields = list(map(str.strip, fields))
    while fields and not fields[-1]:
        fields.pop()
    return fields


def shown(text: str) -> str:
    """A field as it appears in a message."""
    return f"'{printable(text[:30])}{'...' * (len(text) > 30)}'"
