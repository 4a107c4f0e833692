"""Record what has happened in the workspace's night, and plan the rest."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from scootroute.dispatch.log.database import DocumentCache
from scootroute.dispatch.orders import Orders, follow, undoing_the_last_replan
from scootroute.dispatch.progress_codes import CodeReader
from scootroute.dispatch.replan.derive_plan import changed_routes, replan
from scootroute.dispatch.report import Replanned
from scootroute.dispatch.state.begin_night import planning
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.night_clock import TOLERANCE, night_time
from scootroute.errors import InputError, NeedsForceError, ScootrouteError
from scootroute.model import events
from scootroute.model.clock import format_time_of_day, seconds_into_night
from scootroute.model.events import Event, new_id
from scootroute.model.plan import StreetPlan
from scootroute.reporting import SILENT, Reporter
from scootroute.solve.options import SolverOptions
from scootroute.solve.strategy import default_time_limit
from scootroute.steps.feed import Feed, fresh_roster
from scootroute.steps.night import opened_night, restore_night
from scootroute.steps.plan import save_with_map, vet_tiles
from scootroute.steps.render import refresh_run_sheets
from scootroute.storage.workspace import Workspace, require_street_plan
from scootroute.streets.fetched_streets import FetchedStreets

LONGEST_DEFAULT = 3.0  # seconds; the drivers are waiting
PLANS_SEARCHED = 30  # in the history, for the one that a code names


def replan_night(
    workspace: Workspace,
    orders: Orders,
    now: str | None,
    feed: Feed | None,
    options: SolverOptions,
    *,
    plan_file: Path | None = None,
    tiles: str | None = None,
    documents: DocumentCache | None = None,
) -> Replanned:
    """`now` is a time of day, or None for the clock of a served night. If anything fails, nothing is recorded."""
    vet_tiles(tiles)
    with workspace.held(options.reporter), _starting_from(workspace, plan_file, tiles, options.reporter):
        with opened_night(workspace, options.reporter, documents) as night:
            streets, undone = workspace.streets_of(night.first), night.planning.at if orders.undo else None
            undoing = [undoing_the_last_replan(night)] if orders.undo else []
            night.suppose(undoing)
            result, news = Replanned(night.plan, night.planning.at), list[Event]()
            if feed or not orders.only_undoes:
                result, news = _replanned(workspace, night, streets, orders, now, feed, options)
            night.log.append(night.number, [*undoing, *news])
        kept = workspace.keep_plan()
        save_with_map(workspace, result.plan, streets, tiles)
        refresh_run_sheets(workspace, result.plan, streets)
    return replace(result, undone=undone, earlier_plan=kept)


@contextmanager
def _starting_from(
    workspace: Workspace, plan_file: Path | None, tiles: str | None, reporter: Reporter
) -> Iterator[None]:
    """If the replan then fails, the night that made way for it comes back."""
    said: list[str] = []
    retired = None if plan_file is None else restore_night(workspace, plan_file, Reporter(warn=said.append))[1]
    try:
        yield
    except ScootrouteError:
        if retired is not None:
            with suppress(InputError):  # it may have been an instance's
                plan = restore_night(workspace, retired, SILENT)[0]
                save_with_map(workspace, plan, workspace.streets_of(plan), tiles)
        raise
    for text in said:
        reporter.warn(text)


def _replanned(
    workspace: Workspace,
    night: Night,
    streets: FetchedStreets,
    orders: Orders,
    now: str | None,
    feed: Feed | None,
    options: SolverOptions,
) -> tuple[Replanned, list[Event]]:
    """The new plan, and the events that put it in force."""
    reporter, elapsed = options.reporter, night_time(night)[0] if now is None else _typed_time(night, now, orders)
    news = follow(orders, CodeReader(night, elapsed, lambda: _earlier_plans(workspace), reporter, orders.force))
    if now is not None:
        _require_during_the_night(night, elapsed)
    fresh = fresh_roster(night, streets, feed, orders.force, reporter) if feed else None
    if fresh:
        document = night.log.store(night.number, fresh.roster)
        news.append(Event(kind=events.FEED, at=elapsed, renamed=fresh.renamed or None, document=document))
        night.suppose(news[-1:])
    with reporter.solving(options.interrupted):
        plan = replan(streets, night, elapsed, workspace, _hurried(night, options))
    changed, batch = changed_routes(night, plan), new_id()
    news.append(planning(plan, night.log.store(night.number, plan), elapsed, changed))
    served = night.served_count()
    return Replanned(plan, elapsed, served, changed, fresh), [replace(event, batch=batch) for event in news]


def _hurried(night: Night, options: SolverOptions) -> SolverOptions:
    if night.plan.settings.full_trips:
        options.reporter.warn("The rest of the night is planned without --full-trips.")
    if options.time_limit is None and options.iterations is None:
        return replace(options, time_limit=min(LONGEST_DEFAULT, default_time_limit(len(night.known))))
    return options


def _earlier_plans(workspace: Workspace) -> Iterator[StreetPlan]:
    for path in workspace.earlier_plans[:PLANS_SEARCHED]:
        with suppress(InputError):
            yield require_street_plan(workspace.load_plan(path))


def _typed_time(night: Night, now: str, orders: Orders) -> float:
    start, last = night.first.settings.start, night.ledger.furthest.at
    elapsed = seconds_into_night(start, now)
    if elapsed < last - TOLERANCE and not orders.force:
        raise NeedsForceError(
            f"It is {now} by --now or this computer, "
            f"but the night had already reached {format_time_of_day(start, last)}.",
            "Give the right --now, take a wrong replan back with --undo",
        )
    return max(elapsed, last) if elapsed >= last - TOLERANCE else elapsed


def _require_during_the_night(night: Night, now: float) -> None:
    """A wrong clock would otherwise cancel the plan."""
    start, shift = night.first.settings.start, night.settings.shift
    if shift is not None and now >= shift and not night.ledger.has_work:
        raise InputError(
            f"The shift from {start} is over, and no work is given as done. Give the time with --now and the progress "
            "with --done; for a new night, run `scootroute snap` and `scootroute plan`."
        )
