"""The syntax of VRPLIB and TSPLIB: fields written as `KEY : value`, and sections of numbers."""

import re

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.instances.instance import as_number

SUPPORTED_SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "DEMAND", "DEPOT", "TIME_WINDOW", "SERVICE_TIME", "DISPLAY_DATA")
MAX_MAGNITUDE = 1e15  # of a number in a section
MAX_QUOTED_CHARACTERS = 40  # of the file, in a message
# Matches every line that is not part of a section's numbers.
KEYWORD_LINE = re.compile(
    r"""
    ^[ \t]*(?:
        (?P<section>\w+)_SECTION[ \t]*:?
      | (?P<end>EOF)\b
      | (?P<key>[A-Z_]+)[ \t]*:(?P<value>.*)
      | \#.*
    )
    """,
    re.MULTILINE | re.IGNORECASE | re.VERBOSE,
)


class VrplibFile:
    """A file cut into its fields and sections. Their names, and the fields' values, are in upper case."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.fields: dict[str, str] = {}
        self.sections: dict[str, str] = {}  # the text of each, by its name without `_SECTION`
        text = text.replace("\r", "\n")
        lines = list(KEYWORD_LINE.finditer(text))
        section = None  # it goes on past a comment
        for index, line in enumerate(lines):
            if line["end"]:
                break
            if line["key"]:
                self.fields[line["key"].upper()] = line["value"].strip().upper()
                section = None
            elif line["section"]:
                section = line["section"].upper()
                if section not in SUPPORTED_SECTIONS:
                    raise self.error(f"{section}_SECTION is not supported, and ignoring it would change the problem")
            if section:
                body_end = lines[index + 1].start() if index + 1 < len(lines) else len(text)
                self.sections[section] = self.sections.get(section, "") + text[line.end() : body_end]

    def error(self, cause: str) -> InputError:
        """Build the error to raise for a fault in this file."""
        return InputError(f"{self.name} cannot be planned: {cause}. Correct the file.")

    def positive_integer(self, key: str) -> int | None:
        """Read a field that must be a whole number above 0. None if the file lacks it."""
        if key not in self.fields:
            return None
        value = self.fields[key]
        number = as_number(value)
        if not (number >= 1 and number.is_integer()):
            raise self.error(f"{key} is {value[:MAX_QUOTED_CHARACTERS]!r}, not a whole number above 0")
        return int(number)

    def numbers(self, section: str) -> Floats:
        """Read all numbers of a section, however they are spread over lines. A missing section has none."""
        lines = self.sections.get(section, "").splitlines()
        try:
            numbers_by_line = [np.array(line.split(), float) for line in lines]
        except ValueError as error:
            culprit = str(error)[-MAX_QUOTED_CHARACTERS:]
            raise self.error(f"{section}_SECTION holds something that is no number ({culprit})") from None
        numbers = np.concatenate([np.zeros(0), *numbers_by_line])
        if not (np.abs(numbers) < MAX_MAGNITUDE).all():
            raise self.error(f"{section}_SECTION holds a number that is infinite or too large")
        return numbers

    def node_table(self, section: str, *, node_count: int, values_per_node: int) -> Floats | None:
        """Read a section as rows of a node number and its values, in order of number. None if the file lacks it."""
        if section not in self.sections:
            return None
        numbers = self.numbers(section)
        column_count = values_per_node + 1
        if len(numbers) != node_count * column_count:
            raise self.error(f"{section}_SECTION should have {node_count} lines of {column_count} numbers")
        rows = numbers.reshape(node_count, column_count)
        node_numbers = rows[:, 0]
        if len(np.unique(node_numbers.round())) != node_count:
            raise self.error(f"{section}_SECTION repeats a node number")
        return rows[np.argsort(node_numbers)]
