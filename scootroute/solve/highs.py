"""A small interface to the solver HiGHS, for linear and integer programs."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from scootroute.arrays import Bools, Floats
from scootroute.solve.options import Deadline

SCALED_MEAN_COST = 1e4  # HiGHS's tolerances are absolute, so costs are scaled to this mean size
SCALED_RESOLUTION = 1e-5  # ten times its gap tolerance, to cover its other tolerances too
HIGHS_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-6}
FEASIBLE_STATUS = 2  # HiGHS's kSolutionStatusFeasible


class LinearProgram:
    """Minimise `costs @ x` for `0 <= x <= upper`. The program can be changed and solved again."""

    def __init__(self, *, costs: Floats, upper: Floats) -> None:
        self._column_count = len(costs)
        self._is_integer = False
        mean_cost = float(np.abs(costs).mean())
        self._cost_scale = SCALED_MEAN_COST / (mean_cost or 1.0)
        self._highs = highspy.Highs()
        for option, value in HIGHS_OPTIONS.items():
            self._highs.setOptionValue(option, value)
        lower = np.zeros(len(costs))
        no_indices = np.zeros(0, np.int32)  # the columns get their coefficients from `add_rows`
        self._highs.addCols(len(costs), costs * self._cost_scale, lower, upper, 0, no_indices, no_indices, np.zeros(0))

    def add_rows(self, matrix: Any, *, lower: Floats, upper: Floats) -> None:
        """Add the constraints `lower <= matrix @ x <= upper`. The matrix may be dense or sparse."""
        rows = sparse.csr_matrix(matrix, dtype=float)
        self._highs.addRows(rows.shape[0], lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def drop_columns(self, is_dropped: Bools) -> None:
        """Remove variables. Those that remain keep their order."""
        columns = np.flatnonzero(is_dropped).astype(np.int32)
        self._highs.deleteCols(len(columns), columns)
        self._column_count -= len(columns)

    def require_integers(self) -> None:
        """Make every variable an integer."""
        count = self._column_count
        self._highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
        self._is_integer = True

    def set_start(self, values: Floats) -> None:
        """Give the integer program a known solution to start from."""
        self._highs.setSolution(self._column_count, np.arange(self._column_count, dtype=np.int32), values)

    def solve(self, deadline: Deadline) -> bool:
        """Run HiGHS until the deadline at most. Return True if it proved an optimum."""
        if deadline.passed:
            return False

        def interrupt_at_deadline(event: Any) -> None:
            if deadline.passed:
                event.interrupt()

        time_limit = deadline.left
        if not self._is_integer:
            time_limit += self._highs.getRunTime()  # for an LP, HiGHS counts its limit from the first solve
        self._highs.setOptionValue("time_limit", time_limit)
        self._highs.cbMipInterrupt.subscribe(interrupt_at_deadline)
        self._highs.run()
        self._highs.cbMipInterrupt.clear()
        return self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    @property
    def resolution(self) -> float:
        """The difference in total cost below which HiGHS cannot tell two solutions apart, in the caller's unit."""
        return SCALED_RESOLUTION / self._cost_scale

    @property
    def values(self) -> Floats | None:
        """The best solution found, or None if none is feasible."""
        if self._highs.getInfo().primal_solution_status != FEASIBLE_STATUS:
            return None
        return np.array(self._highs.getSolution().col_value)

    @property
    def reduced_costs(self) -> Floats:
        """For each variable of a solved LP, in the caller's unit of cost."""
        return np.array(self._highs.getSolution().col_dual) / self._cost_scale

    @property
    def duals(self) -> Floats:
        """For each constraint of a solved LP, in the caller's unit of cost."""
        return np.array(self._highs.getSolution().row_dual) / self._cost_scale
