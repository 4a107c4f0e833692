"""The bodies of the server's POST requests, and how much of one it reads. docs/serving.md states these limits."""

import asyncio
import json
from typing import TypeVar

from msgspec import Struct
from starlette.requests import ClientDisconnect, Request

from scootroute.storage.documents import from_json
from scootroute.web.server.guard import RefusalError
from scootroute.web.server.taps import Tap

MAX_JSON_BYTES = 64_000
MAX_FEED_BYTES = 20 * 10**6
MAX_BODY_SECONDS = 60.0

Body = TypeVar("Body", bound=Struct)


class TapsBody(Struct, frozen=True):
    """For /api/vans/N/taps."""

    taps: tuple[Tap, ...]  # in the order in which they were made


class OrdersBody(Struct, frozen=True, rename="camel"):
    """For /api/orders. An empty object asks for a replan with no changes."""

    feed: bool = False  # read the sources that `serve` was given
    undo: bool = False  # take back the last replan
    van_out: int | None = None
    vans: int | None = None
    like: int | None = None
    shift: str | None = None  # as typed, such as "6h"


class WithdrawBody(Struct, frozen=True):
    """For /api/withdraw."""

    id: str  # of a scooter


class UndoBody(Struct, frozen=True):
    """For /api/undo."""

    number: int  # of an event


async def read_json(request: Request, body_type: type[Body]) -> Body:
    """Read a request's body as one of the types above, or refuse it."""
    content = await read_bytes(request, MAX_JSON_BYTES)
    try:
        document = json.loads(content)  # msgspec's own parser would refuse an id with a lone surrogate
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise RefusalError(400, "The body must be a JSON object.")
    try:
        return from_json(body_type, document)
    except ValueError:
        raise RefusalError(400, "The body lacks a field, or has one of the wrong type. Reload the page.") from None


async def read_bytes(request: Request, max_bytes: int) -> bytes:
    """Read a request's body, and refuse it as soon as it proves too large or too slow."""
    too_large = RefusalError(413, f"That is over the limit of {max_bytes:,} bytes.")
    stated_length = request.headers.get("Content-Length", "")
    if stated_length.isdecimal() and int(stated_length) > max_bytes:
        raise too_large
    content = bytearray()
    try:
        async with asyncio.timeout(MAX_BODY_SECONDS):
            async for chunk in request.stream():
                content += chunk
                if len(content) > max_bytes:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise RefusalError(408, "The request did not arrive in time. Send it again.") from None
    return bytes(content)
