"""Estimate when the work in a progress code was done. A code says what is done, but not when."""

from collections.abc import Sequence

from scootroute.dispatch.progress_codes.syntax import ProgressCode
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.route_steps import Step
from scootroute.errors import NeedsForceError
from scootroute.model.clock import format_duration

# A code is doubted if it has more work than a van does at this multiple of the planned pace, with this allowance.
MAX_PACE = 1.5
PACE_ALLOWANCE_SECONDS = 900.0
MIN_STEP_SECONDS = 1.0


def estimate_end_times(
    night: Night, code: ProgressCode, steps: Sequence[Step], *, plan_made_at: float, now: float, force: bool
) -> list[float]:
    """When each newly reported step ended: as planned, or sooner in proportion if the van is ahead of its plan.

    Unless `force` is set, this refuses more work than the van can have done since it was last heard of.
    """
    if not steps:
        return []
    van_start = night.clock.seconds_until(night.vans[code.van - 1].start)
    event_times = [event.at for event in night.event_index.of_van(code.van)]
    last_known = min(now, max(plan_made_at, van_start, *event_times))

    cumulative_seconds = []
    total_seconds = 0.0
    work_seconds = 0.0  # up to the end of the last stop
    for step in steps:
        total_seconds += max(MIN_STEP_SECONDS, step.ends - max(step.begins, plan_made_at))
        cumulative_seconds.append(total_seconds)
        if step.stop:
            work_seconds = total_seconds
    if not force:
        _require_plausible_pace(night, code, work_seconds, since=last_known, now=now)

    if steps[-1].ends > now:
        return [last_known + (now - last_known) * seconds / total_seconds for seconds in cumulative_seconds]
    return [max(last_known, step.ends) for step in steps]


def _require_plausible_pace(night: Night, code: ProgressCode, work_seconds: float, *, since: float, now: float) -> None:
    clock = night.clock
    if work_seconds and now == 0:
        raise NeedsForceError(f"Work is done, but the night only starts at {clock.start}.", "Give the time with --now")
    if work_seconds > MAX_PACE * (now - since) + PACE_ALLOWANCE_SECONDS:
        raise NeedsForceError(
            f"{code.as_option} is {format_duration(work_seconds)} of new work by the plan, and van {code.van} has had "
            f"{format_duration(now - since)} since {clock.time_at(since)}.",
            "Check the code and --now",
        )
