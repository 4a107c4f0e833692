"""Read users' files: the one place that opens, limits and decodes them."""

import codecs
import io
import json
import zlib
from itertools import chain
from pathlib import Path
from typing import Any

from scootroute.errors import InputError

MAX_NESTING = 64
GZIP_MAGIC = b"\x1f\x8b"
GZIP_WINDOW_BITS = 16 + zlib.MAX_WBITS  # how zlib is told to expect a gzip header
BYTE_ORDER_MARK = "\ufeff"
REPLACEMENT_CHARACTER = "\ufffd"
# Text is taken for UTF-8 with a stray byte or two if it has this many characters outside ASCII for each broken one.
MIN_NON_ASCII_PER_BROKEN = 3
UTF16_SAMPLE_BYTES = 200
OPENING_BYTES = 4096
MAX_QUOTED_CHARACTERS = 160


def read_bytes(path: Path, max_bytes: int, *, head_only: bool = False) -> bytes:
    """Read a file, and refuse one over the limit. With `head_only`, read only the start of a file of any size."""
    try:
        if not head_only and path.stat().st_size > max_bytes:
            raise size_limit_error(str(path), max_bytes)
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Give a file that you may read.") from None
    if not head_only and len(data) > max_bytes:
        raise size_limit_error(str(path), max_bytes)
    return data


def decompress_gzip(data: bytes, name: str, max_bytes: int) -> bytes:
    """Decompress gzip data, up to a limit. Other data is returned as it is."""
    if data.startswith(GZIP_MAGIC):
        decompressor = zlib.decompressobj(wbits=GZIP_WINDOW_BITS)
        try:
            data = decompressor.decompress(data, max_bytes + 1)
        except zlib.error:
            data = b""
        is_one_whole_stream = decompressor.eof and not decompressor.unused_data
        if len(data) <= max_bytes and not is_one_whole_stream:
            raise InputError(f"{name} is a damaged or many-part gzip file. Unpack it first, or get it again.")
    if len(data) > max_bytes:
        raise size_limit_error(name, max_bytes)
    return data


def size_limit_error(name: str, max_bytes: int) -> InputError:
    """Make the error for a file or a reply that is over its limit."""
    return InputError(f"{name} is over the limit of {max_bytes // 10**6:,} MB. Cut it down to the area you need.")


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, bool]:
    """Decode a file. Returns the text, and whether its encoding is a guess.

    An encoding that the data itself shows comes first, then the one given, and then UTF-8.
    """
    encoding = _evident_encoding(data) or encoding
    try:
        return data.decode(encoding or "utf-8").lstrip(BYTE_ORDER_MARK), False
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try --encoding utf-8, cp1252 or cp1251.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding}. Save it again as UTF-8.") from None
    return _decode_by_guess(data), True


def _decode_by_guess(data: bytes) -> str:
    """Decode data that is not valid UTF-8: as UTF-8 if it nearly is, and otherwise as Windows' Western encoding."""
    text = data.decode("utf-8", errors="replace")
    non_ascii_count = len(text) - len(text.encode("ascii", errors="ignore"))
    if non_ascii_count > MIN_NON_ASCII_PER_BROKEN * text.count(REPLACEMENT_CHARACTER):
        return text.lstrip(BYTE_ORDER_MARK)
    return data.decode("cp1252", errors="replace")


def _evident_encoding(data: bytes) -> str | None:
    """Detect UTF-32 or UTF-16 by a byte order mark, or UTF-16 by the zero in every other byte."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even_bytes = data[0:UTF16_SAMPLE_BYTES:2]
    odd_bytes = data[1:UTF16_SAMPLE_BYTES:2]
    if _looks_like_utf16(high_bytes=odd_bytes, low_bytes=even_bytes):
        return "utf-16-le"
    if _looks_like_utf16(high_bytes=even_bytes, low_bytes=odd_bytes):
        return "utf-16-be"
    return None


def _looks_like_utf16(*, high_bytes: bytes, low_bytes: bytes) -> bool:
    """In UTF-16 text that is mostly Latin, most high bytes are zero and few low bytes are."""
    return high_bytes.count(0) > len(high_bytes) / 2 and low_bytes.count(0) < len(low_bytes) / 4


def opening_text(data: bytes) -> str:
    """Decode the start of a file, without leading white space, to tell its format by."""
    text = data[:OPENING_BYTES].decode(_evident_encoding(data) or "utf-8", errors="ignore")
    return text.lstrip(BYTE_ORDER_MARK + " \t\r\n")


def parse_json(text: str, name: str, **options: Any) -> Any:
    """Parse JSON, refusing a document so deep that it could overflow the stack. `options` go to `json.loads`."""
    too_deep = InputError(
        f"{name} is nested more than {MAX_NESTING} levels deep, as no map or feed is. Check the file."
    )
    try:
        document = json.loads(text, **options)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON ({error}). If it was cut short, get it again.") from None
    if _is_nested_too_deeply(document):
        raise too_deep
    return document


def _is_nested_too_deeply(document: Any) -> bool:
    containers = [document] if isinstance(document, (dict, list)) else []
    for _ in range(MAX_NESTING + 1):
        contents = (container.values() if isinstance(container, dict) else container for container in containers)
        containers = [child for child in chain.from_iterable(contents) if isinstance(child, (dict, list))]
        if not containers:
            return False
    return True


def read_json(path: Path, max_bytes: int) -> Any:
    text, _ = decode(read_bytes(path, max_bytes), str(path))
    return parse_json(text, str(path))


def read_graphml(data: bytes, name: str, *, saved_with: str) -> Any:
    """Parse GraphML into a networkx graph. `saved_with` is the library that the error message advises."""
    import networkx  # slow to import, and needed for few files

    try:
        return networkx.read_graphml(io.BytesIO(data))
    except Exception as error:  # networkx lets many kinds through
        raise InputError(
            f"{name} is not readable GraphML ({summarise_error(error)}). Save it again with {saved_with}."
        ) from None


def summarise_error(error: BaseException) -> str:
    """Shorten a library's error to one line that can be quoted in a sentence."""
    one_line = " ".join(str(error).split())
    return one_line[:MAX_QUOTED_CHARACTERS].rstrip(".") or type(error).__name__
