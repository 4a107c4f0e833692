"""What every request shares: our name, time-outs, and a few retries that are shown."""

import email.utils
import math
import socket
import threading
import time
import urllib.request
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from scootroute import __version__
from scootroute.errors import InputError, ServiceError
from scootroute.reporting import Reporter

USER_AGENT = f"scootroute/{__version__} (route planner for collecting e-scooters)"
TRIES = 3
CONNECT_SECONDS = 2.0  # short, so that being offline is reported within five seconds
LONGEST_WAIT = 300
BUSY = (429, 500, 502, 503, 504)

Result = TypeVar("Result")


class StatusError(Exception):
    def __init__(self, response: requests.Response) -> None:
        self.status, self.retry_after = response.status_code, response.headers.get("Retry-After")


def require_success(response: requests.Response, **_unused: Any) -> None:
    """Also serves as a requests response hook."""
    if response.status_code >= 400:
        raise StatusError(response)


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


def with_retries(
    request: Callable[[], Result], url: str, *, patience: float, wait: float, remedy: str, reporter: Reporter
) -> Result:
    """`patience` bounds each try, however the server drips; `wait` applies when it sends no Retry-After."""
    require_http(url)
    name = shown(url)
    for attempt in range(1, TRIES + 1):
        try:
            _resolve(url)
            return _within(patience, request)
        except StatusError as error:
            fault = f"answered HTTP {error.status}"
            if error.status not in BUSY:
                raise ServiceError(f"{name} {fault}. {remedy}") from None
            pause = _seconds_asked(error.retry_after, wait)
        except (TimeoutError, requests.ReadTimeout):
            raise ServiceError(f"{name} did not answer within {patience:.0f} s. {remedy}") from None
        except requests.exceptions.SSLError:
            raise ServiceError(f"{name} has no valid certificate, so it was not used. {remedy}") from None
        except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
            fault, pause = "broke off its reply", 1
        except (requests.RequestException, OSError, UnicodeError):
            raise ServiceError(f"{name} cannot be reached; you may be offline. {remedy}") from None
        if pause > LONGEST_WAIT:
            raise ServiceError(f"{name} {fault} and asks for a wait of {pause / 60:.0f} minutes. {remedy}")
        if attempt < TRIES:
            reporter.warn(f"{name} {fault}; waiting {pause:.0f} s before try {attempt + 1} of {TRIES}.")
            time.sleep(pause)
    raise ServiceError(f"{name} {fault} on each of {TRIES} tries. {remedy}")


def _resolve(url: str) -> None:
    """A dead name server can stall a look-up for half a minute, and no requests time-out covers that."""
    if not urllib.request.getproxies():
        try:
            _within(CONNECT_SECONDS, lambda: socket.getaddrinfo(urlsplit(url).hostname, None))
        except TimeoutError:
            raise socket.gaierror from None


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
