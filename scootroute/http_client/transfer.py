"""Make one try at a request: look the host up, follow redirects and read the body, all within the request's limits."""

import socket
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from http import HTTPStatus
from itertools import chain
from typing import TypeVar
from urllib.parse import urljoin, urlsplit

import requests

from scootroute.errors import ServiceError
from scootroute.files import size_limit_error
from scootroute.http_client.faults import SlowLookUpError, StatusError
from scootroute.http_client.messages import Reply, Request, redact_url, require_http

MAX_REDIRECTS = 5
LOOK_UP_SECONDS = 10.0
CHUNK_BYTES = 1 << 16
OPENING_BYTES = 4096  # enough to hold the message on an error page

Result = TypeVar("Result")


def try_once(request: Request) -> Reply:
    """Get the reply, or raise whatever went wrong. The time-out covers the whole try, however slowly a server sends."""
    return _run_with_timeout(lambda: _follow_redirects(request), request.timeout)


def _follow_redirects(request: Request) -> Reply:
    """Send a request, and again to each address that it is redirected to.

    requests could do this, but would turn a POST into a GET with no body, and knows too little of where keys may go.
    """
    server = redact_url(request.url)
    for _ in range(MAX_REDIRECTS + 1):
        _require_prompt_look_up(request.url)
        with request.send(request) as response:
            if not response.is_redirect:
                body = _read_body(response, request)
                next_page = response.links.get("next", {}).get("url")
                return Reply(request.url, body, next_page)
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
    """Yield the body in chunks, and raise as soon as it is over the request's limit."""
    received = 0
    for chunk in response.iter_content(CHUNK_BYTES):
        received += len(chunk)
        if received > request.max_bytes:
            raise size_limit_error(redact_url(request.url), request.max_bytes)
        yield chunk


def _require_prompt_look_up(url: str) -> None:
    """Look the host's name up beforehand, since a dead name server can stall for longer than requests' time-outs."""
    if requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url)):
        return  # the proxy looks the name up
    try:
        _run_with_timeout(lambda: socket.getaddrinfo(urlsplit(url).hostname, None), LOOK_UP_SECONDS)
    except TimeoutError:
        raise SlowLookUpError(LOOK_UP_SECONDS) from None


def _run_with_timeout(work: Callable[[], Result], seconds: float) -> Result:
    """Run a function in a thread, and raise TimeoutError if it is late. The thread is then left to end by itself."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome.result(seconds)
