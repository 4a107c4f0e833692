"""What every request shares: our name, its limits, and a few retries that say what happened."""

import email.utils
import math
import socket
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from http import HTTPStatus
from itertools import chain
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import requests

from scootroute import __version__
from scootroute.errors import InputError, ServiceError
from scootroute.files import too_big
from scootroute.http_client.faults import Fault, SlowLookUpError, StatusError, fault_of
from scootroute.reporting import Reporter

USER_AGENT = f"scootroute/{__version__} (route planner for collecting e-scooters)"
TRIES, MAX_REDIRECTS = 3, 5
LOOK_UP_SECONDS = 10.0
CONNECT_SECONDS = 10.0  # for each of a host's addresses, with the TLS handshake
SHORT_WAIT, LONGEST_WAIT = 0.5, 300.0
CHUNK_BYTES = 1 << 16
OPENING_BYTES = 4096  # enough to hold the message on an error page

Result = TypeVar("Result")


class RefusedError(ServiceError):
    """An HTTP status that another try would not change."""

    def __init__(self, message: str, status: int, description: str) -> None:
        super().__init__(message)
        self.status = status
        self.description = description  # what the server did, to follow its name in another message


def _get(request: "Request") -> requests.Response:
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
    """With no `auth`, requests would put ~/.netrc in place of the user's own header."""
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
    send: Callable[["Request"], requests.Response] = field(default=_get)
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
    url: str  # after any redirects
    body: bytes
    next_page: str | None  # by its Link header


def shown(url: str) -> str:
    """The URL without what may hold a key."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def require_http(url: str) -> None:
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise InputError("A server address is not a valid URL. Give one that starts with https:// or http://.")


def download(request: Request, reporter: Reporter) -> Reply:
    """Download a reply, trying again after faults that may pass. Raises a ServiceError that names the fault."""
    require_http(request.url)
    server = shown(request.url)
    faults: list[Fault] = []
    while True:
        try:
            return _within(request.timeout, lambda: _follow_redirects(request))
        except (StatusError, requests.RequestException, OSError, UnicodeError) as error:
            fault = fault_of(error, request.timeout)
            refusal = error if isinstance(error, StatusError) else None
        faults.append(fault)
        remedy = fault.remedy or (request.busy_remedy if fault.is_busy else "") or request.remedy
        if not fault.may_pass:
            message = f"{server} {fault.words}. {remedy}"
            raise RefusedError(message, refusal.status, fault.words) if refusal else ServiceError(message)
        pause = _seconds_asked(refusal.retry_after, request.busy_wait) if refusal else SHORT_WAIT * len(faults)
        if pause > LONGEST_WAIT:
            raise ServiceError(f"{server} {fault.words} and asks for a wait of {pause / 60:.0f} minutes. {remedy}")
        if len(faults) == TRIES:
            history = ", then ".join(dict.fromkeys(earlier.words for earlier in faults))
            extent = "on each of" if history == fault.words else "in"
            raise ServiceError(f"{server} {history}, {extent} {TRIES} tries. {remedy}")
        reporter.warn(f"{server} {fault.words}; waiting {pause:.3g} s before try {len(faults) + 1} of {TRIES}.")
        time.sleep(pause)


def _follow_redirects(request: Request) -> Reply:
    """requests would turn a redirected POST into a GET with no body, and knows too little of where keys may go."""
    server = shown(request.url)
    for _ in range(MAX_REDIRECTS + 1):
        _look_up(request.url)
        with request.send(request) as response:
            if not response.is_redirect:
                return Reply(request.url, _read_body(response, request), response.links.get("next", {}).get("url"))
        try:
            location = urljoin(request.url, response.headers["Location"])
            require_http(location)
        except ValueError:
            raise ServiceError(f"{server} redirects to no web address. {request.remedy}") from None
        is_forced_to_get = request.is_forced_to_get or response.status_code == HTTPStatus.SEE_OTHER
        request = replace(request, url=location, is_redirected=True, is_forced_to_get=is_forced_to_get)
    raise ServiceError(f"{server} redirects in a circle. {request.remedy}")


def _read_body(response: requests.Response, request: Request) -> bytes:
    """Collect the body of a successful response. Raises StatusError for any other."""
    chunks = _limited_chunks(response, request)
    opening = b""
    if request.check_opening is not None:
        try:
            while len(opening) < OPENING_BYTES and (chunk := next(chunks, b"")):
                opening += chunk
        except requests.RequestException:
            if response.ok:  # otherwise the status says more than the broken body does
                raise
        request.check_opening(response, opening)
    if not response.ok:
        raise StatusError.of(response)
    return request.collect_body(chain([opening], chunks))


def _limited_chunks(response: requests.Response, request: Request) -> Iterator[bytes]:
    received = 0
    for chunk in response.iter_content(CHUNK_BYTES):
        received += len(chunk)
        if received > request.max_bytes:
            raise too_big(shown(request.url), request.max_bytes)
        yield chunk


def _look_up(url: str) -> None:
    """A dead name server can stall a look-up for long, and no time-out of requests covers that."""
    if not requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url)):
        try:
            _within(LOOK_UP_SECONDS, lambda: socket.getaddrinfo(urlsplit(url).hostname, None))
        except TimeoutError:
            raise SlowLookUpError(LOOK_UP_SECONDS) from None


def _within(seconds: float, work: Callable[[], Result]) -> Result:
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome.result(seconds)


def _seconds_asked(header: str | None, default: float) -> float:
    try:
        seconds = float(header or default)
    except ValueError:
        date = email.utils.parsedate_tz(header)
        seconds = default if date is None else email.utils.mktime_tz(date) - time.time()
    return max(0.0, seconds) if math.isfinite(seconds) else default
