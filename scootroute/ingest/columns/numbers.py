"""Read a column of numbers. Whether 1,200 is twelve hundred is decided from all its cells, and then from its file."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from scootroute.ingest.columns.cell_values import number

MARKS = {"point": ".", "comma": ","}
OTHER = {".": ",", ",": "."}
MONEY = r"[$€£¥%]|kr\.?|zł|kč|ft|eur|usd|gbp|chf|nok|sek|dkk|pln|czk"
WRITTEN = re.compile(rf"'?([-+−]?) ?(?:{MONEY})? ?([-−]?)([\d.,][\d.,' ’]*?)(?:[.,][-–])? ?(?:{MONEY})?", re.I)
EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
LARGE = 100  # beside whole numbers of this size, 1.500 is hardly one and a half


@dataclass(frozen=True)
class Numbers:
    values: list[float]  # NaN where there is none
    doubt: tuple[str, float] | None = None  # a cell that could be read either way, and how it was


@dataclass(frozen=True, slots=True)
class _Cell:
    value: float  # with an unclear mark as the decimal one
    decimal: str = ""  # the mark that this cell proves to be that
    unclear: str = ""


def _cell(written: Any) -> _Cell:
    if not isinstance(written, str) or not 0 < len(written) < 60:
        return _Cell(math.nan if isinstance(written, str) else number(written))
    match = WRITTEN.fullmatch(unicodedata.normalize("NFKC", written).strip())
    if match is None:
        return _Cell(number(written))
    sign, digits = -1 if (match[1] + match[2]).strip("+") else 1, match[3]
    if either := EITHER.fullmatch(digits):
        return _Cell(sign * number(digits), unclear=either[1])
    if grouped := GROUPED.fullmatch(digits):
        return _Cell(sign * number(digits.replace(grouped[1], "")), grouped[2] or OTHER.get(grouped[1], ""))
    value = sign * number(digits)
    return _Cell(value, "" if math.isnan(value) else next((mark for mark in OTHER if mark in digits), ""))


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """Of positions, which have no thousands to group."""
    marks = {it.decimal or it.unclear for it in map(_cell, cells)} - {""}
    return marks.pop() if len(marks) == 1 else None


def small_numbers(cells: Sequence[Any]) -> list[float]:
    """Where a lone mark can only be the decimal one."""
    return [_cell(it).value for it in cells]


def column_of_numbers(written: Sequence[Any], told: str | None, of_the_file: str | None) -> Numbers:
    """`told` is the user's decimal mark."""
    cells = list(map(_cell, written))
    first = next((index for index, it in enumerate(cells) if it.unclear), None)
    if first is None:
        return Numbers([it.value for it in cells])
    proved, mark = {it.decimal for it in cells} - {""}, cells[first].unclear
    has_large = any(not (it.decimal or it.unclear) and abs(it.value) >= LARGE and it.value % 1 == 0 for it in cells)
    if told or len(proved) == 1:
        decimal, is_sure = told or proved.pop(), True
    elif of_the_file == OTHER[mark] or has_large:
        decimal, is_sure = OTHER[mark], of_the_file == OTHER[mark] and not proved
    else:
        decimal, is_sure = mark, of_the_file == mark and not proved
    values = [round(1000 * it.value, 0) if it.unclear not in ("", decimal) else it.value for it in cells]
    return Numbers(values, None if is_sure else (written[first], values[first]))
