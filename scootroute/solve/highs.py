"""A small front to HiGHS: minimise over non-negative variables, within a deadline."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from scootroute.arrays import Bools, Floats
from scootroute.solve.options import Deadline


class Program:
    def __init__(self, costs: Floats, upper: Floats) -> None:
        self.size = len(costs)
        self.highs = highspy.Highs()
        self.scale = 1e4 / (float(np.abs(costs).mean()) or 1.0)  # HiGHS's tolerances are absolute
        for option, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 1e-6)):
            self.highs.setOptionValue(option, value)
        none = np.zeros(0, np.int32)
        self.highs.addCols(self.size, costs * self.scale, np.zeros(self.size), upper, 0, none, none, np.zeros(0))
        self.whole = False

    def add_rows(self, rows: Any, lower: Floats, upper: Floats) -> None:
        rows = sparse.csr_matrix(rows, dtype=float)
        self.highs.addRows(rows.shape[0], lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def drop_columns(self, unwanted: Bools) -> None:
        self.highs.deleteCols(int(unwanted.sum()), np.flatnonzero(unwanted).astype(np.int32))
        self.size -= int(unwanted.sum())

    def require_whole_numbers(self) -> None:
        self.highs.changeColsIntegrality(self.size, np.arange(self.size, dtype=np.int32), np.ones(self.size, np.uint8))
        self.whole = True

    def suggest(self, values: Floats) -> None:
        self.highs.setSolution(self.size, np.arange(self.size, dtype=np.int32), values)

    def solve(self, deadline: Deadline) -> bool:
        """True if solved to optimality."""
        if deadline.passed:
            return False

        def stop_when_due(event: Any) -> None:
            if deadline.passed:
                event.interrupt()

        # For an LP, HiGHS counts its limit from the first solve.
        self.highs.setOptionValue("time_limit", deadline.left + (0 if self.whole else self.highs.getRunTime()))
        self.highs.cbMipInterrupt.subscribe(stop_when_due)
        self.highs.run()
        self.highs.cbMipInterrupt.clear()
        return self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    @property
    def values(self) -> Floats | None:
        feasible = self.highs.getInfo().primal_solution_status == 2
        return np.array(self.highs.getSolution().col_value) if feasible else None

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self.highs.getSolution().col_dual) / self.scale

    @property
    def duals(self) -> Floats:
        return np.array(self.highs.getSolution().row_dual) / self.scale
