"""Open, retire and restore the workspace's night. The log is the record, and plan.json a copy of the plan in force."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.log.document_cache import DocumentCache
from scootroute.dispatch.state.begin_night import begin_night
from scootroute.dispatch.state.night import Night
from scootroute.errors import InputError
from scootroute.export.registry import RUN_SHEET_SUFFIXES
from scootroute.model.events import Opened, Planned, Retired
from scootroute.model.plan import Plan, StreetPlan
from scootroute.reporting import Reporter, counted, short_list
from scootroute.storage.workspace import Workspace, require_street_plan

MAX_NIGHTS_SEARCHED = 3  # for the one that ended with a given plan

# What `restore` takes: the number of a retired night, or the file of an earlier plan.
Restorable = int | Path


# Opening


@contextmanager
def opened_night(workspace: Workspace, reporter: Reporter, documents: DocumentCache | None = None) -> Iterator[Night]:
    """The present night, begun from plan.json if need be. The caller must hold the workspace's lock."""
    if not workspace.log_path.exists():
        require_street_plan(workspace.load_plan())  # fail before an empty log is created
    with closing(EventLog(workspace.log_path, documents)) as log:
        yield _reconcile_with_plan_file(workspace, log, reporter)


def _reconcile_with_plan_file(workspace: Workspace, log: EventLog, reporter: Reporter) -> Night:
    """The night that agrees with plan.json. A file that is behind is written again; an edited one begins a night."""
    number = log.open_night
    if number is None:
        return begin_night(log, require_street_plan(workspace.load_plan()))
    night = Night(log, number)
    stored_plan = _readable_plan(workspace)
    if stored_plan is not None and _is_plan_of(night, night.plan_event, stored_plan):
        return night
    if stored_plan is None or any(
        _is_plan_of(night, event, stored_plan) for event in night.event_index.recorded(Planned)
    ):
        reporter.warn(f"{workspace.plan_path} was not the night's latest plan, so it is written again from the log.")
        workspace.copy_plan_to_history()
        workspace.save_plan(night.plan)
        return night
    reporter.warn(f"{workspace.plan_path} has been replaced or edited, so the night begins again from it.")
    _retire(workspace, night, reporter)
    return begin_night(log, require_street_plan(stored_plan))


@contextmanager
def night_to_read(workspace: Workspace, number: int | None, reporter: Reporter) -> Iterator[Night]:
    """The night with this number, or else the present one, or else the last. Nothing is written."""
    with _log_or_empty(workspace) as log:
        if number is not None and not 1 <= number <= log.night_count:
            hint = f"Give one from 1 to {log.night_count}." if log.night_count else "None has been run here yet."
            raise InputError(f"There is no night {number}. {hint}")
        number = number or log.open_night
        if number is None and log.retired_nights and not workspace.plan_path.exists():
            number = log.retired_nights[0]
            reporter.warn(f"There is no plan now, so this is night {number}, the last to be retired.")
        if number is None:  # the plan has not been begun, so begin it in memory
            yield begin_night(EventLog(None), require_street_plan(workspace.load_plan()))
        else:
            yield Night(log, number)


# Retiring


def retire_night(workspace: Workspace, reporter: Reporter, keeps_any_plan: bool = True) -> Restorable | None:
    """Make way for new input or a new plan, and return what restores the old one.

    Without `keeps_any_plan`, a plan that was never handed out to drivers is simply removed.
    """
    is_handed_out = bool(workspace.run_sheets(RUN_SHEET_SUFFIXES)) or workspace.plan_has_done_work
    retired: Restorable | None = _retire_in_log(workspace, reporter, is_handed_out=is_handed_out)
    if retired is None and (keeps_any_plan or is_handed_out):
        retired = workspace.copy_plan_to_history()
        if retired:
            reporter.warn(f"The earlier plan is retired. `scootroute restore {retired}` brings it back.")
    workspace.remove_plan()
    return retired


def _retire_in_log(workspace: Workspace, reporter: Reporter, *, is_handed_out: bool) -> int | None:
    """Retire the open night and return its number. A plan that drivers have counts as a night, even with no log."""
    plan = _readable_plan(workspace) if is_handed_out else None
    if not workspace.log_path.exists() and not isinstance(plan, StreetPlan):
        return None
    with closing(EventLog(workspace.log_path)) as log:
        number = log.open_night
        if number is None and isinstance(plan, StreetPlan):
            number = begin_night(log, plan).number
        if number is not None:
            workspace.copy_plan_to_history()
            _retire(workspace, Night(log, number), reporter)
        return number


def _retire(workspace: Workspace, night: Night, reporter: Reporter) -> None:
    """Record the end of a night, and move its run sheets to the history."""
    served_count = len(night.served_events())
    night.record([Retired(at=night.event_index.furthest.at)])
    sheet_count = workspace.shelve_run_sheets(night.number, RUN_SHEET_SUFFIXES)

    served = "collected" if night.first_plan.is_plain_collection else "served"
    contents = f"{counted(served_count, 'scooter')} {served}"
    if sheet_count:
        contents += f" and {counted(sheet_count, 'run sheet')}"
    reporter.warn(
        f"Retired night {night.number}, with {contents}. `scootroute restore {night.number}` brings it back; "
        "to change a night under way, use `scootroute replan`."
    )


# Restoring


def restore_night(
    workspace: Workspace, which: Restorable | None, reporter: Reporter
) -> tuple[StreetPlan, Restorable | None]:
    """Bring back a retired night or an earlier plan, by default the last.

    Returns its plan, and what restores the plan that has made way for it.
    """
    with workspace.locked(reporter):
        number, plan = _find_restorable(workspace, which)
        workspace.streets_of(plan)  # fails if other streets have been fetched since
        if number is None and plan == _readable_plan(workspace):
            return plan, None
        retired = retire_night(workspace, reporter)
        if number is not None:
            with closing(EventLog(workspace.log_path)) as log:
                night = Night(log, number)
                night.record([Opened(at=night.event_index.furthest.at)])
            workspace.unshelve_run_sheets(number)
        workspace.save_plan(plan)
        return plan, retired


def _find_restorable(workspace: Workspace, which: Restorable | None) -> tuple[int | None, StreetPlan]:
    """The night's number, if it is in the log, and its plan."""
    with _log_or_empty(workspace) as log:
        retired = log.retired_nights
        if which is None:
            which = retired[0] if retired else next(iter(workspace.earlier_plans), None)
        if which is None:
            raise InputError(f"Nothing has been retired in {workspace.folder}, so there is nothing to restore.")
        if isinstance(which, Path):
            plan = require_street_plan(workspace.load_plan(which))
            if retired and plan != _readable_plan(workspace):
                return _night_that_ended_with(log, plan), plan
            return None, plan
        if which not in retired:
            numbers = [str(number) for number in retired]
            hint = f"The latest are {short_list(numbers)}." if retired else "No night has been retired."
            raise InputError(f"There is no retired night {which}. {hint}")
        return which, Night(log, which).plan


def _night_that_ended_with(log: EventLog, plan: StreetPlan) -> int | None:
    for number in log.retired_nights[:MAX_NIGHTS_SEARCHED]:
        night = Night(log, number)
        if _is_plan_of(night, night.plan_event, plan):
            return number
    return None


# Shared by the above


def _readable_plan(workspace: Workspace) -> Plan | None:
    """The plan in plan.json, or None if that is missing or damaged."""
    with suppress(InputError):
        return workspace.load_plan()
    return None


def _is_plan_of(night: Night, event: Planned, plan: Plan) -> bool:
    """Whether this is the plan that the event put in force. The fingerprint saves parsing most other plans."""
    return isinstance(plan, StreetPlan) and event.fingerprint == plan.fingerprint and night.plan_of(event) == plan


def _log_or_empty(workspace: Workspace) -> closing[EventLog]:
    """The workspace's log. If it has none, an empty one in memory, so that no file is created."""
    return closing(EventLog(workspace.log_path if workspace.log_path.exists() else None))
