"""The tables that never change during a search. Costs in them are scaled to whole numbers."""

from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints, Records, record_type

# One entry of a matrix between spots. It holds both directions, so that one row prices all insertions of its spot.
LEG_PAIR = record_type(
    np.int32,
    "inbound",  # from the column's spot to the row's
    "outbound",  # from the row's spot to the column's
)

TASK = record_type(
    np.int32,
    "first_choice",
    "end_choice",  # one past its last choice
    "end_nearest",  # its choices are sorted by their walks, and those before this one have the shortest
    "spot",  # of its first choice, which stands for the task's place
    "quantity",
    "min_quantity",  # the smallest part of the task that one visit may serve
    "prize",  # for each scooter; 0 only for an optional task, which is done to supply others
    "round_trip_cost",  # the least that a trip for this task alone costs
)

CHOICE = record_type(
    np.int32,
    "spot",
    "unit_cost",  # for each scooter served from the spot
    "opposite",  # the choice at the same place with the other heading; itself if there is none
)


class SearchData(NamedTuple):
    """The problem as the compiled search sees it. `build_data.py` makes one."""

    legs: Records  # [spot, spot] of LEG_PAIR
    tasks: Records  # [task] of TASK
    choices: Records  # [choice] of CHOICE
    neighbours: Ints  # [task, rank]; tasks by closeness, starting with the task itself
    is_symmetric: bool  # whether a sequence of visits costs the same in both directions
    capacity: int  # the problem's k
    typical_quantity: int  # of a visit
    typical_trip_size: int  # in visits
    max_strings: float  # removed in one iteration
    tail_swap_share: float  # of the ruins, which begin with a 2-opt* move
    cost_scale: int  # the cost of a typical short leg, which is the unit of temperatures
