"""Hand a file to libosmium, which on Windows cannot open a path with letters outside ASCII."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import osmium

PIECE_BYTES = 8 * 2**20  # libosmium copies what is left of a buffer for each block, so they are kept small
SIZE_FIELD = 3  # of a block's header


def pieces_of(path: Path, kind: str) -> Iterator[Any]:
    """What to read in turn: the file itself if its path will do, else its content from memory."""
    if str(path.resolve()).isascii():
        yield osmium.io.File(str(path.resolve()), kind)
    elif kind != "pbf":
        content = path.read_bytes()
        yield osmium.io.FileBuffer(content, kind)
    else:
        with path.open("rb") as file:
            header, is_first = _block(file), True
            while (content := _blocks(file)) or is_first:
                content, is_first = header + content, False
                yield osmium.io.FileBuffer(content, kind)


def _blocks(file: IO[bytes]) -> bytes:
    found = bytearray()
    while len(found) < PIECE_BYTES and (block := _block(file)):
        found += block
    return bytes(found)


def _block(file: IO[bytes]) -> bytes:
    """A PBF block is the length of its header, the header, and as much data as that says."""
    length = file.read(4)
    header = file.read(min(int.from_bytes(length), PIECE_BYTES))
    fields, size = io.BytesIO(header), 0
    while key := _varint(fields):
        value = _varint(fields)
        if key & 7 == 2:  # so many bytes follow
            fields.read(min(value, len(header)))
        elif key >> 3 == SIZE_FIELD:
            size = value
    return length + header + file.read(min(size, 8 * PIECE_BYTES))


def _varint(fields: IO[bytes]) -> int:
    value = shift = 0
    while byte := fields.read(1):
        value, shift = value | (byte[0] & 127) << shift, shift + 7
        if byte[0] < 128:
            break
    return value
