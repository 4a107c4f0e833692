"""The progress codes of run sheets. Their numbers mean stops of the plan that they name, and become events."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import Item, Step, steps_of
from scootroute.errors import InputError, NeedsForceError
from scootroute.model import events
from scootroute.model.clock import format_duration, format_time_of_day, seconds_between
from scootroute.model.events import Event
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.reporting import Reporter, counted, short_list

PART = r"\d{1,6}(?:[-.]\d{1,6})?"  # a stop, a run of them, or one scooter of a stop
CODE = re.compile(rf"(\d{{1,6}})[:=]({PART}(?:,{PART})*)(u?)(?:@([0-9a-f]+))?")
ONE_SCOOTER = re.compile(r"(\d{1,6}):(\d{1,6})\.(\d{1,6})@([0-9a-f]+)")  # for an id that is awkward to type
FASTEST, LEEWAY = 1.5, 900.0  # times the planned pace, and seconds on top

OtherPlans = Callable[[], Iterable[StreetPlan]]


@dataclass(frozen=True)
class _Named:
    plan: StreetPlan
    planning: Event | None  # None if it is not one of this night's


@dataclass(frozen=True)
class CodeReader:
    night: Night
    now: float
    other_plans: OtherPlans
    reporter: Reporter
    force: bool = False

    def events_for(self, code: str, missing: set[str]) -> list[Event]:
        """Only what is news, so a repeat is harmless. The ids in `missing` are not found at their stops."""
        match = CODE.fullmatch(code.replace(" ", ""))
        if match is None:
            raise InputError(f"--done takes VAN:STOPS, such as 1:7, 1:15u once unloaded, or 1:1-3,5-7, not {code!r}.")
        van, named, vans = int(match[1]), self._named(match[4], f"--done {code}"), len(self.night.crew)
        if not 1 <= van <= vans:
            raise InputError(f"--done {code} names van {van}. Give one of the vans 1 to {vans}.")
        steps, (stops, singles) = steps_of(named.plan, van), _numbers(match[2])
        sizes = {step.number: len(step.items) for step in steps if step.stop}
        if not (stops <= sizes.keys() and all(1 <= item <= sizes.get(stop, 0) for stop, item in singles)):
            raise InputError(f"--done {code} is out of range: van {van} has stops 1 to {len(sizes)}.")
        ticked = singles | {(stop, item) for stop in stops for item in range(1, sizes[stop] + 1)}
        news = self._news(van, named, steps, ticked, bool(match[3]))
        if named.planning is None:
            self._require_tonights([item.scooter for _, item in news if item.scooter], f"--done {code}")
        self._warn_of(code, van, named, steps, stops, has_mark=bool(match[4]))
        return events.with_misses(self._timed(code, van, named, news), missing)

    def scooter_on_sheet(self, text: str, codes: Sequence[str]) -> tuple[PlacedScooter, int] | None:
        """As the run sheet of one of these codes has it, with its van. It may have moved or gone since."""
        if match := ONE_SCOOTER.fullmatch(text):
            steps = steps_of(self._named(match[4], text).plan, int(match[1]))
            items = [item for step in steps if step.stop and step.number == int(match[2]) for item in step.items]
            scooter = next((item.scooter for order, item in enumerate(items, 1) if order == int(match[3])), None)
            return (scooter, int(match[1])) if scooter else None
        for code in codes:
            if (match := CODE.fullmatch(code.replace(" ", ""))) and match[4]:
                steps = steps_of(self._named(match[4], f"--done {code}").plan, int(match[1]))
                if found := [it.scooter for step in steps for it in step.items if it.scooter and it.scooter.id == text]:
                    return found[0], int(match[1])
        return None

    def _named(self, mark: str | None, typed: str) -> _Named:
        night = self.night
        for planning in (night.planning, *reversed(night.ledger.ever(events.PLANNED))):
            if (planning.fingerprint or "").startswith(mark or ""):
                return _Named(night.plan_of(planning), planning)
        for plan in self.other_plans():
            if plan.network == night.first.network and plan.fingerprint.startswith(mark or ""):
                return _Named(plan, None)
        raise _of_another_night(typed)

    def _require_tonights(self, scooters: Sequence[PlacedScooter], typed: str) -> None:
        tonights: list[PlacedScooter | SkippedScooter] = [
            *self.night.known.values(),
            *self.night.roster.snapped.skipped,
        ]
        places = {(it.id, it.lat, it.lon) for it in tonights}
        if any((it.id, it.lat, it.lon) not in places for it in scooters):
            raise _of_another_night(typed)

    def _news(
        self, van: int, named: _Named, steps: Sequence[Step], ticked: set[tuple[int, int]], unloaded: bool
    ) -> list[tuple[Step, Item]]:
        night, news, stops = self.night, list[tuple[Step, Item]](), {stop for stop, _ in ticked}
        earlier, reached = (
            night.ledger.of_van(van),
            [it for it in steps if it.stop and (it.number in stops or it.is_done)],
        )
        last = reached[-1] if reached else steps[0] if steps else None
        for step in (it for it in steps if not it.is_done):
            if step.stop and step.number in stops:
                items = (item for order, item in enumerate(step.items, 1) if (step.number, order) in ticked)
                news += [(step, item) for item in items if self._is_news(step, item, earlier)]
            elif step.stop is None and last and step.trip_index < last.trip_index + unloaded:
                step = replace(step, number=min(step.number, last.number))
                is_laden = news[-1][0].stop is not None if news else _ends_in(earlier, step)
                key = (events.UNLOADED, named.planning and named.planning.document, step.trip_index, step.number)
                if is_laden and key not in {(it.kind, it.plan, it.trip, it.stop) for it in earlier}:
                    news.append((step, step.items[0]))
        return news

    def _is_news(self, step: Step, item: Item, earlier: Sequence[Event]) -> bool:
        if item.scooter is None:
            target = step.stop and step.stop.target
            return sum(it.count or 0 for it in earlier if it.target == target) < item.so_far
        return all(it.kind == events.WITHDRAWN for it in self.night.events_on(item.scooter))

    def _timed(self, code: str, van: int, named: _Named, news: Sequence[tuple[Step, Item]]) -> list[Event]:
        """At their planned times, or sooner in proportion if the van is ahead of those."""
        night, start = self.night, self.night.first.settings.start
        made = named.planning.at if named.planning else 0.0
        set_off = seconds_between(start, night.crew[van - 1].start)
        since = min(self.now, max(made, set_off, *(it.at for it in night.ledger.of_van(van))))
        steps = list({id(step): step for step, _ in news}.values())
        spent, until = 0.0, dict[int, float]()
        for step in steps:
            until[id(step)] = spent = spent + max(1.0, step.ends - max(step.begins, made))
        work = max((until[id(step)] for step in steps if step.stop), default=0.0)
        if work and self.now == 0 and not self.force:
            raise NeedsForceError(f"Work is done, but the night only starts at {start}.", "Give the time with --now")
        if work > FASTEST * (self.now - since) + LEEWAY and not self.force:
            raise NeedsForceError(
                f"--done {code} is {format_duration(work)} of new work by the plan, and van {van} has had "
                f"{format_duration(self.now - since)} since {format_time_of_day(start, since)}.",
                "Check the code and --now",
            )

        def moment(step: Step) -> float:
            is_ahead = steps[-1].ends > self.now
            return since + (self.now - since) * until[id(step)] / spent if is_ahead else max(since, step.ends)

        plan = named.planning.document if named.planning else None
        return [step.event(item, plan, moment(step), estimated=True) for step, item in news]

    def _warn_of(
        self, code: str, van: int, named: _Named, steps: Sequence[Step], stops: set[int], has_mark: bool
    ) -> None:
        night, warn = self.night, self.reporter.warn
        if stops and not has_mark and len(night.ledger.of_kind(events.PLANNED)) > 1:
            warn("A code without its @ part counts the stops of the latest plan, not those of an older run sheet.")
        scooters = [(step.number, it.scooter) for step in steps for it in step.items if it.scooter]
        served = [
            (number, it) for number, its in scooters for it in night.events_on(its)[:1] if it.kind in events.SERVED
        ]
        if others := [it.scooter.id for number, it in served if number in stops and it.van != van and it.scooter]:
            warn(f"--done {code} includes {short_list(others)}, which another van has served already.")
        if beyond := {number for number, it in served if number > max(stops, default=0) and it.van == van}:
            warn(
                f"Van {van} has {counted(len(beyond), 'stop')} done beyond --done {code}, which stay done. "
                "If the earlier code was wrong, take it back with --undo."
            )


def _numbers(text: str) -> tuple[set[int], set[tuple[int, int]]]:
    """Whole stops, and pairs of a stop and one of its scooters."""
    stops, singles = set[int](), set[tuple[int, int]]()
    for part in ["1-" + text] if text.isdigit() else text.split(","):
        first, *last = map(int, re.split("[-.]", part))
        if "." in part:
            singles.add((first, last[0]))
        else:
            stops |= set(range(first, (last or [first])[0] + 1))
    return stops, singles


def _ends_in(earlier: Sequence[Event], unloading: Step) -> bool:
    """Whether the last thing that the van did was part of this trip."""
    if not earlier or earlier[-1].kind == events.UNLOADED:
        return False
    last, stops = earlier[-1], unloading.trip.stops
    if last.scooter is None:
        return any(stop.target == last.target for stop in stops)
    return last.kind == events.NOT_FOUND or any(last.scooter.id in stop.served for stop in stops)


def _of_another_night(typed: str) -> InputError:
    return InputError(
        f"{typed} is from another plan's run sheet, whose stops are not this night's. Check its @ part; "
        "if `plan` or `snap` has retired that night, `scootroute restore` brings it back."
    )
