"""Show how two folders of records differ."""

import difflib
from itertools import zip_longest
from pathlib import Path

MAX_DIFF_LINES = 10
MAX_LINE_WIDTH = 160
CHARACTERS_BEFORE_CHANGE = 50


def print_differences(expected: Path, actual: Path) -> int:
    """Print a short diff for each record that differs, and return how many do."""
    names = {path.relative_to(folder) for folder in (expected, actual) for path in folder.glob("*/*")}
    first_record_with: dict[str, Path] = {}
    count = 0
    for name in sorted(names):
        if not (actual / name).exists():
            print(f"{expected / name}: no longer produced")
        elif not (expected / name).exists():
            print(f"{expected / name}: new")
        elif (expected / name).read_bytes() == (actual / name).read_bytes():
            continue
        else:
            diff = short_diff((expected / name).read_bytes().decode(), (actual / name).read_bytes().decode())
            # One edit to a page's script shows in every page, and needs reading only once.
            if first_record_with.setdefault(diff, name) == name:
                print(f"{expected / name}:\n{diff}")
            else:
                print(f"{expected / name}: as in {first_record_with[diff]}")
        count += 1
    return count


def short_diff(old_text: str, new_text: str) -> str:
    """Return the first changed lines, each cut down to the place where it begins to differ."""
    old_lines = old_text.split("\n")
    new_lines = new_text.split("\n")
    matcher = difflib.SequenceMatcher(None, old_lines, new_lines)
    shown = []
    for change, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if change == "equal":
            continue
        for old_line, new_line in zip_longest(old_lines[old_start:old_end], new_lines[new_start:new_end]):
            column = _first_difference(old_line or "", new_line or "")
            if old_line is not None:
                shown.append(f"    - {_excerpt(old_line, column)}")
            if new_line is not None:
                shown.append(f"    + {_excerpt(new_line, column)}")
    if len(shown) > MAX_DIFF_LINES:
        shown[MAX_DIFF_LINES:] = [f"    and {len(shown) - MAX_DIFF_LINES} more lines"]
    return "\n".join(shown)


def _first_difference(old_line: str, new_line: str) -> int:
    for column, (old_character, new_character) in enumerate(zip_longest(old_line, new_line)):
        if old_character != new_character:
            return column
    return 0


def _excerpt(line: str, column: int) -> str:
    """Cut a long line down to the part around a column."""
    line = line.replace("\r", r"\r")
    if len(line) <= MAX_LINE_WIDTH:
        return line
    start = max(0, column - CHARACTERS_BEFORE_CHANGE)
    return f"[from column {start + 1}] {line[start : start + MAX_LINE_WIDTH]}"
