"""Who may ask the server, and how often. docs/serving.md states these limits.

Each link carries a token. Its *holder* is the dispatcher, or a van's number as text.
"""

import hashlib
import time
from collections.abc import Mapping

from starlette.requests import Request

DISPATCHER = "dispatcher"
MAX_CLIENTS_REMEMBERED = 10_000


class RefusalError(Exception):
    """A request is refused with this HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class RateLimiter:
    """The token bucket algorithm: each client has an allowance of requests, which refills at a steady rate."""

    def __init__(self, *, per_second: float, burst: float) -> None:
        self._per_second = per_second
        self._burst = burst
        self._buckets: dict[str, tuple[float, float]] = {}  # each client's allowance, and when it had that

    def spend(self, client: str, amount: int = 1) -> None:
        """Take this many requests off a client's allowance, or refuse."""
        now = time.monotonic()
        allowance, updated = self._buckets.get(client, (self._burst, now))
        allowance = min(self._burst, allowance + self._per_second * (now - updated))
        if allowance < amount:
            raise RefusalError(429, "Too many requests. Wait a few seconds.")
        if len(self._buckets) > MAX_CLIENTS_REMEMBERED:
            self._buckets.clear()
        self._buckets[client] = (allowance - amount, now)


class Guard:
    """Checks the token and the rate of each request."""

    def __init__(self) -> None:
        self._holder_by_digest: dict[bytes, str] = {}
        self.holder_rates = RateLimiter(per_second=20, burst=300)
        self._stranger_rates = RateLimiter(per_second=2, burst=30)  # by address, for requests with no valid token

    def set_tokens(self, token_by_holder: Mapping[str, str]) -> None:
        self._holder_by_digest = {_digest(token): holder for holder, token in token_by_holder.items()}

    def admit(self, request: Request, required_holder: str | None) -> str:
        """Return the holder of the request's token, or refuse the request.

        The dispatcher's token opens everything. If no holder is required, so does any van's.
        """
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")
        holder = self._holder_by_digest.get(_digest(token))
        if holder is None:
            self._stranger_rates.spend(request.client.host if request.client else "")
            raise RefusalError(401, "This needs the token of a link that `scootroute serve` printed.")
        self.holder_rates.spend(holder)
        if required_holder is not None and holder not in (required_holder, DISPATCHER):
            raise RefusalError(403, f"This link is van {holder}'s, and opens only that van.")
        return holder


def _digest(token: str) -> bytes:
    """Tokens are looked up by their hashes, so that the time of a lookup says nothing about any token."""
    return hashlib.sha256(token.encode(errors="replace")).digest()
