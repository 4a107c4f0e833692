"""What every request shares: our name, its limits, and a few retries that say what happened."""

import email.utils
import math
import socket
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import requests

from scootroute import __version__
from scootroute.errors import InputError, ServiceError
from scootroute.files import too_big
from scootroute.reporting import Reporter
from scootroute.web_faults import Fault, SlowLookUpError, StatusError, fault_of

USER_AGENT = f"scootroute/{__version__} (route planner for collecting e-scooters)"
TRIES, MOST_REDIRECTS = 3, 5
LOOK_UP_SECONDS = 10.0
CONNECT_SECONDS = 10.0  # for each of a host's addresses, with the TLS handshake
SHORT_WAIT, LONGEST_WAIT = 0.5, 300.0

Result = TypeVar("Result")


class RefusedError(ServiceError):
    """An HTTP status that another try would not change."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Request:
    url: str
    most_bytes: int
    patience: float  # seconds for each try, however the server drips
    remedy: str
    wait: float = 2.0  # for a busy server that does not say how long
    busy_remedy: str = ""
    form: Mapping[str, str] | None = None  # posted, if given
    headers_for: Callable[[str], Mapping[str, str]] = field(default=lambda _url: {})  # asked again after a redirect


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
    require_http(request.url)
    name, faults = shown(request.url), list[Fault]()
    while True:
        try:
            return _within(request.patience, lambda: _followed(request))
        except (StatusError, requests.RequestException, OSError, UnicodeError) as error:
            faults.append(fault := fault_of(error, request.patience))
            status = error if isinstance(error, StatusError) else None
        remedy = fault.remedy or (request.busy_remedy if fault.is_busy else "") or request.remedy
        if not fault.may_pass:
            message = f"{name} {fault.words}. {remedy}"
            raise RefusedError(message, status.status) if status else ServiceError(message)
        pause = _seconds_asked(status.retry_after, request.wait) if status else SHORT_WAIT * len(faults)
        if pause > LONGEST_WAIT:
            raise ServiceError(f"{name} {fault.words} and asks for a wait of {pause / 60:.0f} minutes. {remedy}")
        if len(faults) == TRIES:
            told = ", then ".join(dict.fromkeys(it.words for it in faults))
            raise ServiceError(
                f"{name} {told}, {'on each of' if told == fault.words else 'in'} {TRIES} tries. {remedy}"
            )
        reporter.warn(f"{name} {fault.words}; waiting {pause:.3g} s before try {len(faults) + 1} of {TRIES}.")
        time.sleep(pause)


def _followed(request: Request) -> Reply:
    """requests would turn a redirected POST into a GET with no body, and knows too little of where keys may go."""
    url = request.url
    for _ in range(MOST_REDIRECTS + 1):
        _look_up(url)
        headers = requests.structures.CaseInsensitiveDict({"User-Agent": USER_AGENT, **request.headers_for(url)})
        with requests.request(
            "GET" if request.form is None else "POST",
            url,
            data=request.form,
            headers=headers,
            auth=_as_it_is if "Authorization" in headers else None,
            timeout=(CONNECT_SECONDS, request.patience),
            stream=True,
            allow_redirects=False,
        ) as response:
            if response.status_code >= 400:
                raise StatusError(response.status_code, response.headers.get("Retry-After"))
            if not response.is_redirect:
                return Reply(url, _body(response, url, request.most_bytes), response.links.get("next", {}).get("url"))
            try:
                require_http(url := urljoin(url, response.headers["Location"]))
            except ValueError:
                raise ServiceError(f"{shown(request.url)} redirects to no web address. {request.remedy}") from None
            request = replace(request, form=None) if response.status_code == 303 else request
    raise ServiceError(f"{shown(request.url)} redirects in a circle. {request.remedy}")


def _as_it_is(prepared: Any) -> Any:
    """With no `auth`, requests would put ~/.netrc in place of the user's own header."""
    return prepared


def _body(response: requests.Response, url: str, most: int) -> bytes:
    body = bytearray()
    for chunk in response.iter_content(1 << 16):
        body += chunk
        if len(body) > most:
            raise too_big(shown(url), most)
    return bytes(body)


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
