"""Turn progress codes into events. A code's numbers mean the stops of the plan that it names, which may be old."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from scootroute.dispatch.progress_codes.estimate_times import estimate_end_times
from scootroute.dispatch.progress_codes.syntax import ProgressCode, parse_item_code, parse_progress_code
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import Item, Step, steps_of
from scootroute.errors import InputError
from scootroute.model.events import (
    NotFound,
    Planned,
    PutDown,
    ScooterServed,
    StreetEvent,
    Unloaded,
    Withdrawn,
    with_not_found,
)
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.reporting import Reporter, counted, short_list


class SoughtScooter(NamedTuple):
    """A scooter, and the van that was looking for it if that is known."""

    scooter: PlacedScooter
    van: int | None


@dataclass(frozen=True)
class _SheetPlan:
    """The plan from which a run sheet was made."""

    plan: StreetPlan
    document: int | None = None  # None if the plan is not one of this night's
    made_at: float = 0.0


class _NewWork(NamedTuple):
    """The items of one step that a code reports and the log does not have yet."""

    step: Step
    items: Sequence[Item]


@dataclass(frozen=True, kw_only=True)
class CodeReader:
    """Reads the progress codes of one replan."""

    night: Night
    now: float
    other_plans: Callable[[], Iterable[StreetPlan]]  # searched if a code names none of this night's plans
    reporter: Reporter
    force: bool = False

    def events_for(self, text: str, missing_ids: set[str]) -> list[StreetEvent]:
        """The events for what a code reports that the log lacks, so that repeating a code is harmless.

        The scooters in `missing_ids` are recorded as not found at their stops.
        """
        code = parse_progress_code(text)
        if code is None:
            raise InputError(f"--done takes VAN:STOPS, such as 1:7, 1:15u once unloaded, or 1:1-3,5-7, not {text!r}.")
        sheet_plan = self._find_plan(code.mark, code.as_option)
        van_count = len(self.night.vans)
        if not 1 <= code.van <= van_count:
            raise InputError(f"{code.as_option} names van {code.van}. Give one of the vans 1 to {van_count}.")

        steps = steps_of(sheet_plan.plan, code.van)
        new_work = self._new_work(code, steps, sheet_plan.document)
        if sheet_plan.document is None:
            self._require_tonights_scooters(new_work, code)
        self._warn_of_conflicts(code, steps)

        new_steps = [work.step for work in new_work]
        end_times = estimate_end_times(
            self.night, code, new_steps, plan_made_at=sheet_plan.made_at, now=self.now, force=self.force
        )
        events = []
        for (step, items), end_time in zip(new_work, end_times, strict=True):
            events += [step.done_event(item, plan=sheet_plan.document, at=end_time, estimated=True) for item in items]
        return with_not_found(events, missing_ids)

    def scooter_on_sheet(self, text: str, code_texts: Sequence[str]) -> SoughtScooter | None:
        """Find a scooter as a run sheet has it, since it may have moved or gone in a later feed.

        `text` is either an item code, or an id on the run sheet of one of the progress codes.
        """
        if item_code := parse_item_code(text):
            steps = steps_of(self._find_plan(item_code.mark, text).plan, item_code.van)
            items = next((step.items for step in steps if step.stop and step.number == item_code.stop), ())
            scooter = items[item_code.item - 1].scooter if 1 <= item_code.item <= len(items) else None
            return SoughtScooter(scooter, item_code.van) if scooter else None
        for code in map(parse_progress_code, code_texts):
            if code is None or code.mark is None:
                continue
            for step in steps_of(self._find_plan(code.mark, code.as_option).plan, code.van):
                for item in step.items:
                    if item.scooter and item.scooter.id == text:
                        return SoughtScooter(item.scooter, code.van)
        return None

    def _find_plan(self, mark: str | None, quoted_code: str) -> _SheetPlan:
        """The plan with this mark: the one in force, an earlier one of this night, or another for the same streets."""
        night = self.night
        prefix = mark or ""
        for event in (night.plan_event, *reversed(night.event_index.recorded(Planned))):
            if event.fingerprint.startswith(prefix):
                return _SheetPlan(night.plan_of(event), event.document, event.at)
        for plan in self.other_plans():
            if plan.network == night.first_plan.network and plan.fingerprint.startswith(prefix):
                return _SheetPlan(plan)
        raise _another_nights_code(quoted_code)

    def _require_tonights_scooters(self, new_work: Sequence[_NewWork], code: ProgressCode) -> None:
        """Accept a plan from outside this night only if the reported scooters are tonight's, at the same positions."""
        tonights: list[PlacedScooter | SkippedScooter] = [*self.night.scooters.values()]
        tonights += self.night.known_scooters.snapped.skipped
        positions = {(scooter.id, scooter.lat, scooter.lon) for scooter in tonights}
        reported = [item.scooter for work in new_work for item in work.items if item.scooter]
        if any((scooter.id, scooter.lat, scooter.lon) not in positions for scooter in reported):
            raise _another_nights_code(code.as_option)

    def _new_work(self, code: ProgressCode, steps: Sequence[Step], plan_document: int | None) -> list[_NewWork]:
        """What the code adds to the log: its items, and the unloadings that must have come between them."""
        ticked = _ticked_items(code, steps)
        if not steps:
            return []
        reached = [step for step in steps if step.stop and (step.number in ticked or step.is_done)]
        last_reached = reached[-1] if reached else steps[0]
        unloaded_trip_count = last_reached.trip_index + 1 if code.has_unloaded else last_reached.trip_index
        earlier = self.night.event_index.of_van(code.van)
        recorded_unloadings = {event.key for event in earlier if isinstance(event, Unloaded)}

        new_work: list[_NewWork] = []
        for step in steps:
            if step.is_done:
                continue
            if step.stop:
                items = [item for item in ticked.get(step.number, ()) if self._is_new(step.stop.target, item, earlier)]
                if items:
                    new_work.append(_NewWork(step, items))
            elif step.trip_index < unloaded_trip_count:
                # A van may unload early. The unloading then has the number of the last stop that it did reach.
                unloading = replace(step, number=min(step.number, last_reached.number))
                comes_from_stop = new_work[-1].step.stop is not None if new_work else _was_last_on_trip(earlier, step)
                if comes_from_stop and (plan_document, step.trip_index, unloading.number) not in recorded_unloadings:
                    new_work.append(_NewWork(unloading, unloading.items))
        return new_work

    def _is_new(self, target: str | None, item: Item, earlier: Sequence[StreetEvent]) -> bool:
        """Whether the log lacks this item of a stop. Work on a withdrawn scooter is new, since it was done anyway."""
        if item.scooter is None:
            drops = (event for event in earlier if isinstance(event, PutDown) and event.target == target)
            return sum(drop.count for drop in drops) < item.total_put_down
        return all(isinstance(event, Withdrawn) for event in self.night.settling_events(item.scooter))

    def _warn_of_conflicts(self, code: ProgressCode, steps: Sequence[Step]) -> None:
        """Warn where the code may not mean what the user thinks, or disagrees with the log."""
        warn = self.reporter.warn
        if code.whole_stops and code.mark is None and self.night.replan_count > 0:
            warn("A code without its @ part counts the stops of the latest plan, not those of an older run sheet.")

        last_stop = max(code.whole_stops, default=0)
        served_by_others = []
        stops_done_beyond = set()
        for step in steps:
            for event in self._served_at(step):
                if event.van != code.van and step.number in code.whole_stops:
                    served_by_others.append(event.scooter.id)
                elif event.van == code.van and step.number > last_stop:
                    stops_done_beyond.add(step.number)
        if served_by_others:
            warn(f"{code.as_option} includes {short_list(served_by_others)}, which another van has served already.")
        if stops_done_beyond:
            warn(
                f"Van {code.van} has {counted(len(stops_done_beyond), 'stop')} done beyond {code.as_option}, "
                "which stay done. If the earlier code was wrong, take it back with --undo."
            )

    def _served_at(self, step: Step) -> list[ScooterServed]:
        """The deciding events of the step's scooters that any van has served."""
        settling = (self.night.settling_events(item.scooter) for item in step.items if item.scooter)
        return [events[0] for events in settling if events and isinstance(events[0], ScooterServed)]


def _ticked_items(code: ProgressCode, steps: Sequence[Step]) -> dict[int, list[Item]]:
    """The items that a code names, by the number of their stop."""
    items_by_stop = {step.number: step.items for step in steps if step.stop}
    items_exist = all(1 <= item <= len(items_by_stop.get(stop, ())) for stop, item in code.single_items)
    if not (items_exist and code.whole_stops <= items_by_stop.keys()):
        raise InputError(f"{code.as_option} is out of range: van {code.van} has stops 1 to {len(items_by_stop)}.")
    ticked = {stop: list(items_by_stop[stop]) for stop in code.whole_stops}
    for stop, item in sorted(code.single_items):
        if stop not in code.whole_stops:
            ticked.setdefault(stop, []).append(items_by_stop[stop][item - 1])
    return ticked


def _was_last_on_trip(earlier: Sequence[StreetEvent], unloading: Step) -> bool:
    """Whether the last thing that the van did was part of the trip that ends with this unloading."""
    stops = unloading.trip.stops
    match earlier[-1] if earlier else None:
        case ScooterServed(scooter=scooter):
            return any(scooter.id in stop.served for stop in stops)
        case PutDown(target=target):
            return any(stop.target == target for stop in stops)
        case NotFound():
            return True
        case _:
            return False


def _another_nights_code(quoted_code: str) -> InputError:
    return InputError(
        f"{quoted_code} is from another plan's run sheet, whose stops are not this night's. Check its @ part; "
        "if `plan` or `snap` has retired that night, `scootroute restore` brings it back."
    )
