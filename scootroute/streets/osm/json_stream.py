"""Read a large JSON document one value at a time, so that it is never in memory as a whole."""

import io
import json
import re
from collections.abc import Iterator
from typing import IO, Any

CHUNK_CHARACTERS = 1 << 20
SPACE = re.compile(r"[ \t\r\n]*")
AFTER_A_VALUE = frozenset(" \t\r\n,:]}")


class JsonStream:
    """A cursor in a UTF-8 JSON document. Every method raises `json.JSONDecodeError` if the document is malformed."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = io.TextIOWrapper(file, encoding="utf-8-sig")
        self._decode = json.JSONDecoder().raw_decode
        self._text = ""
        self._position = 0

    def peek(self) -> str:
        """Return the next character that is not white space, without consuming it; "" at the end."""
        while True:
            self._position = SPACE.match(self._text, self._position).end()  # type: ignore[union-attr]
            if self._position < len(self._text) or not self._read_more():
                return self._text[self._position : self._position + 1]

    def read_value(self) -> Any:
        """Consume one whole value."""
        self.peek()
        while True:
            try:
                value, end = self._decode(self._text, self._position)
            except json.JSONDecodeError:
                if not self._read_more():
                    raise
                continue
            # A number at the end of the chunk, such as "1" or "1.", may go on in the next chunk.
            if self._text[end : end + 1] in AFTER_A_VALUE or not self._read_more():
                self._position = end
                return value

    def read_array(self) -> Iterator[Any]:
        """Consume an array, yielding its items."""
        for _ in self._entries("[", "]"):
            yield self.read_value()

    def read_keys(self) -> Iterator[Any]:
        """Consume an object, yielding its keys. The caller must consume each key's value before taking the next key."""
        for _ in self._entries("{", "}"):
            key = self.read_value()
            self._consume(":")
            yield key

    def require_end(self) -> None:
        if self.peek():
            raise json.JSONDecodeError("Extra data", self._text, self._position)

    def _entries(self, opening: str, closing: str) -> Iterator[None]:
        """Consume the brackets and commas of an array or object, yielding at the start of each entry."""
        self._consume(opening)
        if self.peek() != closing:
            yield
            while self.peek() == ",":
                self._position += 1
                yield
        self._consume(closing)

    def _consume(self, character: str) -> None:
        if self.peek() != character:
            raise json.JSONDecodeError(f"Expecting {character!r}", self._text, self._position)
        self._position += 1

    def _read_more(self) -> bool:
        """Append a chunk to the unconsumed text. False at the end of the file."""
        unconsumed = self._text[self._position :]
        # Doubling keeps the work linear when one value spans many chunks.
        chunk = self._file.read(max(CHUNK_CHARACTERS, len(unconsumed)))
        if chunk:
            self._text = unconsumed + chunk
            self._position = 0
        return bool(chunk)
