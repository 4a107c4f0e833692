"""Start the server for a workspace's night, and run it until it is stopped."""

import asyncio
import sys
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass

import uvicorn

from scootroute.dispatch.log.database import EventLog
from scootroute.errors import InputError
from scootroute.reporting import Reporter
from scootroute.solve.options import SolverOptions
from scootroute.steps.feed import Feed
from scootroute.steps.night import opened_night
from scootroute.storage.workspace import Workspace
from scootroute.web.server.app import Endpoints, link_to
from scootroute.web.server.bind_address import MAX_CONNECTIONS, direct_url, open_socket, parse_public_url
from scootroute.web.server.guard import Guard
from scootroute.web.server.live_night import LiveNight
from scootroute.web.server.plan_replies import PlanViews
from scootroute.web.server.replanner import Replanner

WATCH_INTERVAL_SECONDS = 0.5  # between looks at what other commands have done
SWITCH_INTERVAL_SECONDS = 0.0005  # for which a replan may hold Python's interpreter lock while a tap waits


@dataclass(frozen=True)
class Address:
    """Where the server listens, and where its links point."""

    host: str = "127.0.0.1"
    port: int | None = None  # None is the last one used, so that the links stay the same
    public_url: str | None = None  # of a proxy in front of the server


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
    """Serve the night until Ctrl-C. `ready` is called with each holder's link, once the links work.

    `renew` has the holders whose old links are to be locked out, or "all".
    """
    reporter = options.reporter
    public_url = None if address.public_url is None else parse_public_url(address.public_url)
    _open_night(workspace, reporter)
    with (
        closing(EventLog(workspace.log_path)) as log,
        open_socket(address.host, address.port, log, reporter) as listener,
    ):
        live = LiveNight(log, Guard())
        base_url = public_url or direct_url(address.host, listener, reporter)
        links = _issue_links(live, base_url, renew)
        replanner = Replanner(workspace, options, documents=log.documents, tiles=tiles)
        endpoints = Endpoints(live=live, views=PlanViews(workspace), replanner=replanner, feed=feed, base_url=base_url)
        config = _server_config(endpoints)

        async def serve_and_watch() -> None:
            watcher = asyncio.create_task(_watch_for_next_plan(workspace, endpoints, live, reporter))
            await uvicorn.Server(config).serve([listener])
            watcher.cancel()

        sys.setswitchinterval(SWITCH_INTERVAL_SECONDS)
        with suppress(KeyboardInterrupt):
            ready(links)
            asyncio.run(serve_and_watch())
        options.interrupted.set()  # stops the search of a replan that is still running


def _open_night(workspace: Workspace, reporter: Reporter) -> None:
    """Make sure that the log has an open night for plan.json, and that the workspace still has its streets."""
    with workspace.locked(reporter), opened_night(workspace, reporter) as night:
        workspace.streets_of(night.first_plan)


def _issue_links(live: LiveNight, base_url: str, renew: Sequence[str]) -> dict[str, str]:
    """Each holder's link, after renewing those that are asked for."""
    renewed_holders = live.holders() if "all" in renew else renew
    for holder in renewed_holders:
        live.token(holder, renew=True)
    return {holder: link_to(base_url, holder, live.token(holder)) for holder in live.holders()}


def _server_config(endpoints: Endpoints) -> uvicorn.Config:
    return uvicorn.Config(
        endpoints.build_app(),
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


async def _watch_for_next_plan(workspace: Workspace, endpoints: Endpoints, live: LiveNight, reporter: Reporter) -> None:
    """Once the night has been retired, open a new one as soon as there is a plan. Each plan.json is tried once."""
    last_tried = None
    while True:
        await asyncio.sleep(WATCH_INTERVAL_SECONDS)
        try:
            if await endpoints.on_night_thread(live.night) is not None:
                continue
            modified = workspace.plan_path.stat().st_mtime_ns
            if modified != last_tried:
                last_tried = modified
                await asyncio.to_thread(_open_night, workspace, reporter)
                reporter.warn("Serving the new plan.")
        except FileNotFoundError:
            continue
        except InputError as error:
            reporter.warn(str(error))
