"""What really went wrong with a request, and whether another try may go better."""

import errno
import re
import socket
import ssl
from collections.abc import Iterator
from dataclasses import dataclass
from http.client import HTTPException

import requests

BUSY = (408, 429, 500, 502, 503, 504)
PROXY_REMEDY = "Check HTTPS_PROXY and HTTP_PROXY, which take the form http://user:password@host:port."
CERTIFICATE_REMEDY = (
    "Check the address and this computer's clock. If your network signs its own, set REQUESTS_CA_BUNDLE."
)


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
    pass


@dataclass(frozen=True)
class Fault:
    words: str  # to follow the server's name
    may_pass: bool = True
    remedy: str = ""  # if it is not the service's usual one
    is_busy: bool = False  # or otherwise unwilling, so that another server would do


def fault_of(error: BaseException, patience: float) -> Fault:
    causes = list(_causes(error))

    def first(*kinds: type[BaseException]) -> BaseException | None:
        return next((it for it in causes if isinstance(it, kinds)), None)

    if isinstance(error, StatusError):
        return _of_status(error)
    if tunnel := re.search(r"Tunnel connection failed: (\d{3})", " ".join(map(str, causes))):
        status = int(tunnel[1])
        refusal = Fault(f"was not reached, as the proxy answered HTTP {status}", status in BUSY, PROXY_REMEDY)
        return _of_status(StatusError(status)) if status == 407 else refusal
    if first(requests.exceptions.ProxyError):
        return Fault("was not reached, as the proxy did not take the connection", remedy=PROXY_REMEDY)
    if slow := first(SlowLookUpError):
        return Fault(f"was not reached, as looking its name up took over {slow.args[0]:g} s")
    if unknown := first(socket.gaierror):
        return Fault(
            "was not found by name, so it is misspelt or you are offline", unknown.args[:1] == (socket.EAI_AGAIN,)
        )
    if isinstance(invalid := first(ssl.SSLCertVerificationError), ssl.SSLCertVerificationError):
        return Fault(f"has no valid certificate ({invalid.verify_message.rstrip('.')})", False, CERTIFICATE_REMEDY)
    if first(requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        return Fault("broke off its reply")
    if first(requests.ConnectTimeout):
        return Fault("did not take the connection in time")
    if any("handshake" in str(it) for it in causes if isinstance(it, TimeoutError)):
        return Fault("did not finish the TLS handshake in time")
    if first(requests.ReadTimeout, TimeoutError):
        return Fault(f"did not answer within {patience:.0f} s", False, is_busy=True)
    if first(ssl.SSLEOFError, ssl.SSLZeroReturnError):
        return Fault("closed the connection before its reply, during or after the TLS handshake")
    if tls := first(ssl.SSLError):
        return Fault(
            f"could not agree on TLS ({getattr(tls, 'reason', None) or 'no reason given'}); it may take http://", False
        )
    if first(ConnectionRefusedError):
        return Fault("refused the connection")
    if first(ConnectionError):
        return Fault("dropped the connection")
    if first(HTTPException):
        return Fault("did not answer in HTTP", False)
    if any(getattr(it, "errno", None) in (errno.ENETUNREACH, errno.ENETDOWN, errno.EHOSTUNREACH) for it in causes):
        return Fault("has no route from here, so you may be offline", False)
    return Fault(f"could not be asked ({type(causes[-1]).__name__})", False)


def _of_status(error: StatusError) -> Fault:
    if error.status == 407:
        return Fault("was not reached, as the proxy asks for a login (HTTP 407)", False, PROXY_REMEDY)
    quotation = f" with the error {error.complaint!r}" if error.complaint else ""
    is_busy = error.is_busy or error.status in BUSY
    return Fault(f"answered HTTP {error.status}{quotation}", may_pass=is_busy, is_busy=is_busy)


def _causes(error: BaseException) -> Iterator[BaseException]:
    """requests and urllib3 wrap the real one several times, each in its own way."""
    waiting, seen = [error], set[int]()
    while waiting:
        if id(it := waiting.pop(0)) not in seen:
            seen.add(id(it))
            yield it
            inner = (it.__cause__, it.__context__, getattr(it, "reason", None), *it.args)
            waiting += [each for each in inner if isinstance(each, BaseException)]
