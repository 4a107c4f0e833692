"""Build a region's `SearchData`, and fit the search's parameters to the region."""

import numpy as np

from scootroute.arrays import Floats, Ints, Records, records
from scootroute.solve.sisr.data import CHOICE, TASK, SearchData
from scootroute.solve.sisr.integer_costs import finest_scale, leg_table, whole_steps
from scootroute.solve.sisr.large_pile_tuning import ByPileSize
from scootroute.solve.sisr.neighbours import find_neighbours
from scootroute.solve.sisr.region_tables import RegionTables, is_nearest_choice
from scootroute.solve.sisr.sentinels import UNREACHABLE
from scootroute.solve.sisr.string_removal import max_strings
from scootroute.solve.tasks import Tasks

MAX_PRIZE = 100_000  # that of the most valuable scooter, when values differ
MAX_STORED_PRIZE = int(np.iinfo(TASK["prize"]).max)
MEAN_REMOVED_VISITS = ByPileSize(small=10, large=4)  # in one iteration
COST_SCALE = ByPileSize(small=1, large=0.5)  # as a multiple of a typical short leg
MAX_LEGS_PER_ROUND_TRIP = 200  # keeps the cost scale up where tasks lie in tight clusters
TYPICAL_UNBOUNDED_TRIP_SIZE = 50  # visits
TAIL_SWAP_SHARE = 1 / 3
LONG_TRIP_TAIL_SWAP_SHARE = 2 / 3


def build_search_data(
    tables: RegionTables,
    costs: Floats,
    *,
    depot_count: int = 1,
    choice_costs: Floats | None = None,
    steps_per_unit: float | None = None,
    legs: Records | None = None,
) -> SearchData:
    """Turn a matrix between the region's local spots into the tables of a search that minimises those costs.

    `choice_costs` is the cost of one scooter at each choice. `steps_per_unit` scales both kinds of cost, and is as fine
    as possible by default. `legs` is the matrix in those steps, if the caller has made it already.
    """
    problem = tables.problem
    tasks = tables.tasks
    if choice_costs is None:
        choice_costs = np.zeros(len(tasks.spots))
    steps_per_unit = steps_per_unit or finest_scale(costs, choice_costs)

    if legs is None:
        legs = leg_table(costs, steps_per_unit)
    round_trips = costs[:depot_count, tasks.spots] + costs[tasks.spots, :depot_count].T  # [depot, choice]
    task_table = _task_table(tasks, tasks.least(round_trips.min(axis=0)) * steps_per_unit, problem.whole_piles)
    choice_table = records(
        CHOICE,
        len(tasks.spots),
        spot=tasks.spots,
        unit_cost=whole_steps(choice_costs * steps_per_unit),
        opposite=_opposite_choices(tasks),
    )
    neighbours = find_neighbours(legs, task_table, choice_table)

    typical_leg = max(neighbours.typical_round_trip / 2, _mean_round_trip(task_table) / MAX_LEGS_PER_ROUND_TRIP)
    typical_quantity = float(np.minimum(tasks.quantity, problem.k).mean())
    trip_size = round(problem.k / typical_quantity)
    if tables.has_unbounded_trips:
        trip_size = max(trip_size, TYPICAL_UNBOUNDED_TRIP_SIZE)
    trip_size = min(trip_size, len(tasks))
    return SearchData(
        legs=legs,
        tasks=task_table,
        choices=choice_table,
        neighbours=neighbours.by_task,
        is_symmetric=_is_symmetric(legs, choice_table),
        capacity=problem.k,
        typical_quantity=round(typical_quantity),
        typical_trip_size=trip_size,
        max_strings=max_strings(trip_size, MEAN_REMOVED_VISITS.value_for(problem)),
        tail_swap_share=_tail_swap_share(tables, trip_size),
        cost_scale=max(1, int(typical_leg * COST_SCALE.value_for(problem))),
    )


def _task_table(tasks: Tasks, round_trip_steps: Floats, whole_piles: bool) -> Records:
    first_choices = tasks.first_choice[:-1]
    nearest_counts = np.add.reduceat(is_nearest_choice(tasks), first_choices, dtype=int)
    stays_whole = whole_piles & ~tasks.is_optional
    return records(
        TASK,
        len(tasks),
        first_choice=first_choices,
        end_choice=tasks.first_choice[1:],
        end_nearest=first_choices + nearest_counts,
        spot=tasks.first_spots,
        quantity=tasks.quantity,
        min_quantity=np.where(stays_whole, tasks.quantity, 1),
        prize=_prizes(tasks),
        round_trip_cost=np.minimum(round_trip_steps, UNREACHABLE),
    )


def _prizes(tasks: Tasks) -> Floats:
    """A required task's prize has a bonus that is greater than the value of all tasks together."""
    prizes = value_prizes(tasks)
    return prizes + tasks.is_required * (prizes @ tasks.quantity + 1)


def value_prizes(tasks: Tasks) -> Floats:
    """Scale the tasks' values to whole numbers. Optional tasks get 0, and all others at least 1."""
    is_wanted = ~tasks.is_optional
    relative_values = tasks.value / (tasks.value.max(where=is_wanted, initial=0) or 1)
    are_all_equal = relative_values.min(where=is_wanted, initial=1) == 1
    max_prize = 1 if are_all_equal else MAX_PRIZE
    if tasks.is_required.any():  # the bonus has to fit in the table
        max_prize = min(max_prize, MAX_STORED_PRIZE // (int(tasks.quantity.sum()) + 2))
    return np.where(is_wanted, np.maximum(1, np.round(relative_values * max_prize)), 0)


def _opposite_choices(tasks: Tasks) -> Ints:
    """For each choice, the choice at the same place with the other heading.

    The headings of one place are a run of choices with the same task, walk and profile. Each run is mirrored.
    """
    columns = (tasks.task_of_choice, tasks.walks, tasks.profiles)
    differs_from_previous = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    starts_run = np.append(True, differs_from_previous)
    run_borders = np.append(np.flatnonzero(starts_run), len(starts_run))
    run_of_choice = np.cumsum(starts_run) - 1
    first_of_run = run_borders[run_of_choice]
    last_of_run = run_borders[run_of_choice + 1] - 1
    return first_of_run + last_of_run - np.arange(len(starts_run))


def _tail_swap_share(tables: RegionTables, trip_size: int) -> float:
    """Long trips gain the most from swapping their tails, unless one trip holds everything."""
    if not tables.has_long_trips:
        return TAIL_SWAP_SHARE
    return LONG_TRIP_TAIL_SWAP_SHARE if trip_size < len(tables.tasks) else 0.0


def _is_symmetric(legs: Records, choices: Records) -> bool:
    has_headings = (choices["opposite"] != np.arange(len(choices))).any()
    return not has_headings and bool((legs["inbound"] == legs["outbound"]).all())


def _mean_round_trip(task_table: Records) -> float:
    """The mean cost of a trip for one task alone, among the tasks that can be reached."""
    costs = task_table["round_trip_cost"]
    reachable_costs = costs[costs < UNREACHABLE]
    return reachable_costs.sum() / max(1, len(reachable_costs))
