"""Record what has happened in the workspace's night, and plan the rest."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from msgspec import structs

from scootroute.dispatch.log.document_cache import DocumentCache
from scootroute.dispatch.orders import Orders, apply_orders
from scootroute.dispatch.progress_codes.to_events import CodeReader
from scootroute.dispatch.replan.derive_plan import derive_plan
from scootroute.dispatch.replan.route_changes import vans_with_changed_routes
from scootroute.dispatch.report import ReplanResult
from scootroute.dispatch.state.begin_night import planned_event
from scootroute.dispatch.state.known_scooters import KnownScootersUpdate
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.night_clock import CLOCK_TOLERANCE_SECONDS, night_time
from scootroute.dispatch.undo import undo_last_replan
from scootroute.errors import InputError, NeedsForceError, ScootrouteError
from scootroute.model.clock import MINUTE
from scootroute.model.events import Event, FeedLoaded, new_id
from scootroute.model.plan import StreetPlan
from scootroute.reporting import SILENT, Reporter
from scootroute.solve.options import SolverOptions
from scootroute.solve.strategy import default_time_limit
from scootroute.steps.feed import Feed, read_fresh_feed
from scootroute.steps.night import opened_night, restore_night
from scootroute.steps.plan import save_with_map, validate_tiles
from scootroute.steps.render import refresh_run_sheets
from scootroute.storage.workspace import Workspace, require_street_plan
from scootroute.streets.fetched_streets import FetchedStreets

MAX_DEFAULT_SEARCH_SECONDS = 3.0  # the drivers are waiting
MAX_PLANS_SEARCHED = 30  # in the history, for the one that a progress code names


def replan_night(
    workspace: Workspace,
    orders: Orders,
    now: str | float | None,
    feed: Feed | None,
    options: SolverOptions,
    *,
    plan_file: Path | None = None,
    tiles: str | None = None,
    documents: DocumentCache | None = None,
) -> ReplanResult:
    """Apply orders and a fresh feed to the night, plan the rest, and save the plan with its map and run sheets.

    `now` is a local time of day, a Unix time, or None for the clock of a served night. `plan_file` is an earlier plan
    to start from. All events are recorded in one transaction at the end, so a replan that fails records nothing.
    """
    validate_tiles(tiles)
    with workspace.locked(options.reporter), _starting_from(plan_file, workspace, tiles, options.reporter):
        with opened_night(workspace, options.reporter, documents) as night:
            streets = workspace.streets_of(night.first_plan)
            replan = _Replan(workspace=workspace, night=night, streets=streets, orders=orders, options=options)
            result = replan.run(now, feed)
        earlier_plan = workspace.copy_plan_to_history()
        save_with_map(workspace, result.plan, streets, tiles)
        refresh_run_sheets(workspace, result.plan, streets)
    return replace(result, earlier_plan=earlier_plan)


@contextmanager
def _starting_from(
    plan_file: Path | None, workspace: Workspace, tiles: str | None, reporter: Reporter
) -> Iterator[None]:
    """Restore an earlier plan for a replan. If the replan fails, the night that made way for that plan comes back."""
    if plan_file is None:
        yield
        return
    warnings: list[str] = []  # held back, since they are true only if the replan succeeds
    _, retired = restore_night(workspace, plan_file, Reporter(warn=warnings.append))
    try:
        yield
    except ScootrouteError:
        if retired is not None:
            with suppress(InputError):  # an instance's plan cannot be restored
                plan, _ = restore_night(workspace, retired, SILENT)
                save_with_map(workspace, plan, workspace.streets_of(plan), tiles)
        raise
    for warning in warnings:
        reporter.warn(warning)


@dataclass(frozen=True, kw_only=True)
class _Replan:
    """One replan of an open night."""

    workspace: Workspace
    night: Night
    streets: FetchedStreets
    orders: Orders
    options: SolverOptions

    def run(self, now: str | float | None, feed: Feed | None) -> ReplanResult:
        """Carry out the orders, and record all their events."""
        night = self.night
        events: list[Event] = []
        undone_at = None
        if self.orders.undo:
            undone_at = night.plan_event.at
            events.append(undo_last_replan(night))
            night.apply_unrecorded(events)

        if self.orders.only_undoes and feed is None:
            result = ReplanResult(night.plan, elapsed=night.plan_event.at)
        else:
            result, new_events = self._make_new_plan(now, feed)
            batch = new_id()
            events += [structs.replace(event, batch=batch) for event in new_events]
        night.log.append(night.number, events)
        return replace(result, undone=undone_at)

    def _make_new_plan(self, now: str | float | None, feed: Feed | None) -> tuple[ReplanResult, list[Event]]:
        """The new plan, and the events that put it in force."""
        night = self.night
        reporter = self.options.reporter
        elapsed = night_time(night).elapsed if now is None else self._stated_time(now)
        reader = CodeReader(
            night=night, now=elapsed, other_plans=self._earlier_plans, reporter=reporter, force=self.orders.force
        )
        events = apply_orders(self.orders, reader)
        if now is not None:
            self._require_plausible_time(elapsed)

        update = None
        if feed is not None:
            update = read_fresh_feed(night, self.streets, feed, now=elapsed, force=self.orders.force, reporter=reporter)
            events.append(self._apply_feed(update, elapsed))

        with reporter.solving(self.options.interrupted):
            plan = derive_plan(night, self.streets, now=elapsed, cache=self.workspace, options=self._search_options())
        changed = vans_with_changed_routes(night, plan)
        document = night.log.store(night.number, plan)
        events.append(planned_event(plan, document=document, at=elapsed, changed=changed))
        return ReplanResult(plan, elapsed, served=len(night.served_events()), changed=changed, feed=update), events

    def _apply_feed(self, update: KnownScootersUpdate, elapsed: float) -> FeedLoaded:
        document = self.night.log.store(self.night.number, update.known_scooters)
        event = FeedLoaded(at=elapsed, document=document, renamed=update.renamed or None)
        self.night.apply_unrecorded([event])
        return event

    def _search_options(self) -> SolverOptions:
        """The solver's options, with a shorter default time limit than a first plan has."""
        options = self.options
        if self.night.plan.settings.full_trips:
            options.reporter.warn("The rest of the night is planned without --full-trips.")
        if options.time_limit is not None or options.iterations is not None:
            return options
        usual_seconds = default_time_limit(len(self.night.scooters))
        return replace(options, time_limit=min(MAX_DEFAULT_SEARCH_SECONDS, usual_seconds))

    def _earlier_plans(self) -> Iterator[StreetPlan]:
        """The readable plans in the workspace's history, the latest first."""
        for path in self.workspace.earlier_plans[:MAX_PLANS_SEARCHED]:
            with suppress(InputError):
                yield require_street_plan(self.workspace.load_plan(path))

    def _stated_time(self, now: str | float) -> float:
        """A time of day or a Unix time as seconds into the night. Going back before the latest event takes --force."""
        clock = self.night.clock
        reached = self.night.event_index.furthest.at
        if isinstance(now, str):
            elapsed = clock.typed_time(now, not_before=reached - CLOCK_TOLERANCE_SECONDS, timestamp=time.time())
            stated = f"{now} by --now"
        else:
            elapsed = clock.present_time(now // MINUTE * MINUTE, self.night.settings.shift)
            local_now = clock.as_local(datetime.fromtimestamp(now, UTC))
            stated = f"{local_now:%H:%M} in {clock.timezone or 'the time zone of this computer'}"
        if elapsed >= reached - CLOCK_TOLERANCE_SECONDS:
            return max(elapsed, reached)
        if self.orders.force:
            return elapsed
        raise NeedsForceError(
            f"It is {stated}, but the night had already reached {clock.time_at(reached)}.",
            "Give the right --now, take a wrong replan back with --undo",
        )

    def _require_plausible_time(self, elapsed: float) -> None:
        """Refuse a time after the shift if no work is done, since a wrong clock would otherwise cancel the plan."""
        shift = self.night.settings.shift
        if shift is not None and elapsed >= shift and not self.night.event_index.has_work:
            raise InputError(
                f"The shift from {self.night.first_plan.settings.start} is over, and no work is given as done. "
                "Give the time with --now and the progress with --done; "
                "for a new night, run `scootroute snap` and `scootroute plan`."
            )
