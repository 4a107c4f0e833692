"""Read single values as people and programs write them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any

DEGREES = re.compile(
    r"([NSEW])?\s*(-?)([\d.,]+)\s*(?:[°º]\s*(?:([\d.,]+)\s*['′’]\s*(?:([\d.,]+)\s*(?:\"|″|”|''))?)?)?\s*([NSEW])?", re.I
)
PLAIN_NUMBER = re.compile(r"-?[0-9.]+")
YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x", "ja", "oui", "wahr", "sann", "sant", "vrai", "verdadero"}
# In this order, since a kick scooter is a kind of cycle in several languages.
KIND_WORDS = {
    "moped": r"moped|mofa|motorroller|[cs]yclomoteur|ciclomotor|\bmoto\b|bromfiets|\bmopo\b|skuter",
    "scooter": r"scoot|\broller|(tret|elektro|e)roller|trot+inet|patinet|monopattin|spark|løbehjul|potkulau|"
    r"hulajnog|kolob|\bstep\b|kick",
    "bicycle": r"bike|bicy|bici|fahrrad|\brad\b|pedelec|\bv[eé]los?\b|[sc]yk+el|pyörä|fiets|\brower|\bkolo\b",
    "car": r"\b(cars?|auto|bil|voiture|coche|carro|pkw|samochód)\b",
    "other": r"^(other|bus|truck|motorcycle|delivery robot)$",
}


def text(value: Any) -> str:
    if value is None or isinstance(value, (dict, list)):
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.0f}" if value.is_integer() else str(value)
    return str(value).strip()


def number(value: Any) -> float:
    """NaN unless it is a finite number. A comma may stand for the decimal point."""
    if isinstance(value, str) and not PLAIN_NUMBER.fullmatch(value):
        value = (
            unicodedata.normalize("NFKC", value)
            .strip()
            .lstrip("'")
            .replace("−", "-")
            .replace(",", ".")
            .replace("_", "?")
        )
    try:
        result = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return result if math.isfinite(result) else math.nan


def degrees(value: Any) -> float:
    """A number, or forms such as 59.91 N and 59°54'36"."""
    plain = number(value)
    match = (
        DEGREES.fullmatch(value.strip()) if math.isnan(plain) and isinstance(value, str) and len(value) < 40 else None
    )
    if match is None:
        return plain
    size = number(match[3]) + number(match[4] or 0) / 60 + number(match[5] or 0) / 3600
    return -size if match[2] or (match[1] or match[6] or "").upper() in ("S", "W") else size


def flag(value: Any) -> bool:
    return text(value).lower() in YES


def vehicle_kind(value: Any) -> str:
    return _kind_in(text(value)[:200])


@lru_cache(1024)
def _kind_in(written: str) -> str:
    """Of an id such as `YVO:VehicleType:car`, the last part counts, since the rest may name the operator."""
    words = re.sub(r"[\W_\d]+", " ", unicodedata.normalize("NFKC", written).rpartition(":")[2].casefold()).strip()
    return next((kind for kind, pattern in KIND_WORDS.items() if re.search(pattern, words)), "")


def mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
