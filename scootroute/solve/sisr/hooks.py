"""The questions that the search puts to its rules.

A rule is a named tuple of tables in a file of its own. It answers a question by a method of the same name and
arguments, and leaves out those it has no view on. The search is compiled for the rules that a problem uses. Any other
public method is an error, as are other parameter names.
"""

from typing import Any

from scootroute.jit.hooks import hook, max_of_results, min_of_results, sum_of_results
from scootroute.solve.sisr.state import INFEASIBLE, SearchData, SearchState

# mypy: disable-error-code="empty-body"

Constraints = tuple[Any, ...]


# While ruining.


@hook(max_of_results)
def shake(rules: Constraints, data: SearchData, state: SearchState, seed: int) -> bool:
    """Make a move of your own before strings are cut near the seed. True if it takes their place."""


@hook()
def loosen(rules: Constraints, data: SearchData, state: SearchState) -> None:
    """The strings are cut. Cut more, if you need to."""


@hook()
def rank(rules: Constraints, data: SearchData, state: SearchState) -> None:
    """Overrule the keys by which the loose tasks will be sorted."""


# What an insertion costs, and whether it is allowed.


@hook(min_of_results, INFEASIBLE)
def room(rules: Constraints, data: SearchData, state: SearchState, trip: int, task: int) -> int:
    """The most of this task that the trip could take."""


@hook(max_of_results)
def narrow(rules: Constraints, data: SearchData, state: SearchState, task: int, choice: int, offer: Any) -> bool:
    """Draw in the positions at which this choice is tried. True if neither it nor a later one is worth trying."""


@hook(sum_of_results)
def surcharge(
    rules: Constraints, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
) -> int:
    """What a visit after this position costs beyond its legs; BARRED if it is not allowed."""


@hook(max_of_results, 1)
def openings(rules: Constraints) -> int:
    """In how many ways a new trip might begin."""


@hook(max_of_results)
def try_opening(rules: Constraints, state: SearchState, spare: int, opening: int) -> int:
    """Dress the spare trip up as this new one. NEVER if it may not begin; among equal offers, the lowest wins."""


@hook(max_of_results)
def leaves(rules: Constraints, data: SearchData, state: SearchState, task: int, offer: int) -> bool:
    """Whether to leave what is loose of the task rather than take this offer, which is NONE if there is none."""


# How to update.


@hook()
def open_trip(rules: Constraints, state: SearchState, trip: int, opening: int) -> None:
    """This empty trip begins in this way."""


@hook()
def update(rules: Constraints, data: SearchData, state: SearchState, trip: int, position: int) -> None:
    """The trip has taken a visit, at or just before this position."""


@hook()
def settle(rules: Constraints, data: SearchData, state: SearchState) -> None:
    """Any touched trip may have changed in any way."""


# How an iteration ends.


@hook(max_of_results)
def repair(rules: Constraints, data: SearchData, state: SearchState) -> bool:
    """Shed work that turns out not to be allowed. True if you did, and then the rules settle and repair again."""


@hook(sum_of_results)
def flaws(rules: Constraints) -> int:
    """Above 0 if the plan is let pass at a charge, but is no answer."""


@hook(sum_of_results)
def charge(rules: Constraints, data: SearchData, state: SearchState) -> int:
    """What the plan costs beyond its legs, never below 0; NEVER if it is not allowed."""


@hook()
def keep(rules: Constraints, data: SearchData, state: SearchState) -> None:
    """The touched trips stay as they are now."""


@hook()
def undo(rules: Constraints, state: SearchState) -> None:
    """The touched trips go back to how they were last kept."""
