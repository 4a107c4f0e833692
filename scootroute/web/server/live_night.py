"""The night as the server holds it. One thread makes all these calls, so they need no lock, and must be quick."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.orders import find_scooter, withdraw_scooter
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.night_clock import night_time
from scootroute.dispatch.undo import needs_replan, undo_events
from scootroute.errors import InputError
from scootroute.model.events import Event, van_of
from scootroute.model.plan import StreetPlan
from scootroute.web.pages.board.page import progress_data
from scootroute.web.server.guard import DISPATCHER, Guard
from scootroute.web.server.taps import Tap, event_for_tap
from scootroute.web.server.van_state import van_state

NO_NIGHT = "The night has been retired. This page goes on with the next `scootroute plan`, or `scootroute restore`."
MAX_DOCUMENT_NUMBER = 2**62 - 1  # SQLite refuses numbers that are much larger
NO_SHEET = 0  # the plan that a phone names before it has loaded any


class PhoneRequest(NamedTuple):
    """A request for a van's state, perhaps with taps to record first."""

    van: int
    taps: Sequence[Tap]
    plan_on_phone: int | None  # the plan's document; None if it is the dispatcher who asks


class ServedPlans(NamedTuple):
    """The plans of the open night. They never change, so other threads may read them."""

    document: int  # of the plan in force
    plan: StreetPlan
    first_plan: StreetPlan


class _LastHeard(NamedTuple):
    at: float  # by `time.monotonic`
    plan_on_phone: int


class LiveNight:
    """Answers the pages from the open night, and records what they report."""

    def __init__(self, log: EventLog, guard: Guard) -> None:
        self.log = log
        self.guard = guard
        self.plans: ServedPlans | None = None  # None while no night is open
        self._night: Night | None = None
        self._data_version: int | None = None
        self._last_heard: dict[int, _LastHeard] = {}  # by van

    def night(self) -> Night | None:
        """The open night, with whatever commands and replans have written meanwhile."""
        data_version = self.log.data_version
        if data_version != self._data_version:
            self._reload()
            self._data_version = data_version
        return self._night

    def _reload(self) -> None:
        number = self.log.open_night
        if number is None:
            self._night = None
            self.plans = None
        else:
            if self._night is None or self._night.number != number:
                self._night = Night(self.log, number)
            night = self._night
            night.catch_up()
            self.plans = ServedPlans(night.plan_event.document, night.plan, night.first_plan)
        self.guard.set_tokens(self.log.tokens())

    def _require_night(self) -> Night:
        night = self.night()
        if night is None:
            raise InputError(NO_NIGHT)
        return night

    # Links

    def holders(self) -> list[str]:
        """Everyone who gets a link: the dispatcher, and each van by its number."""
        night = self.night()
        vans = night.vans if night else ()
        return [DISPATCHER, *(str(van.van) for van in vans)]

    def token(self, holder: str, renew: bool = False) -> str:
        if holder not in self.holders():
            raise InputError(f"There is no van {holder}. Name one of the night's, or {DISPATCHER}.")
        token = self.log.token(holder, renew)
        self.guard.set_tokens(self.log.tokens())
        return token

    # Phones

    def answer(self, requests: Sequence[PhoneRequest]) -> list[dict[str, Any]]:
        """Record all the requests' taps in one commit, and give each request its van's state."""
        batch = _TapBatch(self.log, self.night())
        refusals = []
        for request in requests:
            if request.plan_on_phone is not None:
                self._last_heard[request.van] = _LastHeard(time.monotonic(), request.plan_on_phone)
            refusals.append(batch.add(request.van, request.taps))
        batch.record()
        night = self.night()
        return [
            van_state(night, request.van) | {"refused": refused}
            for request, refused in zip(requests, refusals, strict=True)
        ]

    # The dispatcher

    def progress(self) -> dict[str, Any]:
        """What the dispatcher's page shows, with the state of each van's phone."""
        night = self.night()
        if night is None:
            return {"plan": None, "message": NO_NIGHT}
        progress = progress_data(night)
        plan_in_force = progress["plan"]
        now = time.monotonic()
        for van in progress["vans"]:
            last_heard = self._last_heard.get(van["van"], _LastHeard(now, plan_in_force))
            van["heard"] = round(now - last_heard.at)
            van["hasOldPlan"] = last_heard.plan_on_phone not in (NO_SHEET, plan_in_force)
        return progress

    def withdraw(self, scooter_id: str) -> None:
        night = self._require_night()
        scooter = find_scooter(night, scooter_id, "The id")
        night.record(withdraw_scooter(night, scooter, night_time(night).elapsed))

    def undo_without_replan(self, number: int) -> bool:
        """Take an event back. If that needs a replan, as for a van, a feed or a shift, do nothing and return False."""
        night = self._require_night()
        undos = undo_events(night, [number], night_time(night).elapsed)
        if any(needs_replan(night, undo) for undo in undos):
            return False
        night.record(undos)
        return True


class _TapBatch:
    """Taps that are recorded together. Each goes to the night of its plan, even if that night is now retired."""

    def __init__(self, log: EventLog, open_night: Night | None) -> None:
        self._log = log
        self._nights = {open_night.number: open_night} if open_night else {}
        self._events_by_night: dict[int, list[Event]] = {}

    def add(self, van: int, taps: Sequence[Tap]) -> dict[str, str]:
        """Add a van's taps, and return the reason for each that is refused, by its id."""
        refusals = {}
        for tap in taps:
            try:
                self._add_tap(van, tap)
            except InputError as error:
                refusals[tap.id] = str(error)
        return refusals

    def record(self) -> None:
        for number, events in self._events_by_night.items():
            self._nights[number].record(events)

    def _add_tap(self, van: int, tap: Tap) -> None:
        night = self._night_of_plan(tap.plan)
        events = self._events_by_night.setdefault(night.number, [])
        if tap.event_id(van) not in night.event_index.by_id:
            unrecorded = [event for event in events if van_of(event) == van]
            events.append(event_for_tap(night, van, tap, unrecorded))

    def _night_of_plan(self, document: int) -> Night:
        for night in self._nights.values():
            if night.find_plan_event(document):
                return night
        number = self._log.night_of_document(document) if 0 < document <= MAX_DOCUMENT_NUMBER else None
        if number is None:
            raise InputError("It was made on a plan that this workspace does not have.")
        return self._nights.setdefault(number, Night(self._log, number))
