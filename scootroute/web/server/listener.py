"""Listen, say where, and serve until stopped."""

import asyncio
import ipaddress
import socket
import sys
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

import uvicorn

from scootroute.dispatch.log.database import EventLog
from scootroute.errors import InputError
from scootroute.reporting import Reporter
from scootroute.solve.options import SolverOptions
from scootroute.steps.feed import Feed
from scootroute.steps.night import opened_night
from scootroute.storage.workspace import Workspace
from scootroute.web.server.app import Endpoints, link_to
from scootroute.web.server.guard import Guard
from scootroute.web.server.live_night import LiveNight
from scootroute.web.server.replanner import Replanner
from scootroute.web.server.views import PlanViews

USUAL_PORT = 8642
MAX_CONNECTIONS = 2000
LOOK_AGAIN = 0.5  # seconds between looks at what other commands have done
TURN = 0.0005  # seconds for which a replan may keep Python from the taps


@dataclass(frozen=True)
class Address:
    host: str = "127.0.0.1"
    port: int | None = None  # None is the last one used, so that links stay the same
    public_url: str | None = None


def serve_night(
    workspace: Workspace,
    address: Address,
    feed: Feed,
    options: SolverOptions,
    ready: Callable[[dict[str, str]], None],
    *,
    renew: Sequence[str] = (),
    tiles: str | None = None,
) -> None:
    """`ready` is given each holder's link, once they work."""
    reporter, public = options.reporter, _checked(address.public_url)
    _open_night(workspace, reporter)
    with closing(EventLog(workspace.log_path)) as log, _listening(address, log, reporter) as listener:
        live, base = LiveNight(log, Guard()), public or _own_url(address.host, listener, reporter)
        for holder in live.holders() if "all" in renew else renew:
            live.token(holder, renew=True)
        links = {holder: link_to(base, holder, live.token(holder)) for holder in live.holders()}
        site = Endpoints(live, PlanViews(workspace), Replanner(workspace, options, log.documents, tiles), feed, base)
        config = uvicorn.Config(
            site.app(),
            http="h11",
            ws="none",
            lifespan="off",
            access_log=False,
            log_level="error",
            server_header=False,
            limit_concurrency=MAX_CONNECTIONS,
            timeout_keep_alive=30,
            timeout_graceful_shutdown=3,
        )

        async def run() -> None:
            watching = asyncio.create_task(_watch(workspace, site, reporter))
            await uvicorn.Server(config).serve([listener])
            watching.cancel()

        sys.setswitchinterval(TURN)
        with suppress(KeyboardInterrupt):
            ready(links)
            asyncio.run(run())
        options.interrupted.set()


def _open_night(workspace: Workspace, reporter: Reporter) -> None:
    with workspace.held(reporter), opened_night(workspace, reporter) as night:
        workspace.streets_of(night.first)


async def _watch(workspace: Workspace, site: Endpoints, reporter: Reporter) -> None:
    """Takes up the next plan once a night has been retired."""
    tried = None
    while True:
        await asyncio.sleep(LOOK_AGAIN)
        try:
            if (
                await site.on_night(site.live.night) is None
                and (stamp := workspace.plan_path.stat().st_mtime_ns) != tried
            ):
                tried = stamp
                await asyncio.to_thread(_open_night, workspace, reporter)
                reporter.warn("Serving the new plan.")
        except FileNotFoundError:
            continue
        except InputError as error:
            reporter.warn(str(error))


def _checked(url: str | None) -> str | None:
    with suppress(ValueError):
        parts = urlsplit(url or "")
        if url is None or (parts.scheme in ("http", "https") and parts.hostname and not set(url) & set("?#@ ")):
            return url and url.rstrip("/")
    raise InputError(f"--public-url takes the address that phones use, such as https://night.example.org, not {url!r}.")


def _listening(address: Address, log: EventLog, reporter: Reporter) -> socket.socket:
    host, port = address.host, int(log.fact("port") or USUAL_PORT) if address.port is None else address.port
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        try:
            listener = socket.create_server((host, port), family=family, backlog=MAX_CONNECTIONS)
        except OSError:
            if address.port is not None:
                raise
            listener = socket.create_server((host, 0), family=family, backlog=MAX_CONNECTIONS)
            reporter.warn(f"Port {port} is taken, so these links have another. Is `serve` running already?")
            if log.fact("port") is not None:
                return listener
    except (OSError, TypeError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(
            f"Cannot listen on {host}, port {port} ({cause.partition(' (')[0]}). Give another --port, or a --host that "
            "is this computer's."
        ) from None
    log.set_fact("port", str(listener.getsockname()[1]))
    return listener


def _own_url(host: str, listener: socket.socket, reporter: Reporter) -> str:
    bound, port = listener.getsockname()[:2]
    if ipaddress.ip_address(bound).is_unspecified:
        host = _address_on_the_network()
    if not ipaddress.ip_address(bound).is_loopback:
        reporter.warn("These links are plain HTTP, which others on the network can read. See --public-url for HTTPS.")
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def _address_on_the_network() -> str:
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect(("192.0.2.1", 9))  # nothing is sent; the system only picks the interface that it would use
        return str(probe.getsockname()[0])
    return socket.gethostname()
