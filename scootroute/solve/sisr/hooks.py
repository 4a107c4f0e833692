"""The questions that the search puts to its rules.

A rule is a named tuple of tables in a file of its own. It answers a question by a method of the same name and
arguments, and leaves out those it has no view on. The search is compiled for the rules that a problem uses. Any other
public method is an error, as are other parameter names.
"""

from typing import Any

from scootroute.jit.hooks import hook, max_of_results, min_of_results, sum_of_results
from scootroute.solve.sisr.state import NEVER, State, World

# mypy: disable-error-code="empty-body"

Rules = tuple[Any, ...]


# While ruining.


@hook(max_of_results)
def shake(rules: Rules, world: World, state: State, seed: int) -> bool:
    """Make a move of your own before strings are cut near the seed. True if it takes their place."""


@hook()
def loosen(rules: Rules, world: World, state: State) -> None:
    """The strings are cut. Cut more, if you need to."""


@hook()
def rank(rules: Rules, world: World, state: State) -> None:
    """Overrule the keys by which the loose tasks will be sorted."""


# What an insertion costs, and whether it is allowed.


@hook(min_of_results, NEVER)
def room(rules: Rules, world: World, state: State, trip: int, task: int) -> int:
    """The most of this task that the trip could take."""


@hook(max_of_results)
def narrow(rules: Rules, world: World, state: State, task: int, choice: int, offer: Any) -> bool:
    """Draw in the positions at which this choice is tried. True if neither it nor a later one is worth trying."""


@hook(sum_of_results)
def surcharge(
    rules: Rules, state: State, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
) -> int:
    """What a visit after this position costs beyond its legs; BARRED if it is not allowed."""


@hook(max_of_results, 1)
def openings(rules: Rules) -> int:
    """In how many ways a new trip might begin."""


@hook(max_of_results)
def try_opening(rules: Rules, state: State, spare: int, opening: int) -> int:
    """Dress the spare trip up as this new one. NEVER if it may not begin; among equal offers, the lowest wins."""


@hook(max_of_results)
def leaves(rules: Rules, world: World, state: State, task: int, offer: int) -> bool:
    """Whether to leave what is loose of the task rather than take this offer, which is NONE if there is none."""


# How to update.


@hook()
def open_trip(rules: Rules, state: State, trip: int, opening: int) -> None:
    """This empty trip begins in this way."""


@hook()
def update(rules: Rules, world: World, state: State, trip: int, position: int) -> None:
    """The trip has taken a visit, at or just before this position."""


@hook()
def settle(rules: Rules, world: World, state: State) -> None:
    """Any touched trip may have changed in any way."""


# How an iteration ends.


@hook(max_of_results)
def repair(rules: Rules, world: World, state: State) -> bool:
    """Shed work that turns out not to be allowed. True if you did, and then the rules settle and repair again."""


@hook(sum_of_results)
def flaws(rules: Rules) -> int:
    """Above 0 if the plan is let pass at a charge, but is no answer."""


@hook(sum_of_results)
def charge(rules: Rules, world: World, state: State) -> int:
    """What the plan costs beyond its legs, never below 0; NEVER if it is not allowed."""


@hook()
def keep(rules: Rules, world: World, state: State) -> None:
    """The touched trips stay as they are now."""


@hook()
def undo(rules: Rules, state: State) -> None:
    """The touched trips go back to how they were last kept."""
