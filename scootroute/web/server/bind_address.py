"""Open the server's socket, and work out the URL under which phones reach it."""

import ipaddress
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from scootroute.dispatch.log.database import EventLog
from scootroute.errors import InputError
from scootroute.reporting import Reporter

DEFAULT_PORT = 8642
ANY_FREE_PORT = 0
MAX_CONNECTIONS = 2000
UNROUTED_ADDRESS = ("192.0.2.1", 9)  # reserved for documentation by RFC 5737


def open_socket(host: str, port: int | None, log: EventLog, reporter: Reporter) -> socket.socket:
    """Listen on a port, and note it in the log for next time.

    With no port given, this takes the one in the log, so that the links stay the same. If that one is in use, another
    serves for this run only.
    """
    wanted_port = int(log.fact("port") or DEFAULT_PORT) if port is None else port
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        try:
            listener = socket.create_server((host, wanted_port), family=family, backlog=MAX_CONNECTIONS)
        except OSError:
            if port is not None:
                raise
            listener = socket.create_server((host, ANY_FREE_PORT), family=family, backlog=MAX_CONNECTIONS)
            reporter.warn(f"Port {wanted_port} is taken, so these links have another. Is `serve` running already?")
            if log.fact("port") is not None:
                return listener
    except (OSError, TypeError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(
            f"Cannot listen on {host}, port {wanted_port} ({cause.partition(' (')[0]}). "
            "Give another --port, or a --host that is this computer's."
        ) from None
    log.set_fact("port", str(listener.getsockname()[1]))
    return listener


def parse_public_url(url: str) -> str:
    """Check the value of --public-url, and return it without a final slash."""
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and set(url).isdisjoint("?#@ "):
            return url.rstrip("/")
    raise InputError(f"--public-url takes the address that phones use, such as https://night.example.org, not {url!r}.")


def direct_url(host: str, listener: socket.socket, reporter: Reporter) -> str:
    """The URL of the socket itself, for links that go through no proxy."""
    bound_host, port = listener.getsockname()[:2]
    bound_address = ipaddress.ip_address(bound_host)
    if bound_address.is_unspecified:  # all interfaces
        host = _address_on_the_network()
    if not bound_address.is_loopback:
        reporter.warn("These links are plain HTTP, which others on the network can read. See --public-url for HTTPS.")
    if ":" in host:
        host = f"[{host}]"
    return f"http://{host}:{port}"


def _address_on_the_network() -> str:
    """This computer's address as others see it, or failing that, its name."""
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect(UNROUTED_ADDRESS)  # nothing is sent; the system only picks the interface that it would use
        return str(probe.getsockname()[0])
    return socket.gethostname()
