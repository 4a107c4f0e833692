"""Work out what really went wrong with a request, and whether another try may go better."""

import errno
import re
import socket
import ssl
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPException
from typing import TypeVar

import requests

BUSY_STATUSES = (408, 429, 500, 502, 503, 504)
NO_ROUTE_ERRNOS = (errno.ENETUNREACH, errno.ENETDOWN, errno.EHOSTUNREACH)
PROXY_REMEDY = "Check HTTPS_PROXY and HTTP_PROXY, which take the form http://user:password@host:port."
CERTIFICATE_REMEDY = (
    "Check the address and this computer's clock. If your network signs its own, set REQUESTS_CA_BUNDLE."
)

Error = TypeVar("Error", bound=BaseException)


@dataclass(eq=False)
class StatusError(Exception):
    """A server answered, but with a failure."""

    status: int
    retry_after: str | None = None
    complaint: str = ""  # the server's own words, if it gave any
    is_busy: bool = False  # by the complaint, whatever the status

    @classmethod
    def of(cls, response: requests.Response, *, complaint: str = "", is_busy: bool = False) -> "StatusError":
        return cls(response.status_code, response.headers.get("Retry-After"), complaint, is_busy)


class SlowLookUpError(OSError):
    """Looking a host's name up took too long. The one argument is the limit in seconds."""


@dataclass(frozen=True)
class Fault:
    """Why one try failed, in words for the user."""

    description: str  # to follow the server's name
    is_transient: bool  # another try may succeed
    remedy: str = ""  # if it is not the service's usual one
    is_busy: bool = False  # or otherwise unwilling, so that another server would do


class _Causes:
    """An error and all that it wraps, outermost first. requests and urllib3 each wrap errors in their own way."""

    def __init__(self, error: BaseException) -> None:
        self.errors: list[BaseException] = []
        queue = [error]
        while queue:
            cause = queue.pop(0)
            if any(cause is seen for seen in self.errors):
                continue
            self.errors.append(cause)
            wrapped = (cause.__cause__, cause.__context__, getattr(cause, "reason", None), *cause.args)
            queue += [inner for inner in wrapped if isinstance(inner, BaseException)]

    def include(self, *kinds: type[BaseException]) -> bool:
        return any(isinstance(cause, kinds) for cause in self.errors)

    def first(self, kind: type[Error]) -> Error | None:
        return next((cause for cause in self.errors if isinstance(cause, kind)), None)


def diagnose(error: BaseException, timeout_seconds: float) -> Fault:
    """Name the fault behind an error. One error has causes of many kinds, so the most telling are looked for first."""
    if isinstance(error, StatusError):
        return _status_fault(error)
    causes = _Causes(error)
    return (
        _proxy_fault(causes)
        or _look_up_fault(causes)
        or _certificate_fault(causes)
        or _broken_reply_fault(causes)
        or _timeout_fault(causes, timeout_seconds)
        or _tls_fault(causes)
        or _connection_fault(causes)
        or Fault(f"could not be asked ({type(causes.errors[-1]).__name__})", is_transient=False)
    )


def _status_fault(error: StatusError) -> Fault:
    if error.status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        description = "was not reached, as the proxy asks for a login (HTTP 407)"
        return Fault(description, is_transient=False, remedy=PROXY_REMEDY)
    quotation = f" with the error {error.complaint!r}" if error.complaint else ""
    is_busy = error.is_busy or error.status in BUSY_STATUSES
    return Fault(f"answered HTTP {error.status}{quotation}", is_transient=is_busy, is_busy=is_busy)


def _proxy_fault(causes: _Causes) -> Fault | None:
    # The status of a refused HTTPS tunnel is only to be had from the text of the error.
    refused_tunnel = re.search(r"Tunnel connection failed: (\d{3})", " ".join(map(str, causes.errors)))
    if refused_tunnel:
        status = int(refused_tunnel[1])
        if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            return _status_fault(StatusError(status))
        description = f"was not reached, as the proxy answered HTTP {status}"
        return Fault(description, is_transient=status in BUSY_STATUSES, remedy=PROXY_REMEDY)
    if causes.include(requests.exceptions.ProxyError):
        description = "was not reached, as the proxy did not take the connection"
        return Fault(description, is_transient=True, remedy=PROXY_REMEDY)
    return None


def _look_up_fault(causes: _Causes) -> Fault | None:
    slow_look_up = causes.first(SlowLookUpError)
    if slow_look_up is not None:
        seconds = slow_look_up.args[0]
        return Fault(f"was not reached, as looking its name up took over {seconds:g} s", is_transient=True)
    failed_look_up = causes.first(socket.gaierror)
    if failed_look_up is not None:
        is_transient = failed_look_up.args[:1] == (socket.EAI_AGAIN,)
        return Fault("was not found by name, so it is misspelt or you are offline", is_transient)
    return None


def _certificate_fault(causes: _Causes) -> Fault | None:
    error = causes.first(ssl.SSLCertVerificationError)
    if error is None:
        return None
    reason = error.verify_message.rstrip(".")
    return Fault(f"has no valid certificate ({reason})", is_transient=False, remedy=CERTIFICATE_REMEDY)


def _broken_reply_fault(causes: _Causes) -> Fault | None:
    if causes.include(requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        return Fault("broke off its reply", is_transient=True)
    return None


def _timeout_fault(causes: _Causes, timeout_seconds: float) -> Fault | None:
    if causes.include(requests.ConnectTimeout):
        return Fault("did not take the connection in time", is_transient=True)
    if any(isinstance(cause, TimeoutError) and "handshake" in str(cause) for cause in causes.errors):
        return Fault("did not finish the TLS handshake in time", is_transient=True)
    if causes.include(requests.ReadTimeout, TimeoutError):
        return Fault(f"did not answer within {timeout_seconds:.0f} s", is_transient=False, is_busy=True)
    return None


def _tls_fault(causes: _Causes) -> Fault | None:
    if causes.include(ssl.SSLEOFError, ssl.SSLZeroReturnError):
        return Fault("closed the connection before its reply, during or after the TLS handshake", is_transient=True)
    error = causes.first(ssl.SSLError)
    if error is not None:
        reason = getattr(error, "reason", None) or "no reason given"
        return Fault(f"could not agree on TLS ({reason}); it may take http://", is_transient=False)
    return None


def _connection_fault(causes: _Causes) -> Fault | None:
    if causes.include(ConnectionRefusedError):
        return Fault("refused the connection", is_transient=True)
    if causes.include(ConnectionError):
        return Fault("dropped the connection", is_transient=True)
    if causes.include(HTTPException):
        return Fault("did not answer in HTTP", is_transient=False)
    if any(getattr(cause, "errno", None) in NO_ROUTE_ERRNOS for cause in causes.errors):
        return Fault("has no route from here, so you may be offline", is_transient=False)
    return None
