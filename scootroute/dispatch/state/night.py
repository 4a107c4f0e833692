"""A night as its log has it: the plan in force, the vans, and what has become of each scooter."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.log.ledger import Ledger
from scootroute.dispatch.state.roster import Roster
from scootroute.dispatch.state.route_steps import Step, steps_of
from scootroute.geo import metres_between
from scootroute.model import events
from scootroute.model.events import Event
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.vehicles import Van
from scootroute.planning.fleet import cover_all_shifts, identical_vans

ELSEWHERE = 100.0  # metres; a scooter that a feed shows this far from where it was missed is worth another call


class Night:
    def __init__(self, log: EventLog, number: int) -> None:
        self.log, self.number, self.ledger = log, number, Ledger()
        self._standing: _Standing | None = None
        self.catch_up()

    def catch_up(self) -> None:
        for event in self.log.events(self.number, self.latest):
            self.ledger.add(event)

    def record(self, found: Sequence[Event]) -> None:
        self.log.append(self.number, found)
        self.catch_up()

    def suppose(self, found: Sequence[Event]) -> None:
        """Take events in without recording them. Such a night must not catch up again."""
        for event in found:
            self.ledger.add(replace(event, number=self.latest + 1))

    @property
    def latest(self) -> int:
        return self.ledger.events[-1].number if self.ledger.events else 0

    @property
    def planning(self) -> Event:
        """The event that made the plan in force."""
        return self.ledger.of_kind(events.PLANNED)[-1]

    def plan_of(self, planning: Event) -> StreetPlan:
        return self.log.document(StreetPlan, planning.document or 0)

    def planning_of(self, document: int | None) -> Event | None:
        return next((it for it in self.ledger.ever(events.PLANNED) if it.document == document), None)

    @cached_property
    def first(self) -> StreetPlan:
        return self.plan_of(self.ledger.ever(events.PLANNED)[0])

    @property
    def _now(self) -> "_Standing":
        planning, feeds = self.planning, self.ledger.of_kind(events.FEED)
        key = (planning.document, feeds[-1].document if feeds else None)
        if self._standing is None or self._standing.key != key:
            roster = Roster.of(self.first) if key[1] is None else self.log.document(Roster, key[1])
            self._standing = _Standing(key, self.plan_of(planning), roster)
        return self._standing

    @property
    def plan(self) -> StreetPlan:
        return self._now.plan

    @property
    def roster(self) -> Roster:
        return self._now.roster

    @property
    def known(self) -> dict[str, PlacedScooter]:
        """All that may be served, whether it has been or not."""
        return self._now.known

    def steps(self, van: int) -> list[Step]:
        now = self._now
        if van not in now.steps:
            now.steps[van] = steps_of(now.plan, van, now.placed)
        return now.steps[van]

    # Vans

    @property
    def crew(self) -> tuple[Van, ...]:
        """With those that are out."""
        first, plan = self.first, self.plan
        vans = list(
            first.fleet
            or identical_vans(replace(first.settings, batteries=plan.settings.batteries), first.k, first.van_count)
        )
        added = {it.van: it for it in self.ledger.ever(events.VAN_ADDED)}
        counting = [it.van or 0 for it in self.ledger.of_kind(events.VAN_ADDED)]
        counting += [van for van in added if van and self.ledger.of_van(van)]
        for number in range(len(vans) + 1, max(counting, default=0) + 1):
            vans.append(replace(vans[(added[number].like or 1) - 1], van=number))
        for change in self.ledger.of_kind(events.SHIFT)[-1:]:
            vans = [replace(van, shift=change.shift) for van in vans]
        breaks = {van.van: van.break_at for van in plan.fleet}
        return tuple(replace(van, break_at=breaks.get(van.van)) for van in vans)

    @property
    def vans_out(self) -> set[int]:
        """A van whose adding is undone keeps its number if it has worked, or a later van has one."""
        added = {it.van for it in self.ledger.of_kind(events.VAN_ADDED)}
        unwanted = {van.van for van in self.crew[self.first.van_count :] if van.van not in added}
        return unwanted | {it.van for it in self.ledger.of_kind(events.VAN_OUT) if it.van}

    @property
    def settings(self) -> PlanSettings:
        """For the rest of the night."""
        first, crew = self.first.settings, self.crew
        closed = [polygon for event in self.ledger.of_kind(events.CLOSED) for polygon in event.area or ()]
        shift = cover_all_shifts(first, crew).shift if self.ledger.of_kind(events.SHIFT) else first.shift
        avoid, batteries = [*(first.avoid or ()), *closed] or None, self.plan.settings.batteries
        return replace(first, vans=len(crew), full_trips=False, shift=shift, avoid=avoid, batteries=batteries)

    # Scooters

    def present_name(self, name: str) -> str:
        """The id that the latest feed has for a scooter."""
        return min(
            (it for it in self.ledger.other_names.get(name, ()) if it in self.known), key=name.__ne__, default=name
        )

    def events_on(self, scooter: PlacedScooter) -> list[Event]:
        """Those that settle it, under any of its ids, with the one that decides first."""
        found = self.ledger.of_scooter(scooter.id)
        for name in self.ledger.other_names.get(scooter.id, ()):
            if name != scooter.id and not (name in self.known and scooter.id in self.known):  # else they are two
                found += self.ledger.of_scooter(name)

        def holds(event: Event) -> bool:
            assert event.scooter is not None
            there = event.scooter
            if event.kind == events.WITHDRAWN or (event.kind in events.SERVED and there.id == scooter.id):
                return True
            is_unmoved = (there.lon, there.lat) == (scooter.lon, scooter.lat)
            return is_unmoved or bool(metres_between(there.lon, there.lat, scooter.lon, scooter.lat) <= ELSEWHERE)

        return sorted(filter(holds, found), key=lambda event: (event.kind not in events.SERVED, event.number))

    def deciding_events(self) -> dict[str, Event]:
        """The deciding event of each scooter that has one, by the id in that event."""
        deciding_events, known = {}, self.known
        for name in self.ledger.scooters:
            if (own := self.ledger.of_scooter(name)) and own[0].scooter:
                settling = self.events_on(known.get(name, own[0].scooter))
                if settling and settling[0].scooter and settling[0].scooter.id == name:
                    deciding_events[name] = settling[0]
        return deciding_events

    def served_count(self) -> int:
        return sum(it.kind in events.SERVED for it in self.deciding_events().values())

    def gains(self) -> Counter[str]:
        """For each target, the scooters put down there less those taken away."""
        gains = Counter[str]()
        for event in self.ledger.of_kind(events.PUT_DOWN):
            gains[event.target or ""] += event.count or 0
        taken = (it.scooter for it in self.deciding_events().values() if it.kind == events.TAKEN)
        gains.subtract(it.target for it in taken if it and it.target)
        return gains


class _Standing:
    """What is worked out once for each plan."""

    def __init__(self, key: tuple[int | None, ...], plan: StreetPlan, roster: Roster) -> None:
        self.key, self.plan, self.roster = key, plan, roster
        self.placed, self.steps = plan.scooters_by_id(), dict[int, list[Step]]()
        reached = (self.placed[it.id] for it in roster.snapped.unplaced if it.id in self.placed)
        self.known = {it.id: it for it in (*roster.snapped.scooters, *reached)}
