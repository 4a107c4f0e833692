"""How long and in what way a method may work."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field

from scootroute.jit import clock, cores
from scootroute.model.choices import DEFAULT_SEED, DEFAULT_TOUR
from scootroute.reporting import SILENT, Reporter


@dataclass(frozen=True)
class SolverOptions:
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = DEFAULT_SEED
    threads: int | None = None
    tour: str = DEFAULT_TOUR
    bound_time: float | None = None  # None asks for no bound
    reporter: Reporter = SILENT
    interrupted: threading.Event = field(default_factory=threading.Event)

    @property
    def workers(self) -> int:
        return min(self.threads or cores(), 64)

    def deadline(self, seconds: float | None) -> "Deadline":
        return Deadline(math.inf if seconds is None else clock() + seconds, self.interrupted)


@dataclass(frozen=True)
class Deadline:
    end: float = math.inf
    interrupted: threading.Event = field(default_factory=threading.Event)

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted.is_set() else max(0.0, self.end - clock())

    @property
    def passed(self) -> bool:
        return self.left == 0

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline that uses this fraction of the time left."""
        return Deadline(clock() + self.left * fraction, self.interrupted)


@dataclass(frozen=True)
class Budget:
    """What one stretch of search may spend. When iterations are given they set the pace, so that runs repeat."""

    deadline: Deadline
    iterations: int | None = None

    def share(self, fraction: float) -> "Budget":
        if self.iterations is None:
            return Budget(self.deadline.share(fraction))
        return Budget(self.deadline, math.ceil(self.iterations * fraction))

    def rest(self, spent: float) -> "Budget":
        """What remains after a share of this size."""
        return self if self.iterations is None else self.share(1 - spent)

    def parts(self, count: int) -> Iterator["Budget"]:
        """Equal parts, each cut when it is due, so that one running late is made up for."""
        for done in range(count):
            yield self.share(1 / (count - done if self.iterations is None else count))
