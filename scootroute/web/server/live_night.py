"""The night as the server holds it. One thread does all of this, so it needs no lock, and must be quick."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.orders import scooter_named, undoing, withdrawing
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.night_clock import night_time
from scootroute.errors import InputError
from scootroute.model import events
from scootroute.model.events import Event
from scootroute.model.plan import StreetPlan
from scootroute.web.pages.board.page import progress
from scootroute.web.server.guard import DISPATCHER, Guard
from scootroute.web.server.taps import Tap, event_for, van_state

NO_NIGHT = "The night has been retired. This page goes on with the next `scootroute plan`, or `scootroute restore`."


class PhoneRequest(NamedTuple):
    van: int
    taps: Sequence[Tap]
    phone_has: int | None  # the plan, unless it is the dispatcher who asks


class LiveNight:
    def __init__(self, log: EventLog, guard: Guard) -> None:
        self.log, self.guard, self._changes = log, guard, -1
        self._night: Night | None = None
        # For other threads to read: the number of the plan in force, that plan, and the night's first.
        self.plans: tuple[int, StreetPlan, StreetPlan] | None = None
        self._phones: dict[int, tuple[float, int]] = {}  # when each was last heard, and the plan that it had

    def night(self) -> Night | None:
        """With whatever commands and replans have written meanwhile."""
        if (changes := self.log.changes_by_others) != self._changes:
            number = self.log.open_night
            if self._night is None or self._night.number != number:
                self._night = None if number is None else Night(self.log, number)
            if night := self._night:
                night.catch_up()
            self.plans = (night.planning.document or 0, night.plan, night.first) if night else None
            self.guard.know(self.log.tokens())
            self._changes = changes
        return self._night

    def _required(self) -> Night:
        if (night := self.night()) is None:
            raise InputError(NO_NIGHT)
        return night

    def token(self, holder: str, renew: bool = False) -> str:
        if holder not in self.holders():
            raise InputError(f"There is no van {holder}. Name one of the night's, or {DISPATCHER}.")
        token = self.log.token(holder, renew)
        self.guard.know(self.log.tokens())
        return token

    def holders(self) -> list[str]:
        night = self.night()
        return [DISPATCHER, *(str(van.van) for van in (night.crew if night else ()))]

    def answer(self, contacts: Sequence[PhoneRequest]) -> list[dict[str, Any]]:
        """Record all their taps in one commit, and give each its van's state."""
        present, refusals = self.night(), list[dict[str, str]]()
        nights, found = {present.number: present} if present else {}, dict[int, list[Event]]()
        for van, taps, phone_has in contacts:
            refusals.append({})
            if phone_has is not None:
                self._phones[van] = (time.monotonic(), phone_has)
            for tap in taps:
                try:
                    night = self._night_of(tap, nights)
                    unrecorded = found.setdefault(night.number, [])
                    if tap.event_id(van) not in night.ledger.by_id:
                        unrecorded.append(event_for(night, van, tap, [it for it in unrecorded if it.van == van]))
                except InputError as error:
                    refusals[-1][tap.id] = str(error)
        for number, its in found.items():
            nights[number].record(its)
        present = self.night()
        return [
            van_state(present, it.van) | {"refused": refused} for it, refused in zip(contacts, refusals, strict=True)
        ]

    def _night_of(self, tap: Tap, nights: dict[int, Night]) -> Night:
        """The one whose plan it was made on, even if that has been retired since."""
        if known := next((night for night in nights.values() if night.planning_of(tap.plan)), None):
            return known
        number = self.log.night_of_document(tap.plan) if 0 < tap.plan < 2**62 else None
        if number is None:
            raise InputError("It was made on a plan that this workspace does not have.")
        return nights.setdefault(number, Night(self.log, number))

    def progress(self) -> dict[str, Any]:
        if (night := self.night()) is None:
            return {"plan": None, "message": NO_NIGHT}
        found, now = progress(night), time.monotonic()
        for van in found["vans"]:
            heard, plan = self._phones.get(van["van"], (now, found["plan"]))
            van |= {"heard": round(now - heard), "hasOldPlan": plan not in (0, found["plan"])}
        return found

    def withdraw(self, name: str) -> None:
        night = self._required()
        night.record(withdrawing(night, scooter_named(night, name, "The id"), night_time(night)[0]))

    def undo(self, number: int) -> bool:
        """Whether that was all. Undoing a van's going or coming, a feed or a shift takes a replan."""
        night = self._required()
        found = undoing(night, [number], night_time(night)[0])
        if any(night.ledger.by_id[name].kind in events.CHANGING_THE_PLAN for name in _reach(night, found)):
            return False
        night.record(found)
        return True


def _reach(night: Night, undos: Sequence[Event]) -> list[str]:
    """The ids that these take back or bring back."""
    names = [name for undo in undos for name in undo.undoes]
    return names + _reach(night, [night.ledger.by_id[name] for name in names]) if names else []
