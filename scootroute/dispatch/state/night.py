"""A night as its log has it: the plan in force, the vans, and what has become of each scooter."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from msgspec import structs

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.log.event_index import EventIndex
from scootroute.dispatch.state.known_scooters import KnownScooters
from scootroute.dispatch.state.route_steps import Step, steps_of
from scootroute.geo import metres_between
from scootroute.model.events import (
    AreaClosed,
    Event,
    FeedLoaded,
    Planned,
    PutDown,
    ScooterEvent,
    ScooterServed,
    ShiftChanged,
    VanAdded,
    VanOut,
    Withdrawn,
)
from scootroute.model.local_clock import LocalClock
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.vehicles import Van
from scootroute.planning.fleet import cover_all_shifts, identical_vans

# A scooter that a feed shows further than this from where it was missed is worth another visit.
MAX_UNMOVED_METRES = 100.0


class Night:
    """The present state of one night. All of it is derived from the standing events, so an undo needs no repair."""

    def __init__(self, log: EventLog, number: int) -> None:
        self.log = log
        self.number = number
        self.event_index = EventIndex()
        self._cached: _InForce | None = None
        self.catch_up()

    # Events

    def catch_up(self) -> None:
        """Read the events that have been appended to the log since the last call."""
        for event in self.log.events(self.number, after=self._last_event_number):
            self.event_index.add(event)

    def record(self, events: Sequence[Event]) -> None:
        """Append events to the log, and apply them."""
        self.log.append(self.number, events)
        self.catch_up()

    def apply_unrecorded(self, events: Sequence[Event]) -> None:
        """Apply events without writing them, as a replan does until it succeeds. Never catch up after this."""
        for event in events:
            self.event_index.add(structs.replace(event, number=self._last_event_number + 1))

    @property
    def _last_event_number(self) -> int:
        return self.event_index.events[-1].number if self.event_index.events else 0

    # Plans

    @property
    def plan_event(self) -> Planned:
        """The event that made the plan in force."""
        return self.event_index.standing(Planned)[-1]

    def find_plan_event(self, document: int) -> Planned | None:
        """The event that made the plan with this document number, even if it has been undone."""
        return next((event for event in self.event_index.recorded(Planned) if event.document == document), None)

    def plan_of(self, plan_event: Planned) -> StreetPlan:
        return self.log.document(StreetPlan, plan_event.document)

    @property
    def plan(self) -> StreetPlan:
        """The plan in force."""
        return self._in_force.plan

    @cached_property
    def first_plan(self) -> StreetPlan:
        return self.plan_of(self.event_index.recorded(Planned)[0])

    @cached_property
    def clock(self) -> LocalClock:
        """The night's clock, which no replan changes."""
        return self.first_plan.settings.clock

    @property
    def replan_count(self) -> int:
        """The number of replans that have not been undone."""
        return len(self.event_index.standing(Planned)) - 1

    def steps(self, van: int) -> list[Step]:
        """A van's steps in the plan in force."""
        return self._in_force.steps(van)

    @property
    def _in_force(self) -> "_InForce":
        plan_event = self.plan_event
        feeds = self.event_index.standing(FeedLoaded)
        documents = (plan_event.document, feeds[-1].document if feeds else None)
        if self._cached is None or self._cached.documents != documents:
            known_scooters = (
                self.log.document(KnownScooters, feeds[-1].document)
                if feeds
                else KnownScooters.from_plan(self.first_plan)
            )
            self._cached = _InForce(documents, self.plan_of(plan_event), known_scooters)
        return self._cached

    # Vans

    @property
    def vans(self) -> tuple[Van, ...]:
        """All vans, also those out of service, with their present shifts and planned breaks."""
        first_plan = self.first_plan
        plan = self.plan
        first_settings = replace(first_plan.settings, batteries=plan.settings.batteries)
        vans = self._with_added_vans(
            first_plan.fleet or identical_vans(first_settings, first_plan.k, first_plan.van_count)
        )
        if shift_changes := self.event_index.standing(ShiftChanged):
            vans = [replace(van, shift=shift_changes[-1].shift) for van in vans]
        breaks = {van.van: van.break_at for van in plan.fleet}
        return tuple(replace(van, break_at=breaks.get(van.van)) for van in vans)

    def _with_added_vans(self, first_vans: Sequence[Van]) -> list[Van]:
        """Append the added vans. One whose adding is undone keeps its number if it has worked, or a later van stays."""
        original_of = {event.van: event.like for event in self.event_index.recorded(VanAdded)}
        staying = [event.van for event in self.event_index.standing(VanAdded)]
        staying += [van for van in original_of if self.event_index.of_van(van)]
        vans = list(first_vans)
        for number in range(len(vans) + 1, max(staying, default=0) + 1):
            vans.append(replace(vans[original_of[number] - 1], van=number))
        return vans

    @property
    def vans_out(self) -> set[int]:
        """The numbers of the vans that are out of service, with those whose adding has been undone."""
        ever_added = {van.van for van in self.vans[self.first_plan.van_count :]}
        still_added = {event.van for event in self.event_index.standing(VanAdded)}
        taken_out = {event.van for event in self.event_index.standing(VanOut)}
        return (ever_added - still_added) | taken_out

    @property
    def settings(self) -> PlanSettings:
        """The settings for the rest of the night: the first plan's, with the dispatcher's changes."""
        settings = self.first_plan.settings
        vans = self.vans
        shift = cover_all_shifts(settings, vans).shift if self.event_index.standing(ShiftChanged) else settings.shift
        avoid = list(settings.avoid or ())
        for event in self.event_index.standing(AreaClosed):
            avoid += event.area
        batteries = self.plan.settings.batteries
        return replace(
            settings, vans=len(vans), full_trips=False, shift=shift, avoid=avoid or None, batteries=batteries
        )

    # Scooters

    @property
    def known_scooters(self) -> KnownScooters:
        return self._in_force.known_scooters

    @property
    def scooters(self) -> dict[str, PlacedScooter]:
        """By id, the known scooters that a van can serve, whether one has done so or not."""
        return self._in_force.scooters

    def present_id(self, scooter_id: str) -> str:
        """The id that the latest feed has for a scooter, which an earlier feed may have called something else."""
        present_ids = [alias for alias in self.event_index.aliases.get(scooter_id, ()) if alias in self.scooters]
        return present_ids[0] if present_ids and scooter_id not in present_ids else scooter_id

    def settling_events(self, scooter: PlacedScooter) -> list[ScooterEvent]:
        """The events that settle a scooter, under any of its ids.

        The first one decides: it is the earliest that serves the scooter, or else the earliest of all.
        """
        events = self.event_index.of_scooter(scooter.id)
        for alias in self.event_index.aliases.get(scooter.id, ()):
            # If the latest feed has both ids, then they are two scooters after all.
            if alias != scooter.id and not (alias in self.scooters and scooter.id in self.scooters):
                events += self.event_index.of_scooter(alias)
        settling = [event for event in events if _still_applies(event, scooter)]
        if len(settling) > 1:
            settling.sort(key=lambda event: (not isinstance(event, ScooterServed), event.number))
        return settling

    def deciding_events(self) -> dict[str, ScooterEvent]:
        """The deciding event of each scooter that has one, by the id in that event."""
        deciding = {}
        scooters = self.scooters
        for scooter_id in self.event_index.scooter_ids:
            own_events = self.event_index.of_scooter(scooter_id)
            if not own_events:
                continue
            settling = self.settling_events(scooters.get(scooter_id, own_events[0].scooter))
            if settling and settling[0].scooter.id == scooter_id:
                deciding[scooter_id] = settling[0]
        return deciding

    def served_events(self) -> list[ScooterServed]:
        """One event for each scooter that has been served."""
        return [event for event in self.deciding_events().values() if isinstance(event, ScooterServed)]

    def target_gains(self, since: float = -math.inf) -> Counter[str]:
        """For each target's id, the scooters put down there less those taken away, from this second of the night on."""
        gains: Counter[str] = Counter()
        for drop in self.event_index.standing(PutDown):
            if drop.at >= since:
                gains[drop.target or ""] += drop.count
        for event in self.served_events():
            if event.scooter.target and event.at >= since:
                gains[event.scooter.target] -= event.task.effects.load
        return gains


def _still_applies(event: ScooterEvent, scooter: PlacedScooter) -> bool:
    """Whether an event settles the scooter as it now stands.

    A withdrawal always does, and so does work under this very id. Any other event lapses once the scooter has moved.
    """
    then = event.scooter
    if (isinstance(event, ScooterServed) and then.id == scooter.id) or isinstance(event, Withdrawn):
        return True
    if (then.lon, then.lat) == (scooter.lon, scooter.lat):
        return True
    return bool(metres_between(then.lon, then.lat, scooter.lon, scooter.lat) <= MAX_UNMOVED_METRES)


class _InForce:
    """The plan and the known scooters in force, with what is worked out once for each such pair."""

    def __init__(self, documents: tuple[int, int | None], plan: StreetPlan, known_scooters: KnownScooters) -> None:
        self.documents = documents
        self.plan = plan
        self.known_scooters = known_scooters
        self._plan_scooters = plan.scooters_by_id()
        self._steps: dict[int, list[Step]] = {}

        self.scooters = {scooter.id: scooter for scooter in known_scooters.snapped.scooters}
        for scooter in known_scooters.snapped.unplaced:
            if scooter.id in self._plan_scooters:  # the plan has found it a stop for another kind of vehicle
                self.scooters[scooter.id] = self._plan_scooters[scooter.id]

    def steps(self, van: int) -> list[Step]:
        if van not in self._steps:
            self._steps[van] = steps_of(self.plan, van, self._plan_scooters)
        return self._steps[van]
