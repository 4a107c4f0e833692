"""Let osmnx send a request, and take the response from it unread.

Only osmnx's public functions and settings are used. Two callbacks that osmnx passes on to requests do the rest:

- The `auth` callback runs just before the request leaves. osmnx has read its settings by then, so the callback restores
  them. It also undoes osmnx's pinning of the server to one address, so that a host's other addresses are still tried.
- The response hook raises as soon as the headers arrive. osmnx therefore never retries a 429 or 504 without end, and
  never holds a whole reply in memory. `http_client.download` then applies our retries and limits to the response.
"""

import math
import socket
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, NoReturn

import requests

from scootroute import http_client
from scootroute.errors import ServiceError

# A notebook may have changed any of osmnx's settings, so each one that shapes a request is set here.
COMMON_SETTINGS = {
    "default_crs": "epsg:4326",
    "doh_url_template": None,  # otherwise osmnx asks Google's name server when a look-up fails
    "http_accept_language": "en",
    "http_referer": http_client.USER_AGENT,
    "http_user_agent": http_client.USER_AGENT,
    "max_query_area_size": math.inf,  # the caller cuts the area into tiles, so that one call is one request
    "nominatim_key": None,
    "overpass_rate_limit": False,  # otherwise osmnx waits a minute in silence for a server with no status page
    "use_cache": False,
}

_settings_lock = threading.Lock()


class _ResponseArrived(Exception):
    """Carries a response out of the osmnx function that asked for it."""

    def __init__(self, response: requests.Response) -> None:
        super().__init__()
        self.response = response


def send_with_osmnx(
    request: http_client.Request, call: Callable[[Any], object], settings: Mapping[str, Any]
) -> requests.Response:
    """Run `call(osmnx)` up to its first request, and return the response with its body still to be read.

    `settings` are osmnx settings for this call alone. After a redirect, the request goes to `request.url` instead.
    A server's URL in `settings` must have no login, or osmnx takes the user name for the host and looks that name up.
    """
    import osmnx

    with ExitStack() as global_changes:

        def before_sending(prepared: requests.PreparedRequest) -> requests.PreparedRequest:
            global_changes.close()
            _readdress(prepared, request)
            return prepared

        options = {
            "auth": before_sending,
            "hooks": {"response": _interrupt_osmnx},
            "stream": True,
            "allow_redirects": False,
        }
        for_requests = {"requests_kwargs": options, "requests_timeout": request.timeouts}
        global_changes.enter_context(_changed_settings(osmnx.settings, {**COMMON_SETTINGS, **for_requests, **settings}))
        try:
            call(osmnx)
        except _ResponseArrived as arrival:
            return arrival.response
    raise ServiceError(f"osmnx {osmnx.__version__} sent no request. Install osmnx 2.1, or give `fetch` an extract.")


@contextmanager
def _changed_settings(osmnx_settings: Any, changes: Mapping[str, Any]) -> Iterator[None]:
    """Change osmnx's global settings, then restore them and the name look-up that osmnx replaces."""
    with _settings_lock:
        previous = {name: getattr(osmnx_settings, name) for name in changes}
        previous_look_up = socket.getaddrinfo
        try:
            vars(osmnx_settings).update(changes)
            yield
        finally:
            vars(osmnx_settings).update(previous)
            socket.getaddrinfo = previous_look_up


def _readdress(prepared: requests.PreparedRequest, request: http_client.Request) -> None:
    """Apply any redirect to the request that osmnx has built, and add the login from ~/.netrc or the URL."""
    if request.is_redirected:
        prepared.prepare_url(http_client.without_login(request.url), None)
    if request.is_forced_to_get:
        prepared.method = "GET"
        prepared.body = None
        prepared.headers.pop("Content-Length", None)
        prepared.headers.pop("Content-Type", None)
    login = requests.utils.get_netrc_auth(request.url) or requests.utils.get_auth_from_url(request.url)
    if any(login):
        requests.auth.HTTPBasicAuth(*login)(prepared)


def _interrupt_osmnx(response: requests.Response, **_options: Any) -> NoReturn:
    raise _ResponseArrived(response)
