"""How the server's answers are encoded, and the headers that keep its pages and tokens private."""

import base64
import gzip
import hashlib
import json
import re
from collections.abc import Awaitable, Callable
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from scootroute.errors import InputError
from scootroute.web.server.guard import RefusalError

JSON_TYPE = "application/json"
COMPRESSION_LEVEL = 5
COMMON_HEADERS = {"Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}
HEADERS_BY_STATUS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "2"}}

Handler = Callable[[Request], Awaitable[Any]]


def json_text(document: Any) -> str:
    return json.dumps(document, separators=(",", ":"), allow_nan=False)


def compress(text: str) -> bytes:
    return gzip.compress(text.encode(), COMPRESSION_LEVEL)


def json_endpoint(handler: Handler) -> Handler:
    """Wrap a handler that returns a JSON value, or bytes of gzipped JSON. Its refusals become error responses."""

    async def respond(request: Request) -> Response:
        try:
            result = await handler(request)
        except RefusalError as error:
            return error_response(error.status, str(error))
        except InputError as error:
            return error_response(400, str(error))
        if isinstance(result, bytes):
            return _compressed_response(request, result, JSON_TYPE, COMMON_HEADERS)
        return Response(json_text(result), headers=COMMON_HEADERS, media_type=JSON_TYPE)

    return respond


def page_endpoint(html: str) -> Handler:
    """A handler that serves a fixed page."""
    content = compress(html)
    headers = COMMON_HEADERS | {"Content-Security-Policy": _content_security_policy(html), "Cache-Control": "no-cache"}

    async def respond(request: Request) -> Response:
        return _compressed_response(request, content, "text/html", headers)

    return respond


def error_response(status: int, message: str) -> Response:
    headers = COMMON_HEADERS | HEADERS_BY_STATUS.get(status, {})
    return Response(json_text({"error": message}), status_code=status, headers=headers, media_type=JSON_TYPE)


def _compressed_response(request: Request, gzipped: bytes, media_type: str, headers: dict[str, str]) -> Response:
    """Send gzipped content as it is, or unpacked if the client does not accept gzip."""
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return Response(gzipped, headers=headers | {"Content-Encoding": "gzip"}, media_type=media_type)
    return Response(gzip.decompress(gzipped), headers=headers, media_type=media_type)


def _content_security_policy(html: str) -> str:
    """A policy under which only the page's own scripts run, and they reach only this server."""
    script_hashes = []
    for script in re.findall("<script>(.*?)</script>", html, re.DOTALL):
        digest = hashlib.sha256(script.encode()).digest()
        script_hashes.append(f"'sha256-{base64.b64encode(digest).decode()}'")
    return (
        f"default-src 'none'; script-src {' '.join(script_hashes)}; style-src 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
