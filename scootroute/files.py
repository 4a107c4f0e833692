"""Read users' files: the one place that opens, limits and decodes them."""

import codecs
import json
import zlib
from pathlib import Path
from typing import Any

from scootroute.errors import InputError

MAX_NESTING = 64
GZIP_MAGIC = b"\x1f\x8b"


def read_bytes(path: Path, most: int, head_only: bool = False) -> bytes:
    try:
        if not head_only and path.stat().st_size > most:
            raise too_big(str(path), most)
        with path.open("rb") as file:
            data = file.read(most + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Give a file that you may read.") from None
    if not head_only and len(data) > most:
        raise too_big(str(path), most)
    return data


def unpacked(data: bytes, name: str, most: int) -> bytes:
    """The content of gzip data; any other as it is."""
    if data.startswith(GZIP_MAGIC):
        unpacker = zlib.decompressobj(wbits=31)
        try:
            data = unpacker.decompress(data, most + 1)
        except zlib.error:
            data = b""
        if len(data) <= most and (not unpacker.eof or unpacker.unused_data):
            raise InputError(f"{name} is a damaged or many-part gzip file. Unpack it first, or get it again.")
    if len(data) > most:
        raise too_big(name, most)
    return data


def too_big(name: str, most: int) -> InputError:
    return InputError(f"{name} is over the limit of {most // 10**6:,} MB. Cut it down to the area you need.")


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    encoding = _marked_encoding(data) or encoding
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff"), False
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try --encoding utf-8, cp1252 or cp1251.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding}. Save it again as UTF-8.") from None
    lenient = data.decode("utf-8", errors="replace")
    broken = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", errors="ignore")) > 3 * broken:  # UTF-8 with a stray byte or two
        return lenient.lstrip("\ufeff"), True
    return data.decode("cp1252", errors="replace"), True


def _marked_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:200]
    for zeros, others, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 4:
            return encoding
    return None


def opening_text(data: bytes) -> str:
    """The first characters that are not blank, to tell a format by."""
    return data[:4096].decode(_marked_encoding(data) or "utf-8", errors="ignore").lstrip("\ufeff \t\r\n")


def parse_json(text: str, name: str, **options: Any) -> Any:
    too_deep = InputError(
        f"{name} is nested more than {MAX_NESTING} levels deep, as no map or feed is. Check the file."
    )
    try:
        document = json.loads(text, **options)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON ({error}). If it was cut short, get it again.") from None
    level = [document]
    for _ in range(MAX_NESTING + 1):
        groups = (item.values() if isinstance(item, dict) else item for item in level if isinstance(item, (dict, list)))
        level = [child for children in groups for child in children if isinstance(child, (dict, list))]
        if not level:
            return document
    raise too_deep


def read_json(path: Path, most: int) -> Any:
    return parse_json(decode(read_bytes(path, most), str(path))[0], str(path))


def summarise_error(error: BaseException) -> str:
    """A library's complaint, fit to quote in a sentence."""
    return " ".join(str(error).split())[:160].rstrip(".") or type(error).__name__
