"""Write any table as CSV or as an Excel workbook, so that a spreadsheet shows its text as text."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from scootroute.export.xml_text import xml_safe

FORMULA_SIGNS = ("=", "+", "-", "@")
MAX_COLUMN_CHARACTERS = 52
COLUMN_PADDING_CHARACTERS = 2


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    for row in rows:
        writer.writerow(map(_escape_formula, row))
    return text.getvalue()


def _escape_formula(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    Text that only looks as if it were escaped gets one too, because `snap` takes one off when it reads the file.
    """
    if not isinstance(cell, str):
        return cell
    could_run = cell.lstrip("'").lstrip().startswith(FORMULA_SIGNS) or cell.startswith(("\t", "\r"))
    return "'" + cell if could_run else cell


def xlsx_bytes(sheet_name: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> bytes:
    """A workbook with one sheet. Text is marked as text, so 00417 keeps its zeros and nothing runs as a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(sheet_name)
    sheet.freeze_panes = "A2"  # the titles stay in view
    for number, column in enumerate(zip(columns, *rows, strict=True), 1):
        width = max(len(str(value or "")) for value in column) + COLUMN_PADDING_CHARACTERS
        sheet.column_dimensions[get_column_letter(number)].width = min(MAX_COLUMN_CHARACTERS, width)

    def as_cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, xml_safe(value))
        cell.data_type = "s"  # a string, even if it begins with "="
        cell.number_format = "@"  # Excel's Text format, so that editing the cell does not convert it
        return cell

    for row in (columns, *rows):
        sheet.append([as_cell(value) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
