"""The server's addresses. Pages hold no data, and all that is under /api takes a token."""

import asyncio
import gzip
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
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
from scootroute.storage.documents import from_json
from scootroute.web.pages.board.page import board_page
from scootroute.web.pages.driver.page import driver_page
from scootroute.web.pages.shared.html import asset
from scootroute.web.server.batches import Batches
from scootroute.web.server.guard import DISPATCHER, HEADERS, MAX_FEED_BYTES, RefusalError, body_of, json_of, policy_for
from scootroute.web.server.live_night import NO_NIGHT, LiveNight, PhoneRequest
from scootroute.web.server.replanner import Replanner
from scootroute.web.server.taps import MAX_TAPS, Tap
from scootroute.web.server.views import PlanViews, as_text, zipped

MAX_VANS_ADDED = 100  # by one order

Result = TypeVar("Result")
Handler = Callable[[Request], Awaitable[Any]]


def link_to(base: str, holder: str, token: str) -> str:
    return f"{base}/{holder if holder == DISPATCHER else f'van-{holder}'}#{token}"


@dataclass(frozen=True)
class _Order:
    feed: bool = False
    undo: bool = False
    vanOut: int | None = None
    vans: int | None = None
    like: int | None = None
    shift: str | None = None


@dataclass(frozen=True)
class _Taps:
    taps: tuple[Tap, ...]


@dataclass(frozen=True)
class _Scooter:
    id: str


@dataclass(frozen=True)
class _Event:
    number: int


class Endpoints:
    def __init__(self, live: LiveNight, views: PlanViews, replanner: Replanner, feed: Feed, base: str) -> None:
        """`feed` has the sources that `serve` was given, if any, and how to read an upload."""
        self.live, self.views, self.replanner, self.feed, self.base = live, views, replanner, feed, base
        self.guard, self._quick, self._slow = live.guard, ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._phones = Batches[PhoneRequest, Any](lambda contacts: self.on_night(live.answer, contacts))

    def app(self) -> Starlette:
        def api(path: str, handler: Handler, *methods: str) -> Route:
            return Route(f"/api/{path}", _as_json(handler), methods=methods or ["GET"])

        routes = [
            Route("/dispatcher", _page(board_page())),
            Route("/van-{van:int}", _page(driver_page({}, "scootroute", is_live=True))),
            Route("/worker.js", _worker),
            api("streets", self.streets),
            api("vans/{van:int}", self.van),
            api("vans/{van:int}/sheet", self.sheet),
            api("vans/{van:int}/taps", self.taps, "POST"),
            api("night", self.night),
            api("routes", self.routes),
            api("links/{holder}", self.link, "GET", "POST"),
            api("orders", self.orders, "POST"),
            api("feed", self.upload, "POST"),
            api("withdraw", self.withdraw, "POST"),
            api("undo", self.undo, "POST"),
        ]
        app = Starlette(routes=routes, exception_handlers={HTTPException: _no_such_page})
        app.router.redirect_slashes = False
        return app

    async def on_night(self, work: Callable[..., Result], *arguments: Any) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._quick, work, *arguments)

    async def _view(self, make: Callable[..., bytes], *arguments: Any) -> bytes:
        if (plans := self.live.plans) is None:
            raise InputError(NO_NIGHT)
        return await asyncio.get_running_loop().run_in_executor(self._slow, make, *plans, *arguments)

    def _van(self, request: Request) -> tuple[int, str]:
        van = request.path_params["van"]
        return van, self.guard.admit(request, str(van))

    async def streets(self, request: Request) -> bytes:
        self.guard.admit(request, None)
        return await self._view(self.views.base_map)

    async def van(self, request: Request) -> Any:
        (van, holder), plan = self._van(request), request.query_params.get("plan", "")
        phone_has = int(plan) if holder != DISPATCHER and plan.isdecimal() and len(plan) < 18 else None
        return await self._phones.answer(PhoneRequest(van, (), phone_has))

    async def sheet(self, request: Request) -> bytes:
        return await self._view(self.views.sheet, self._van(request)[0])

    async def taps(self, request: Request) -> Any:
        van, holder = self._van(request)
        taps = (await _body(request, _Taps)).taps
        if len(taps) > MAX_TAPS:
            raise RefusalError(413, f"Send at most {MAX_TAPS} taps at once.")
        self.guard.of_holders.spend(holder, max(0, len(taps) - 1))
        return await self._phones.answer(PhoneRequest(van, taps, taps[-1].plan if taps else None))

    async def night(self, request: Request) -> Any:
        self.guard.admit(request, DISPATCHER)
        job = self.replanner.job and self.replanner.job.as_json()  # read first, so that a finished job's plan is shown
        return await self.on_night(self.live.progress) | {"job": job, "hasFeed": bool(self.feed.sources)}

    async def routes(self, request: Request) -> bytes:
        self.guard.admit(request, DISPATCHER)
        return await self._view(self.views.routes)

    async def link(self, request: Request) -> Any:
        self.guard.admit(request, DISPATCHER)
        holder = request.path_params["holder"]
        url = link_to(self.base, holder, await self.on_night(self.live.token, holder, request.method == "POST"))
        return {"url": url, "code": segno.make(url).png_data_uri(scale=6)}

    def _start(self, request: Request, orders: Orders, feed: Feed | None = None) -> Any:
        return {"job": self.replanner.start(replace(orders, force="force" in request.query_params), feed)}

    async def orders(self, request: Request) -> Any:
        self.guard.admit(request, DISPATCHER)
        order = await _body(request, _Order)
        if order.feed and not self.feed.sources:
            raise InputError("`serve` was given no feed to read. Start it with one, or upload a file.")
        if (order.vans or 0) >= len(await self.on_night(self.live.holders)) + MAX_VANS_ADDED:
            raise InputError(f"Add at most {MAX_VANS_ADDED} vans at once.")
        shift = None if order.shift is None else parse_duration(order.shift, "A shift")
        out = () if order.vanOut is None else (order.vanOut,)
        orders = Orders(vans_out=out, vans=order.vans, like=order.like, shift=shift, undo=order.undo)
        return self._start(request, orders, self.feed if order.feed else None)

    async def upload(self, request: Request) -> Any:
        self.guard.admit(request, DISPATCHER)
        upload = Upload("The uploaded file", await body_of(request, MAX_FEED_BYTES))
        return self._start(request, Orders(), replace(self.feed, sources=[upload]))

    async def withdraw(self, request: Request) -> Any:
        self.guard.admit(request, DISPATCHER)
        await self.on_night(self.live.withdraw, (await _body(request, _Scooter)).id)
        return {}

    async def undo(self, request: Request) -> Any:
        self.guard.admit(request, DISPATCHER)
        number = (await _body(request, _Event)).number
        return (
            {} if await self.on_night(self.live.undo, number) else self._start(request, Orders(undo_events=(number,)))
        )


async def _body(request: Request, kind: type[Result]) -> Result:
    try:
        return from_json(kind, await json_of(request))
    except ValueError:
        raise RefusalError(400, "The body lacks a field, or has one of the wrong type. Reload the page.") from None


def _as_json(handler: Handler) -> Handler:
    async def respond(request: Request) -> Response:
        try:
            result = await handler(request)
        except RefusalError as error:
            return _error(error.status, str(error))
        except InputError as error:
            return _error(400, str(error))
        if isinstance(result, bytes):
            return _from_zipped(request, result, "application/json", {})
        return Response(as_text(result), headers=HEADERS, media_type="application/json")

    return respond


def _error(status: int, message: str) -> Response:
    more = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "2"}}.get(status, {})
    return Response(as_text({"error": message}), status, HEADERS | more, "application/json")


def _from_zipped(request: Request, content: bytes, kind: str, headers: dict[str, str]) -> Response:
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return Response(content, headers=HEADERS | headers | {"Content-Encoding": "gzip"}, media_type=kind)
    return Response(gzip.decompress(content), headers=HEADERS | headers, media_type=kind)


def _page(text: str) -> Handler:
    content, headers = zipped(text), {"Content-Security-Policy": policy_for(text), "Cache-Control": "no-cache"}

    async def respond(request: Request) -> Response:
        return _from_zipped(request, content, "text/html", headers)

    return respond


async def _worker(_request: Request) -> Response:
    return Response(asset("driver/worker.js"), headers=HEADERS, media_type="text/javascript")


async def _no_such_page(_request: Request, error: Exception) -> Response:
    return _error(
        getattr(error, "status_code", 404), "There is nothing here. Open a link that `scootroute serve` printed."
    )
