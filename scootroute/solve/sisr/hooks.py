"""The hooks through which the search calls its constraints. This is the reference for adding a constraint.

A constraint is a named tuple of tables, in a file of its own under `solve/constraints/`. It implements a hook by a
method with the hook's name and parameters, with `self` in place of `constraints`, and leaves out the hooks that it does
not need. Any other public method is an error, except for class methods such as `build`, which run in Python.
`constraints/assembly.py` chooses a problem's constraints, and the search is compiled for exactly those.

One iteration calls the hooks in this order. `state.py` explains the terms.

    ruin        perturb, can_join, after_removal, set_sort_keys
    recreate    refresh
                for each unassigned quantity:
                    for each nearby trip, and each opening of a new trip (opening_count, prepare_opening):
                        max_quantity
                        for each choice: restrict_positions, and for each position: insertion_penalty
                    should_skip
                    open_trip (only for a new trip), after_insertion, recoverable_cost
                improve
                refresh and repair, until nothing is repaired
    accept?     penalty, steering_cost
      yes       commit, infeasibility
      no        rollback, also when the iteration is abandoned at any earlier point

The first iteration on a newly loaded state has no ruin, and is accepted whatever its penalty. So the loaded trips must
be feasible, and `insertion_penalty` or `repair` must keep them so. All loaded trips are touched, so the first `refresh`
fills a constraint's tables.

Each hook calls every constraint that implements it, in the order of the tuple, and a constraint sees what earlier ones
have changed. Results are integers or booleans. Any hook may change the constraint's own tables, and none may change
`data`. A hook changes `state` only where it says so below, and then through the functions of `edits.py`.
"""

from typing import Any

from scootroute.jit.hooks import hook, max_of_results, min_of_results, sum_of_results
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.sentinels import UNLIMITED
from scootroute.solve.sisr.state import SearchState

# mypy: disable-error-code="empty-body"

Constraints = tuple[Any, ...]


# The ruin. These hooks run before `refresh`, so a constraint's tables may be out of date.


@hook(max_of_results)
def perturb(constraints: Constraints, data: SearchData, state: SearchState, seed_task: int) -> bool:
    """Make a move of the constraint's own, at the start of a ruin around `seed_task`.

    May edit trips and unassign tasks. If any constraint returns True, the usual removal of strings is left out.
    """


@hook(min_of_results, 1)
def can_join(constraints: Constraints, state: SearchState, head: Any, tail: Any, is_reversed: bool) -> bool:
    """Save time by saying whether two trips may swap their tails, so that the task `tail` follows the task `head`.

    Both are rows of `state.task_status`. With `is_reversed`, the trip of `tail` would be driven backwards first. If any
    constraint returns False, the search looks for another partner.
    """


@hook()
def after_removal(constraints: Constraints, data: SearchData, state: SearchState) -> None:
    """Extend the ruin once its strings are removed, or draw this iteration's random settings.

    May edit trips and unassign tasks.
    """


@hook()
def set_sort_keys(constraints: Constraints, data: SearchData, state: SearchState) -> None:
    """Change the order of insertion, by overwriting `sort_key` in `state.unassigned`. The lowest key goes first."""


# Pricing an insertion. These hooks run most often, and must not change the solution.


@hook(max_of_results, 1)
def opening_count(constraints: Constraints) -> int:
    """Return the number of *openings*: ways to start a new trip, such as with each van from each depot.

    The highest result counts, and there is always at least one opening.
    """


@hook(max_of_results)
def prepare_opening(constraints: Constraints, state: SearchState, scratch_trip: int, opening: int) -> int:
    """Make the scratch trip look like the empty trip of this opening, so that it can be priced like any other.

    May change the scratch trip. Returns INFEASIBLE to forbid the opening, and otherwise a tie-break of 0 or more. The
    highest result counts. Among insertions of equal cost, the one with the lowest tie-break wins.
    """


@hook(min_of_results, UNLIMITED)
def max_quantity(constraints: Constraints, data: SearchData, state: SearchState, trip: int, task: int) -> int:
    """Return the most of the task that the trip could take at any position, or UNLIMITED.

    The lowest result counts. It may be too high, if `insertion_penalty` checks each position. The trip's `van` is NONE
    if the trip has just been emptied.
    """


@hook(max_of_results)
def restrict_positions(
    constraints: Constraints, data: SearchData, state: SearchState, task: int, choice: int, insertion: Any
) -> bool:
    """Save time by trying this choice of the task at fewer positions of `insertion.trip`.

    May narrow `insertion.first_position` and `insertion.last_position`; an empty range skips the choice. If any
    constraint returns True, this choice and all later ones are skipped.
    """


@hook(sum_of_results)
def insertion_penalty(
    constraints: Constraints,
    state: SearchState,
    trip: int,
    after: int,
    task: int,
    choice: int,
    spot: int,
    quantity: int,
) -> int:
    """Return what a visit after position `after` costs beyond its legs and its choice, or FORBIDDEN.

    The results are added, and may be negative. The sum only guides the insertion, and is no part of the solution's
    score. This is the innermost loop, so take constant time.
    """


@hook(max_of_results)
def should_skip(constraints: Constraints, data: SearchData, state: SearchState, task: int, chosen: int) -> bool:
    """Say whether to leave all that is unassigned of the task unserved, rather than make `state.insertions[chosen]`.

    The task is skipped if any constraint returns True. `chosen` is NONE if the task fits nowhere, and then the
    iteration is abandoned unless the task is skipped.
    """


# Following the edits of the working solution.


@hook()
def open_trip(constraints: Constraints, state: SearchState, trip: int, opening: int) -> None:
    """Start an empty trip by this opening, just before its first insertion. May set the trip's van and its ends."""


@hook()
def after_insertion(constraints: Constraints, data: SearchData, state: SearchState, trip: int, position: int) -> None:
    """Update the constraint's tables for a trip that has gained a quantity, at or just before `position`.

    May edit that trip, if the constraint comes before all those whose tables depend on the edit.
    """


@hook()
def refresh(constraints: Constraints, data: SearchData, state: SearchState) -> None:
    """Update the constraint's tables for all touched trips, which may have changed in any way, even in their van.

    May edit trips, if the constraint comes before all those whose tables depend on the edit.
    """


# The end of an iteration.


@hook(sum_of_results)
def recoverable_cost(constraints: Constraints, data: SearchData) -> int:
    """Return how much `improve` or `steering_cost` may still take off in this iteration. The results are added.

    A rebuild is abandoned as soon as its cost is further than that above the threshold.
    """


@hook()
def improve(constraints: Constraints, data: SearchData, state: SearchState) -> None:
    """Lower the cost of the rebuilt solution. May reorder the touched trips, and `refresh` follows."""


@hook(max_of_results)
def repair(constraints: Constraints, data: SearchData, state: SearchState) -> bool:
    """Make the rebuilt solution feasible, by giving up work with `edits.leave_unserved`.

    Returns whether it changed a trip. If any constraint did, `refresh` and `repair` run again.
    """


@hook(sum_of_results)
def penalty(constraints: Constraints, data: SearchData, state: SearchState) -> int:
    """Return what the working solution costs beyond its legs and its choices, or INFEASIBLE to reject it.

    The results are added to the cost, to give the score. None may be negative, because the search abandons an
    iteration as soon as the cost alone is above the threshold.
    """


@hook(sum_of_results)
def steering_cost(constraints: Constraints, data: SearchData, state: SearchState) -> int:
    """Return a cost of changing from the accepted solution to the working one, which may be negative.

    The results are added. They count toward accepting this one change, and are no part of any solution's score.
    """


@hook()
def commit(constraints: Constraints, data: SearchData, state: SearchState) -> None:
    """Save the constraint's tables for the touched trips, since the working solution is about to be accepted."""


@hook(sum_of_results)
def infeasibility(constraints: Constraints) -> int:
    """Return how far the accepted solution violates a soft constraint, which it passed by paying a penalty.

    The results are added. Only a solution with a sum of 0 can become the best.
    """


@hook()
def rollback(constraints: Constraints, state: SearchState) -> None:
    """Restore the constraint's tables to the last commit. The touched trips themselves are restored just afterwards.

    A constraint that changes the weight of its penalty here must also correct `state.totals.accepted_score`.
    """
