"""The search finds the cheapest position with one `min` over costs that are packed with their positions."""

import numba
import pytest

from scootroute.solve.sisr.insertion import BLINK_COST, MAX_PACKED_ALLOWED, POSITION_BITS, POSITION_MASK, pack_cost
from scootroute.solve.sisr.sentinels import FORBIDDEN, UNREACHABLE


@numba.njit
def pack(cost, penalty, position):
    return pack_cost(cost, penalty, position)


@pytest.mark.parametrize("forbidding_constraints", [1, 3, 4, 8, 100])
@pytest.mark.parametrize("cost", [-UNREACHABLE, 0, 2 * UNREACHABLE + BLINK_COST])
def test_a_position_stays_forbidden_however_many_constraints_forbid_it(forbidding_constraints, cost):
    assert pack(cost, forbidding_constraints * FORBIDDEN, 5) > MAX_PACKED_ALLOWED


@pytest.mark.parametrize(("cost", "penalty"), [(70, 0), (70, -100), (BLINK_COST, UNREACHABLE)])
def test_an_allowed_position_unpacks_to_its_cost(cost, penalty):
    packed = pack(cost, penalty, 5)
    assert packed < MAX_PACKED_ALLOWED
    assert packed >> POSITION_BITS == cost + penalty
    assert packed & POSITION_MASK == 5
