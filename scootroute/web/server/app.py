"""The server's routes. The pages hold no data, and everything under /api takes a token.

Handlers do no work on the event loop. One thread holds the night and records taps, a second one builds the large
replies, and a replan gets a third, so that a tap never waits for either of those.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, TypeVar

import segno
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from scootroute.dispatch.orders import Orders
from scootroute.errors import InputError
from scootroute.ingest.sources import Upload
from scootroute.model.clock import parse_duration
from scootroute.steps.feed import Feed
from scootroute.web.pages.board.page import board_page
from scootroute.web.pages.driver.page import driver_page
from scootroute.web.pages.shared.html import asset
from scootroute.web.server.batches import Batches
from scootroute.web.server.bodies import (
    MAX_FEED_BYTES,
    OrdersBody,
    TapsBody,
    UndoBody,
    WithdrawBody,
    read_bytes,
    read_json,
)
from scootroute.web.server.guard import DISPATCHER, RefusalError
from scootroute.web.server.live_night import NO_NIGHT, LiveNight, PhoneRequest
from scootroute.web.server.plan_replies import PlanViews
from scootroute.web.server.replanner import Replanner
from scootroute.web.server.responses import COMMON_HEADERS, Handler, error_response, json_endpoint, page_endpoint

MAX_TAPS = 100  # in one request
MAX_VANS_ADDED = 100  # by one order
MAX_PLAN_DIGITS = 17
QR_MODULE_PIXELS = 6

Result = TypeVar("Result")


def link_to(base_url: str, holder: str, token: str) -> str:
    """The link to a holder's page. The token is in the fragment, which a browser sends to nobody by itself."""
    page = DISPATCHER if holder == DISPATCHER else f"van-{holder}"
    return f"{base_url}/{page}#{token}"


class Endpoints:
    """The handlers of all routes. docs/serving.md describes their bodies and replies."""

    def __init__(self, *, live: LiveNight, views: PlanViews, replanner: Replanner, feed: Feed, base_url: str) -> None:
        """`feed` has the sources that `serve` was given, if any, and says how to read an upload."""
        self._live = live
        self._guard = live.guard
        self._views = views
        self._replanner = replanner
        self._feed = feed
        self._base_url = base_url
        self._night_thread = ThreadPoolExecutor(max_workers=1)
        self._view_thread = ThreadPoolExecutor(max_workers=1)
        self._phone_requests = Batches[PhoneRequest, Any](lambda requests: self.on_night_thread(live.answer, requests))

    def build_app(self) -> Starlette:
        def api(path: str, handler: Handler, *methods: str) -> Route:
            return Route(f"/api/{path}", json_endpoint(handler), methods=methods)

        routes = [
            Route("/dispatcher", page_endpoint(board_page())),
            Route("/van-{van:int}", page_endpoint(driver_page({}, "scootroute", is_live=True))),
            Route("/worker.js", _service_worker),
            api("streets", self._base_map, "GET"),
            api("vans/{van:int}", self._van_state, "GET"),
            api("vans/{van:int}/sheet", self._sheet, "GET"),
            api("vans/{van:int}/taps", self._record_taps, "POST"),
            api("night", self._progress, "GET"),
            api("routes", self._routes, "GET"),
            api("links/{holder}", self._link, "GET", "POST"),
            api("orders", self._give_orders, "POST"),
            api("feed", self._upload_feed, "POST"),
            api("withdraw", self._withdraw, "POST"),
            api("undo", self._undo, "POST"),
        ]
        app = Starlette(routes=routes, exception_handlers={HTTPException: _no_such_page})
        app.router.redirect_slashes = False
        return app

    async def on_night_thread(self, method: Callable[..., Result], *arguments: Any) -> Result:
        """Call a method of the `LiveNight` on the one thread that may use it."""
        return await asyncio.get_running_loop().run_in_executor(self._night_thread, method, *arguments)

    async def _on_view_thread(self, method: Callable[..., bytes], *arguments: Any) -> bytes:
        """Call a method of the `PlanViews` with the present plans."""
        plans = self._live.plans
        if plans is None:
            raise InputError(NO_NIGHT)
        return await asyncio.get_running_loop().run_in_executor(self._view_thread, method, plans, *arguments)

    # For the drivers

    async def _base_map(self, request: Request) -> bytes:
        self._guard.admit(request, required_holder=None)
        return await self._on_view_thread(self._views.base_map)

    async def _van_state(self, request: Request) -> Any:
        van = request.path_params["van"]
        holder = self._guard.admit(request, str(van))
        plan_text = request.query_params.get("plan", "")
        plan_on_phone = None
        if holder != DISPATCHER and plan_text.isdecimal() and len(plan_text) <= MAX_PLAN_DIGITS:
            plan_on_phone = int(plan_text)
        return await self._phone_requests.answer(PhoneRequest(van, taps=(), plan_on_phone=plan_on_phone))

    async def _sheet(self, request: Request) -> bytes:
        van = request.path_params["van"]
        self._guard.admit(request, str(van))
        return await self._on_view_thread(self._views.sheet, van)

    async def _record_taps(self, request: Request) -> Any:
        van = request.path_params["van"]
        holder = self._guard.admit(request, str(van))
        taps = (await read_json(request, TapsBody)).taps
        if len(taps) > MAX_TAPS:
            raise RefusalError(413, f"Send at most {MAX_TAPS} taps at once.")
        self._guard.holder_rates.spend(holder, max(0, len(taps) - 1))  # `admit` has counted the first
        plan_on_phone = taps[-1].plan if taps else None
        return await self._phone_requests.answer(PhoneRequest(van, taps, plan_on_phone))

    # For the dispatcher

    async def _progress(self, request: Request) -> Any:
        self._guard.admit(request, DISPATCHER)
        # The job is read first, so that a reply which says that the job has finished also has its plan.
        job = self._replanner.job
        job_data = job.as_json() if job else None
        progress = await self.on_night_thread(self._live.progress)
        return progress | {"job": job_data, "hasFeed": bool(self._feed.sources)}

    async def _routes(self, request: Request) -> bytes:
        self._guard.admit(request, DISPATCHER)
        return await self._on_view_thread(self._views.routes)

    async def _link(self, request: Request) -> Any:
        """A holder's link and its QR code. A POST renews the link first."""
        self._guard.admit(request, DISPATCHER)
        holder = request.path_params["holder"]
        renew = request.method == "POST"
        token = await self.on_night_thread(self._live.token, holder, renew)
        url = link_to(self._base_url, holder, token)
        return {"url": url, "code": segno.make(url).png_data_uri(scale=QR_MODULE_PIXELS)}

    async def _give_orders(self, request: Request) -> Any:
        self._guard.admit(request, DISPATCHER)
        body = await read_json(request, OrdersBody)
        if body.feed and not self._feed.sources:
            raise InputError("`serve` was given no feed to read. Start it with one, or upload a file.")
        van_count = len(await self.on_night_thread(self._live.holders)) - 1  # less the dispatcher
        if body.vans is not None and body.vans > van_count + MAX_VANS_ADDED:
            raise InputError(f"Add at most {MAX_VANS_ADDED} vans at once.")
        orders = Orders(
            vans_out=() if body.van_out is None else (body.van_out,),
            vans=body.vans,
            like=body.like,
            shift=None if body.shift is None else parse_duration(body.shift, "A shift"),
            undo=body.undo,
        )
        return self._start_replan(request, orders, self._feed if body.feed else None)

    async def _upload_feed(self, request: Request) -> Any:
        self._guard.admit(request, DISPATCHER)
        upload = Upload("The uploaded file", await read_bytes(request, MAX_FEED_BYTES))
        return self._start_replan(request, Orders(), replace(self._feed, sources=[upload]))

    async def _withdraw(self, request: Request) -> Any:
        self._guard.admit(request, DISPATCHER)
        body = await read_json(request, WithdrawBody)
        await self.on_night_thread(self._live.withdraw, body.id)
        return {}

    async def _undo(self, request: Request) -> Any:
        self._guard.admit(request, DISPATCHER)
        body = await read_json(request, UndoBody)
        if await self.on_night_thread(self._live.undo_without_replan, body.number):
            return {}
        return self._start_replan(request, Orders(undo_events=(body.number,)))

    def _start_replan(self, request: Request, orders: Orders, feed: Feed | None = None) -> dict[str, str]:
        orders = replace(orders, force="force" in request.query_params)
        return {"job": self._replanner.start(orders, feed)}


async def _service_worker(_request: Request) -> Response:
    return Response(asset("driver/worker.js"), headers=COMMON_HEADERS, media_type="text/javascript")


async def _no_such_page(_request: Request, error: Exception) -> Response:
    status = getattr(error, "status_code", 404)
    return error_response(status, "There is nothing here. Open a link that `scootroute serve` printed.")
