"""Open, retire and restore the workspace's night. The log is the record, and plan.json a copy of its present plan."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from scootroute.dispatch.log.database import DocumentCache, EventLog
from scootroute.dispatch.state.begin_night import begin
from scootroute.dispatch.state.night import Night
from scootroute.errors import InputError
from scootroute.export.registry import RUN_SHEET_SUFFIXES
from scootroute.model import events
from scootroute.model.events import Event
from scootroute.model.plan import Plan, StreetPlan
from scootroute.reporting import Reporter, counted, short_list
from scootroute.storage.workspace import Workspace, require_street_plan

NIGHTS_SEARCHED = 3  # for the one that ended with a given plan


@contextmanager
def opened_night(workspace: Workspace, reporter: Reporter, documents: DocumentCache | None = None) -> Iterator[Night]:
    """The present night, begun from plan.json if need be. The workspace must be held."""
    if not workspace.log_path.exists():
        require_street_plan(workspace.load_plan())
    with closing(EventLog(workspace.log_path, documents)) as log:
        yield _reconciled(workspace, log, reporter)


def _reconciled(workspace: Workspace, log: EventLog, reporter: Reporter) -> Night:
    if (number := log.open_night) is None:
        return begin(log, require_street_plan(workspace.load_plan()))
    night, stored = Night(log, number), _readable_plan(workspace)
    if stored is not None and _is_copy_of(night, night.planning, stored):
        return night
    if stored is None or any(_is_copy_of(night, it, stored) for it in night.ledger.ever(events.PLANNED)):
        reporter.warn(f"{workspace.plan_path} was not the night's latest plan, so it is written again from the log.")
        workspace.keep_plan()
        workspace.save_plan(night.plan)
        return night
    reporter.warn(f"{workspace.plan_path} has been replaced or edited, so the night begins again from it.")
    _retire(workspace, night, reporter)
    return begin(log, require_street_plan(stored))


def _readable_plan(workspace: Workspace) -> Plan | None:
    with suppress(InputError):
        return workspace.load_plan()
    return None


def _is_copy_of(night: Night, planning: Event, plan: Plan) -> bool:
    if not isinstance(plan, StreetPlan) or planning.fingerprint != plan.fingerprint:
        return False
    return night.plan_of(planning) == plan


@contextmanager
def night_to_read(workspace: Workspace, number: int | None, reporter: Reporter) -> Iterator[Night]:
    """That night, else the present one, else the last. Nothing is written."""
    with _any_log(workspace) as log:
        if number is not None and not 1 <= number <= log.night_count:
            known = f"Give one from 1 to {log.night_count}." if log.night_count else "None has been run here yet."
            raise InputError(f"There is no night {number}. {known}")
        number = number or log.open_night
        if number is None and log.retired_nights and not workspace.plan_path.exists():
            number = log.retired_nights[0]
            reporter.warn(f"There is no plan now, so this is night {number}, the last to be retired.")
        yield Night(log, number) if number else begin(EventLog(None), require_street_plan(workspace.load_plan()))


def retire_night(workspace: Workspace, reporter: Reporter, keeps_any_plan: bool = True) -> int | Path | None:
    """Make way for new input or a new plan, and return what restores the old. One never handed out need not be kept."""
    is_handed_out = bool(workspace.run_sheets(RUN_SHEET_SUFFIXES)) or workspace.plan_has_done_work
    plan, retired = _readable_plan(workspace) if is_handed_out else None, None
    if workspace.log_path.exists() or isinstance(plan, StreetPlan):
        with closing(EventLog(workspace.log_path)) as log:
            retired = log.open_night or (begin(log, plan).number if isinstance(plan, StreetPlan) else None)
            if retired is not None:
                workspace.keep_plan()
                _retire(workspace, Night(log, retired), reporter)
    kept = workspace.keep_plan() if retired is None and (keeps_any_plan or is_handed_out) else None
    if kept:
        reporter.warn(f"The earlier plan is retired. `scootroute restore {kept}` brings it back.")
    workspace.remove_plan()
    return retired or kept


def _retire(workspace: Workspace, night: Night, reporter: Reporter) -> None:
    served = night.served_count()
    night.record([Event(kind=events.RETIRED, at=night.ledger.furthest.at)])
    sheets = workspace.shelve_run_sheets(night.number, RUN_SHEET_SUFFIXES)
    work = f"{counted(served, 'scooter')} {'served' if not night.first.is_plain_collection else 'collected'}"
    reporter.warn(
        f"Retired night {night.number}, with {work}"
        + f" and {counted(sheets, 'run sheet')}" * bool(sheets)
        + f". `scootroute restore {night.number}` brings it back; to change a night under way, use `scootroute replan`."
    )


def restore_night(
    workspace: Workspace, which: int | Path | None, reporter: Reporter
) -> tuple[StreetPlan, int | Path | None]:
    """A retired night, by default the last, or that of a plan's file. Returns its plan, and what made way for it."""
    with workspace.held(reporter):
        number, plan = _sought(workspace, which)
        workspace.streets_of(plan)
        if number is None and plan == _readable_plan(workspace):
            return plan, None
        retired = retire_night(workspace, reporter)
        if number is not None:
            with closing(EventLog(workspace.log_path)) as log:
                night = Night(log, number)
                night.record([Event(kind=events.OPENED, at=night.ledger.furthest.at)])
            workspace.unshelve_run_sheets(number)
        workspace.save_plan(plan)
        return plan, retired


def _sought(workspace: Workspace, which: int | Path | None) -> tuple[int | None, StreetPlan]:
    """The night's number, if it has a log, and its plan."""
    with _any_log(workspace) as log:
        retired = log.retired_nights
        if which is None:
            which = retired[0] if retired else next(iter(workspace.earlier_plans), None)
        if which is None:
            raise InputError(f"Nothing has been retired in {workspace.folder}, so there is nothing to restore.")
        if isinstance(which, Path):
            plan = require_street_plan(workspace.load_plan(which))
            searched = retired[:NIGHTS_SEARCHED] if retired and plan != _readable_plan(workspace) else []
            nights = (Night(log, number) for number in searched)
            return next((night.number for night in nights if _is_copy_of(night, night.planning, plan)), None), plan
        if which not in retired:
            known = (
                f"The latest are {short_list(list(map(str, retired)))}." if retired else "No night has been retired."
            )
            raise InputError(f"There is no retired night {which}. {known}")
        return which, Night(log, which).plan


def _any_log(workspace: Workspace) -> closing[EventLog]:
    """An empty one if the workspace has none."""
    return closing(EventLog(workspace.log_path if workspace.log_path.exists() else None))
