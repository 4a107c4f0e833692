"""How much of an Overpass server's memory to claim for a query.

A busy server admits a query only if its claim is small, and any server aborts a query that outgrows its claim.
"""

import math
from dataclasses import dataclass

BASE_MIB = 64
MIB_PER_SQUARE_KM = 2
MAX_FIRST_MIB = 256
MIN_MIB = 32  # the whole Porto region needs 24
MAX_MIB = 1024


@dataclass
class MemoryClaim:
    """The claim for the next query. One claim lasts for a whole download, so later tiles start from what worked."""

    mib: int
    too_small_mib: int = 0  # the largest claim that a query has outgrown

    @classmethod
    def for_area(cls, square_km: float) -> "MemoryClaim":
        return cls(min(MAX_FIRST_MIB, BASE_MIB + math.ceil(MIB_PER_SQUARE_KM * square_km)))

    @property
    def bytes(self) -> int:
        return self.mib * 2**20

    @property
    def can_grow(self) -> bool:
        return self.mib < MAX_MIB

    def lower(self) -> None:
        """Halve the claim after a busy server has refused it, unless half is known to be too small."""
        half = max(MIN_MIB, self.mib // 2)
        if half > self.too_small_mib:
            self.mib = half

    def grow(self) -> None:
        """Raise the claim after a query has run out of memory."""
        self.too_small_mib = self.mib
        self.mib = min(MAX_MIB, 4 * self.mib)
