"""Who may ask, how much and how often. docs/serving.md states these limits."""

import asyncio
import base64
import hashlib
import json
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from starlette.requests import ClientDisconnect, Request

DISPATCHER = "dispatcher"
MAX_BYTES, MAX_FEED_BYTES = 64_000, 20 * 10**6
BODY_SECONDS = 60.0
MAX_ADDRESSES = 10_000
HEADERS = {"Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}


class RefusalError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


@dataclass
class Rate:
    """A bucket for each asker, which fills steadily."""

    each_second: float
    at_once: float
    _levels: dict[str, tuple[float, float]] = field(default_factory=dict)

    def spend(self, asker: str, amount: int = 1) -> None:
        now = time.monotonic()
        level, then = self._levels.get(asker, (self.at_once, now))
        level = min(self.at_once, level + self.each_second * (now - then))
        if level < amount:
            raise RefusalError(429, "Too many requests. Wait a few seconds.")
        if len(self._levels) > MAX_ADDRESSES:
            self._levels.clear()
        self._levels[asker] = (level - amount, now)


class Guard:
    def __init__(self) -> None:
        self._holders: dict[bytes, str] = {}
        self.of_holders, self._of_strangers = Rate(20, 300), Rate(2, 30)

    def know(self, tokens: Mapping[str, str]) -> None:
        self._holders = {_digest(token): holder for holder, token in tokens.items()}

    def admit(self, request: Request, holder: str | None) -> str:
        """The dispatcher's token opens everything. With no `holder`, so does any van's."""
        found = self._holders.get(_digest(request.headers.get("Authorization", "").removeprefix("Bearer ")))
        if found is None:
            self._of_strangers.spend(request.client.host if request.client else "")
            raise RefusalError(401, "This needs the token of a link that `scootroute serve` printed.")
        self.of_holders.spend(found)
        if holder is not None and found not in (holder, DISPATCHER):
            raise RefusalError(403, f"This link is van {found}'s, and opens only that van.")
        return found


def _digest(token: str) -> bytes:
    """Looking a hash up takes a time that says nothing of the token."""
    return hashlib.sha256(token.encode(errors="replace")).digest()


async def body_of(request: Request, most: int) -> bytes:
    too_big = RefusalError(413, f"That is over the limit of {most:,} bytes.")
    if (length := request.headers.get("Content-Length", "")).isdecimal() and int(length) > most:
        raise too_big
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > most:
                    raise too_big
    except (TimeoutError, ClientDisconnect):
        raise RefusalError(408, "The request did not arrive in time. Send it again.") from None
    return bytes(body)


async def json_of(request: Request) -> dict[str, Any]:
    try:
        document = json.loads(await body_of(request, MAX_BYTES))
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise RefusalError(400, "The body must be a JSON object.")
    return document


def policy_for(page: str) -> str:
    """Only the page's own scripts run, and they reach only this server."""
    digests = (hashlib.sha256(script.encode()).digest() for script in re.findall("<script>(.*?)</script>", page, re.S))
    scripts = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
    return (
        f"default-src 'none'; script-src {scripts}; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; "
        "worker-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
