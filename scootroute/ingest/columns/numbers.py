"""Read a column of numbers. Whether 1,200 is twelve hundred is decided from all its cells, and then from its file."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from scootroute.ingest.columns.cell_values import as_number

DECIMAL_MARKS = {"point": ".", "comma": ","}
OPPOSITE_MARK = {".": ",", ",": "."}
UNIT = r"[$€£¥%]|kr\.?|zł|kč|ft|eur|usd|gbp|chf|nok|sek|dkk|pln|czk"
# Such as -$1,200 or kr 7,- or 12 %. The sign may stand on either side of a leading unit.
AMOUNT = re.compile(
    rf"'?(?P<outer_sign>[-+−]?) ?(?:{UNIT})? ?(?P<inner_sign>[-−]?)"
    rf"(?P<digits>[\d.,][\d.,' ’]*?)(?:[.,][-–])? ?(?:{UNIT})?",
    re.I,
)
# Such as 1,200, whose mark may be for decimals or for thousands.
AMBIGUOUS_DIGITS = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
# Such as 1 200, 1,200,000 or 1.200,50.
GROUPED_DIGITS = re.compile(
    r"[1-9]\d{0,2}(?P<thousands>[.,' ’])\d{3}(?:(?P=thousands)\d{3})*(?:(?!(?P=thousands))(?P<decimal>[.,])\d+)?"
)
MAX_NUMBER_CHARACTERS = 59
MIN_LARGE_NUMBER = 100  # beside whole numbers of this size, 1.500 is hardly one and a half


@dataclass(frozen=True)
class Doubt:
    """A cell that could be read in two ways, and the value that it was given."""

    cell: str
    value: float


@dataclass(frozen=True)
class NumberColumn:
    values: list[float]  # NaN where a cell holds no number
    doubt: Doubt | None = None


@dataclass(frozen=True, slots=True)
class _ParsedCell:
    value: float  # with an ambiguous mark read as the decimal mark
    decimal_mark: str = ""  # the mark that this cell proves to be the decimal mark
    ambiguous_mark: str = ""


_BLANK_CELL = _ParsedCell(math.nan)


def read_number_column(
    cells: Sequence[Any], *, given_mark: str | None = None, file_mark: str | None = None
) -> NumberColumn:
    """Read a column with one decimal mark for all its cells.

    `given_mark` is the user's decimal mark, which always holds. `file_mark` is the one that the file's positions have.
    """
    parsed = [_parse_cell(cell) for cell in cells]
    first_ambiguous = next((row for row, cell in enumerate(parsed) if cell.ambiguous_mark), None)
    if first_ambiguous is None:
        return NumberColumn([cell.value for cell in parsed])
    if given_mark:
        decimal_mark = given_mark
        is_certain = True
    else:
        decimal_mark, is_certain = _infer_decimal_mark(parsed, parsed[first_ambiguous].ambiguous_mark, file_mark)
    values = [_value_with_mark(cell, decimal_mark) for cell in parsed]
    if is_certain:
        return NumberColumn(values)
    return NumberColumn(values, Doubt(cells[first_ambiguous], values[first_ambiguous]))


def read_small_numbers(cells: Sequence[Any]) -> list[float]:
    """Read numbers such as percentages, in which a lone mark can only be the decimal mark."""
    return [_parse_cell(cell).value for cell in cells]


def decimal_mark_of_positions(cells: Iterable[Any]) -> str | None:
    """Find the mark that coordinates use, if they agree. They have no thousands, so it is the decimal mark."""
    marks = {cell.decimal_mark or cell.ambiguous_mark for cell in map(_parse_cell, cells)} - {""}
    return marks.pop() if len(marks) == 1 else None


def _infer_decimal_mark(cells: list[_ParsedCell], ambiguous_mark: str, file_mark: str | None) -> tuple[str, bool]:
    """Return a column's decimal mark, and whether it is certain."""
    proven_marks = {cell.decimal_mark for cell in cells} - {""}
    if len(proven_marks) == 1:
        return proven_marks.pop(), True
    opposite_mark = OPPOSITE_MARK[ambiguous_mark]
    groups_thousands = file_mark == opposite_mark or any(map(_is_large_whole_number, cells))
    decimal_mark = opposite_mark if groups_thousands else ambiguous_mark
    return decimal_mark, decimal_mark == file_mark and not proven_marks


def _is_large_whole_number(cell: _ParsedCell) -> bool:
    has_mark = cell.decimal_mark or cell.ambiguous_mark
    return not has_mark and abs(cell.value) >= MIN_LARGE_NUMBER and cell.value % 1 == 0


def _value_with_mark(cell: _ParsedCell, decimal_mark: str) -> float:
    if cell.ambiguous_mark and cell.ambiguous_mark != decimal_mark:
        return round(1000 * cell.value, 0)
    return cell.value


def _parse_cell(cell: Any) -> _ParsedCell:
    if not isinstance(cell, str):
        return _ParsedCell(as_number(cell))
    if not 0 < len(cell) <= MAX_NUMBER_CHARACTERS:
        return _BLANK_CELL
    amount = AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell).strip())
    if amount is None:
        return _ParsedCell(as_number(cell))
    outer_sign, inner_sign, digits = amount.groups()
    sign = -1 if (outer_sign + inner_sign).strip("+") else 1

    if ambiguous := AMBIGUOUS_DIGITS.fullmatch(digits):
        return _ParsedCell(sign * as_number(digits), ambiguous_mark=ambiguous["mark"])
    if grouped := GROUPED_DIGITS.fullmatch(digits):
        value = sign * as_number(digits.replace(grouped["thousands"], ""))
        return _ParsedCell(value, decimal_mark=grouped["decimal"] or OPPOSITE_MARK.get(grouped["thousands"], ""))
    value = sign * as_number(digits)
    if not math.isnan(value):
        for mark in OPPOSITE_MARK:
            if mark in digits:
                return _ParsedCell(value, decimal_mark=mark)
    return _ParsedCell(value)
