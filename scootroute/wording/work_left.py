"""Sentences about the work that a plan leaves: what it is, why it is left, and what would help."""

from collections import Counter
from collections.abc import Iterable

from scootroute.model.plan import StreetPlan
from scootroute.model.skip_reasons import ADVICE, REASONS
from scootroute.reporting import counted, short_list
from scootroute.wording.clock_phrases import describe_moment

MAX_NAMED = 10  # for each reason
SETTLED_REASONS = ("withdrawn", "already-collected")  # such a scooter needs no more work


def required_work_left(plan: StreetPlan) -> str:
    """Name the required scooters that get no work. Empty if there are none."""
    left = [scooter for scooter in plan.skipped if scooter.required and scooter.reason not in SETTLED_REASONS]
    if not left:
        return ""
    return f"Required, but not planned: {_by_reason((scooter.id, scooter.reason) for scooter in left)}."


def deadlines_given_up(plan: StreetPlan) -> str:
    """Name the scooters and targets with a deadline that the plan leaves. Empty if there are none."""
    scooters = plan.scooters_by_id()
    left = [
        (scooter.id, scooters[scooter.id].due, scooter.reason) for scooter in plan.skipped if scooter.id in scooters
    ]
    left += [(target.name or target.id, target.due, target.reason or "") for target in plan.targets]
    given_up = [
        (f"{short_list([name])} by {describe_moment(due, plan.settings.clock)}", reason)
        for name, due, reason in left
        if due and reason in ADVICE
    ]
    if not given_up:
        return ""
    return f"{counted(len(given_up), 'deadline')} given up: {_by_reason(given_up)}."


def unmet_targets(plan: StreetPlan) -> str:
    """Name the targets that stay short, by reason. Empty if there are none."""
    short = [(target.name or target.id, target.reason) for target in plan.targets if target.reason]
    return f"Targets left short: {_by_reason(short)}." if short else ""


def advice(plan: StreetPlan) -> list[str]:
    """A sentence for each reason that the user can do something about, the most frequent first."""
    reasons = Counter(scooter.reason for scooter in plan.skipped)
    reasons.update(target.reason for target in plan.targets if target.reason)
    return [f"{reason}: {_advice_for(reason, plan)}" for reason, _ in reasons.most_common() if reason in ADVICE]


def _advice_for(reason: str, plan: StreetPlan) -> str:
    has_any_number_of_vans = plan.settings.vans is None and plan.settings.shift is not None
    if reason == "does-not-fit-shift" and has_any_number_of_vans:
        return "give a longer --shift."
    return ADVICE[reason]


def _by_reason(names_and_reasons: Iterable[tuple[str, str]]) -> str:
    """List names with their reasons, such as "a, b (unreachable); c (reserved)"."""
    names_by_reason: dict[str, list[str]] = {}
    for name, reason in names_and_reasons:
        names_by_reason.setdefault(reason, []).append(name)
    groups = [f"{short_list(names, MAX_NAMED)} ({REASONS.get(key, key)})" for key, names in names_by_reason.items()]
    return "; ".join(groups)
