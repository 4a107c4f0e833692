"""Hand a file to libosmium, which on Windows cannot open a path with letters outside ASCII."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import osmium

BUFFER_BYTES = 8 * 2**20  # libosmium copies what is left of a buffer for each block, so buffers are kept small
MAX_BLOCK_BYTES = 64 * 2**20  # a damaged header may claim any size

# A PBF block is the length of its header, the header, and as much data as the header says.
HEADER_LENGTH_BYTES = 4
# The header is a Protocol Buffers message. Each field starts with a key: its number, and then its wire type.
WIRE_TYPE_BITS = 3
WIRE_TYPE_MASK = (1 << WIRE_TYPE_BITS) - 1
LENGTH_DELIMITED = 2  # the wire type of a field that gives the number of bytes that follow
DATA_SIZE_FIELD = 3
VARINT_BITS_PER_BYTE = 7
VARINT_CONTINUES = 1 << VARINT_BITS_PER_BYTE


def osmium_inputs(path: Path, osmium_format: str) -> Iterator[Any]:
    """Yield what osmium must read in turn: the file itself if its path will do, or else its content from memory."""
    absolute_path = str(path.resolve())
    if absolute_path.isascii():
        yield osmium.io.File(absolute_path, osmium_format)
        return
    contents = _split_pbf(path) if osmium_format == "pbf" else [path.read_bytes()]
    for content in contents:  # this variable keeps the bytes alive while osmium reads them
        yield osmium.io.FileBuffer(content, osmium_format)


def _split_pbf(path: Path) -> Iterator[bytes]:
    """Split a PBF file into one or more small ones, each of which starts with the file's header block."""
    with path.open("rb") as file:
        header_block = _read_block(file)
        yield header_block + _read_blocks(file)
        while file.peek(1):
            yield header_block + _read_blocks(file)


def _read_blocks(file: IO[bytes]) -> bytes:
    """Read whole blocks until they fill a buffer."""
    blocks = bytearray()
    while len(blocks) < BUFFER_BYTES and (block := _read_block(file)):
        blocks += block
    return bytes(blocks)


def _read_block(file: IO[bytes]) -> bytes:
    header_length = file.read(HEADER_LENGTH_BYTES)
    header = file.read(min(int.from_bytes(header_length), BUFFER_BYTES))
    data = file.read(min(_data_size(header), MAX_BLOCK_BYTES))
    return header_length + header + data


def _data_size(header: bytes) -> int:
    """The number of bytes that follow a block's header."""
    fields = io.BytesIO(header)
    size = 0
    while key := _read_varint(fields):
        value = _read_varint(fields)
        if key & WIRE_TYPE_MASK == LENGTH_DELIMITED:
            fields.read(min(value, len(header)))
        elif key >> WIRE_TYPE_BITS == DATA_SIZE_FIELD:
            size = value
    return size


def _read_varint(fields: IO[bytes]) -> int:
    """Read an integer of variable length, low bits first; 0 at the end of the message."""
    value = 0
    shift = 0
    while byte := fields.read(1):
        value |= (byte[0] % VARINT_CONTINUES) << shift
        shift += VARINT_BITS_PER_BYTE
        if byte[0] < VARINT_CONTINUES:
            break
    return value
