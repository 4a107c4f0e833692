"""Turn what scootroute writes into text that is the same on every run, and that reads well in a diff."""

import hashlib
import json
import re
import sqlite3
import zipfile
import zlib
from contextlib import closing, suppress
from pathlib import Path

MAX_JSON_LINE = 160
# Whether this notice appears depends on the cache of compiled code.
COMPILING_NOTICE = re.compile(r"^Compiling for some seconds.*\n", re.MULTILINE)
FOLIUM_ID = re.compile(r"_[0-9a-f]{32}\b")
# A report on a night that has not begun shows events that are in no log, so their ids cannot be learnt from one.
UNLOGGED_EVENT_ID = re.compile(r'("number": \d+,\s+"id": ")[0-9a-f]{16}')
# The solving times that `compare` measures, as they appear in each of its outputs.
SOLVING_TIMES = (
    (re.compile(r'("seconds": ?)[0-9.e-]+'), r"\1<seconds>"),
    (re.compile(r"^(\d+,[a-z-]+,[^,]*,\d+,)[0-9.e-]+", re.MULTILINE), r"\1<seconds>"),
    (re.compile(r" *\b\d+\.\d+ s\b"), " <seconds>"),
)


class Masks:
    """Replaces the random and machine-specific strings of one scenario with stable names."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}

    def add(self, value: str, name: str) -> None:
        """Show `value` as <name> from now on, unless it has a name already."""
        self._names.setdefault(value, f"<{name}>")

    def apply(self, text: str) -> str:
        text = COMPILING_NOTICE.sub("", text)
        text = FOLIUM_ID.sub("_<folium id>", text)
        for value, name in self._names.items():
            text = text.replace(value, name)
        return UNLOGGED_EVENT_ID.sub(r"\1<random id>", text)


def mask_solving_times(text: str) -> str:
    for pattern, replacement in SOLVING_TIMES:
        text = pattern.sub(replacement, text)
    return text


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def format_json(value: object, indent: str = "") -> str:
    """Lay out JSON with a line for each field. Short values and lists of coordinates stay on one line."""
    inner = indent + " "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        lines = [inner + format_json(item, inner) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    one_line = json.dumps(value)
    if isinstance(value, dict) and len(one_line) > MAX_JSON_LINE:
        lines = [f"{inner}{json.dumps(key)}: {format_json(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return one_line


def format_text(text: str) -> str:
    """Lay the text out if it is JSON. The order of keys and the types of numbers are kept, but not the spacing."""
    if text.startswith(("{", "[")):
        with suppress(ValueError):
            return format_json(json.loads(text)) + "\n"
    return text


def describe_file(path: Path, masks: Masks) -> dict[str, str]:
    """Return a file's content as text. A file with several parts gives a text for each, keyed by a suffix."""
    if path.suffix == ".sqlite":
        return _describe_log(path, masks)
    if path.suffix == ".npz":
        return {".txt": _describe_arrays(path)}
    if path.suffix == ".xlsx":
        return {".txt": _describe_workbook(path)}
    return {"": format_text(path.read_bytes().decode(errors="backslashreplace"))}


def _describe_arrays(path: Path) -> str:
    import numpy as np  # not at the top, since it must see the environment that `isolate` sets

    lines = []
    with np.load(path) as arrays:
        for name in sorted(arrays):
            array = arrays[name]
            lines.append(f"{name}: {array.dtype} {array.shape} {digest(array.tobytes())}\n")
    return "".join(lines)


def _describe_workbook(path: Path) -> str:
    with zipfile.ZipFile(path) as workbook:
        # The part docProps/core.xml holds the time of writing.
        parts = [workbook.read(name).decode() for name in sorted(workbook.namelist()) if name != "docProps/core.xml"]
    return "\n".join(parts).replace("<row ", "\n<row ") + "\n"


def _describe_log(path: Path, masks: Masks) -> dict[str, str]:
    """List the rows of a night.sqlite, and teach `masks` the random ids and tokens in them."""
    with closing(sqlite3.connect(path)) as log:
        (version,) = log.execute("PRAGMA user_version").fetchone()
        schema = [statement for (statement,) in log.execute("SELECT sql FROM sqlite_master WHERE sql NOT NULL")]
        facts = log.execute("SELECT name, value FROM facts ORDER BY name").fetchall()
        events = log.execute("SELECT number, night, id, kind, body FROM events ORDER BY number").fetchall()
        documents = log.execute("SELECT number, night, content FROM documents ORDER BY number").fetchall()

    lines = [f"format {version}", f"permissions {path.stat().st_mode & 0o777:o}", *schema]
    for name, value in facts:
        if name.startswith("token "):
            masks.add(value, name)
        lines.append(f"{name} = {'<port>' if name == 'port' else value}")
    parts = {".schema-and-facts.txt": "\n".join(lines) + "\n"}

    for number, night, event_id, kind, body in events:
        event = json.loads(body)
        if re.fullmatch("[0-9a-f]{16}", event_id):
            masks.add(event_id, f"id of event {number}")
        if event.get("batch"):
            masks.add(event["batch"], f"batch from event {number}")
        parts[f".event-{number:03}.txt"] = f"night {night}, {kind}, {event_id}\n{format_json(event)}\n"
    for number, night, content in documents:
        parts[f".document-{number:03}.txt"] = f"night {night}\n{format_text(zlib.decompress(content).decode())}"
    return parts
