"""Read single values as people and programs write them. A value of the wrong type gives a blank, and no error."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any

PLAIN_NUMBER = re.compile(r"-?[0-9.]+")
YES_WORDS = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x", "ja", "oui", "wahr", "sann", "sant", "vrai", "verdadero"}
# What people and programs write in a cell that has no value: only dashes or the like, n/a, NULL, NaN and so on.
PLACEHOLDER = re.compile(r"[-‐‑‒–—−_./ ]*|[#<(]?(n[./ ]?a\.?|k\. ?a\.?|null|nan|nat|empty|blank)[>)]?|\\n", re.I)
MAX_CELL_CHARACTERS = 200  # no more of a cell is matched against a pattern, which bounds the time that takes
# In this order, since a kick scooter is a kind of cycle in several languages.
VEHICLE_TYPE_WORDS = {
    "moped": r"moped|mofa|motorroller|[cs]yclomoteur|ciclomotor|\bmoto\b|bromfiets|\bmopo\b|skuter",
    "scooter": r"scoot|\broller|(tret|elektro|e)roller|trot+inet|patinet|monopattin|spark|løbehjul|potkulau|"
    r"hulajnog|kolob|\bstep\b|kick",
    "bicycle": r"bike|bicy|bici|fahrrad|\brad\b|pedelec|\bv[eé]los?\b|[sc]yk+el|pyörä|fiets|\brower|\bkolo\b",
    "car": r"\b(cars?|auto|bil|voiture|coche|carro|pkw|samochód)\b",
    "other": r"^(other|bus|truck|motorcycle|delivery robot)$",
}


def as_text(value: Any) -> str:
    """Read a cell as text without surrounding space. A whole float, such as an id from a spreadsheet, loses its .0."""
    if value is None or isinstance(value, (dict, list)):
        return ""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return f"{value:.0f}" if value.is_integer() else str(value)
    return str(value).strip()


def as_number(value: Any) -> float:
    """Read a cell as a finite number, or as NaN. A comma may stand for the decimal point."""
    if isinstance(value, bool):
        return math.nan
    if isinstance(value, str) and not PLAIN_NUMBER.fullmatch(value):
        value = unicodedata.normalize("NFKC", value).strip().lstrip("'")
        if "_" in value:  # Python would read 1_000 as a number
            return math.nan
        value = value.replace("−", "-").replace(",", ".")
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if math.isfinite(number) else math.nan


def is_placeholder(text: str) -> bool:
    """Whether a cell is blank, or holds only a sign for "no value"."""
    return PLACEHOLDER.fullmatch(text[:MAX_CELL_CHARACTERS]) is not None


def as_flag(value: Any) -> bool:
    return as_text(value).lower() in YES_WORDS


def as_dict(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def vehicle_type_named(value: Any) -> str:
    """Find the type of vehicle that a cell names in any of several languages. It is empty if the cell names none."""
    return _vehicle_type_in_text(as_text(value)[:MAX_CELL_CHARACTERS])


@lru_cache(1024)
def _vehicle_type_in_text(text: str) -> str:
    # Of an id such as `YVO:VehicleType:car`, only the last part counts, since the rest may name the operator.
    last_part = unicodedata.normalize("NFKC", text).rpartition(":")[2]
    words = re.sub(r"[\W_\d]+", " ", last_part.casefold()).strip()
    for vehicle_type, pattern in VEHICLE_TYPE_WORDS.items():
        if re.search(pattern, words):
            return vehicle_type
    return ""
