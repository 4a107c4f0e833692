"""Get a reply from the cache or from a server, and turn each way in which that can fail into advice."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from http import HTTPStatus
from json import JSONDecodeError
from typing import IO, Protocol, TypeVar

from scootroute import http_client
from scootroute.errors import ServiceError
from scootroute.reporting import Reporter

MAX_REPLY_BYTES = 2000 * 10**6
BUSY_WAIT_SECONDS = 30.0
BLOCKED_STATUSES = (403, 406)
USE_AN_EXTRACT = (
    "download an extract, such as from https://download.geofabrik.de, and give that file to `scootroute fetch`"
)
OFFLINE_REMEDY = f"Try again later, or work offline: {USE_AN_EXTRACT}. `scootroute demo` needs no network."

Content = TypeVar("Content")


class ReplyCache(Protocol):
    """Keeps the gzip-compressed bodies of replies."""

    def load_reply(self, key: str) -> bytes | None: ...

    def save_reply(self, key: str, compressed: bytes) -> None: ...


class UnusableReplyError(ServiceError):
    """A reply was JSON, but not what was asked for, or not all of it."""


@dataclass(frozen=True)
class ReplySource:
    """Where replies come from: the cache if it has them and `refresh` is off, or else the server."""

    cache: ReplyCache
    reporter: Reporter
    refresh: bool = False

    def read_saved(
        self, key: str, request: http_client.Request, read: Callable[[IO[bytes]], Content]
    ) -> Content | None:
        """Read the cached reply for this key. None if there is none, or if it is damaged."""
        compressed = None if self.refresh else self.cache.load_reply(key)
        if compressed is None:
            return None
        try:
            content = read(_open(compressed))
        except (ValueError, RecursionError, OSError, EOFError, zlib.error):
            return None
        self.reporter.warn(f"Using a saved reply from {http_client.redact_url(request.url)}; --refresh asks again.")
        return content

    def download(
        self, request: http_client.Request, read: Callable[[IO[bytes]], Content], activity: str
    ) -> tuple[Content, bytes]:
        """Ask the server. Returns what `read` makes of the reply, and the compressed reply for the cache.

        `read` raises `JSONDecodeError`, or a ValueError whose message completes the sentence "The reply ...".
        `activity` is shown as progress, with the megabytes received.
        """
        server = http_client.redact_url(request.url)
        self.reporter.step(activity)

        def compress(chunks: Iterable[bytes]) -> bytes:
            return _compress(chunks, lambda megabytes: self.reporter.step(f"{activity}: {megabytes:,} MB"))

        try:
            compressed = http_client.download(replace(request, collect_body=compress), self.reporter).body
        except http_client.RefusedError as error:
            if error.status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
                raise
            is_blocked = error.status in BLOCKED_STATUSES
            meaning = ", which means that it has blocked this program or address" if is_blocked else ""
            raise ServiceError(f"{server} {error.description}{meaning}. {request.busy_remedy}") from None
        try:
            return read(_open(compressed)), compressed
        except (JSONDecodeError, UnicodeError, RecursionError):
            raise ServiceError(f"{server} did not answer with the JSON expected. {OFFLINE_REMEDY}") from None
        except ValueError as error:
            raise UnusableReplyError(f"The reply from {server} {error}.") from None


def _open(compressed: bytes) -> IO[bytes]:
    return io.BufferedReader(gzip.GzipFile(fileobj=io.BytesIO(compressed)))  # type: ignore[type-var, arg-type]


def _compress(chunks: Iterable[bytes], show_megabytes: Callable[[int], None]) -> bytes:
    """Compress a body as it arrives, which leaves about an eighth of an Overpass reply to hold in memory."""
    buffer = io.BytesIO()
    megabytes_shown = 0
    with gzip.GzipFile(fileobj=buffer, mode="wb", compresslevel=1) as compressor:
        for chunk in chunks:
            compressor.write(chunk)
            megabytes = compressor.tell() // 10**6
            if megabytes > megabytes_shown:
                megabytes_shown = megabytes
                show_megabytes(megabytes)
    return buffer.getvalue()
