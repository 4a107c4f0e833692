"""Describe a request and its reply, and check and display URLs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import SplitResult, urlsplit

import requests

from scootroute import __version__
from scootroute.errors import InputError

USER_AGENT = f"scootroute/{__version__} (route planner for collecting e-scooters)"
CONNECT_SECONDS = 10.0  # for each of a host's addresses, with the TLS handshake


def _send_get(request: "Request") -> requests.Response:
    """Send a plain GET request, leaving redirects and the body to the caller."""
    headers = requests.structures.CaseInsensitiveDict({"User-Agent": USER_AGENT, **request.headers_for(request.url)})
    return requests.get(
        request.url,
        headers=headers,
        auth=_keep_authorization if "Authorization" in headers else None,
        timeout=request.timeouts,
        stream=True,
        allow_redirects=False,
    )


def _keep_authorization(prepared: Any) -> Any:
    """An `auth` callback that does nothing. With none, requests would put ~/.netrc in place of the user's header."""
    return prepared


@dataclass(frozen=True)
class Request:
    """What to download, within which limits, and what to advise if that fails."""

    url: str
    max_bytes: int
    timeout: float  # seconds for each try, however slowly the server sends
    remedy: str
    busy_wait: float = 2.0  # seconds, for a busy server that does not say how long to wait
    busy_remedy: str = ""
    headers_for: Callable[[str], Mapping[str, str]] = field(default=lambda _url: {})  # asked again after a redirect
    # Sends the request to `url`, and returns the response with its body unread.
    send: Callable[["Request"], requests.Response] = field(default=_send_get)
    # Sees the response and the first bytes of its body, and raises StatusError if they report a failure.
    check_opening: Callable[[requests.Response, bytes], None] | None = None
    collect_body: Callable[[Iterable[bytes]], bytes] = field(default=b"".join)
    is_redirected: bool = False
    is_forced_to_get: bool = False  # by a "303 See Other"

    @property
    def timeouts(self) -> tuple[float, float]:
        """The seconds to connect and to read, as requests takes them."""
        return CONNECT_SECONDS, self.timeout


@dataclass(frozen=True)
class Reply:
    """A successful response, read to its end."""

    url: str  # after any redirects
    body: bytes
    next_page: str | None  # by its Link header


def redact_url(url: str) -> str:
    """The URL for a message, without the login and the query, which may hold a key."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{_host_and_port(parts)}{parts.path}"


def without_login(url: str) -> str:
    """The same URL, without any user name and password."""
    parts = urlsplit(url)
    return parts._replace(netloc=_host_and_port(parts)).geturl()


def _host_and_port(parts: SplitResult) -> str:
    return parts.netloc.rpartition("@")[2]


def require_http(url: str) -> None:
    """Raise InputError unless this is an HTTP or HTTPS address of some host."""
    try:
        parts = urlsplit(url)
        is_valid = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise InputError("A server address is not a valid URL. Give one that starts with https:// or http://.")
