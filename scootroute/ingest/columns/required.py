"""Read the yes/no column `required`, which marks the work that comes before all other work."""

import re

from scootroute.ingest.columns.cell_values import PLACEHOLDER, YES_WORDS, as_text
from scootroute.ingest.columns.roles import ColumnRoles
from scootroute.reporting import counted

ROLE = "required"
NO_WORDS = re.compile(r"0([.,]0)?|f(alse|alsch|also|aux)?|n(o|on|one|ein?|ej)?|usann|optional")


def read_required(roles: ColumnRoles) -> list[bool | None]:
    """Say for each row whether its work is required. All are None if the table has no such column.

    A cell that is neither yes nor no counts as no, with a warning, so that its scooter still gets its work.
    """
    words = [as_text(cell).lstrip("'").casefold() for cell in roles.cells(ROLE)]
    if ROLE not in roles.used:
        return [None] * len(words)
    yes_words = YES_WORDS | {ROLE}
    unreadable_rows = [row for row, word in enumerate(words) if word not in yes_words and not _is_no(word)]
    if unreadable_rows:
        column = roles.used[ROLE]
        example = roles.table.records[unreadable_rows[0]].label_quoting([column])
        roles.context.reporter.warn(
            f"{roles.table.name}: {column!r} is neither yes nor no in {counted(len(unreadable_rows), 'row')} "
            f"({example}), so that work is not required. Write yes or no."
        )
    return [word in yes_words for word in words]


def _is_no(word: str) -> bool:
    return bool(NO_WORDS.fullmatch(word) or PLACEHOLDER.fullmatch(word))
