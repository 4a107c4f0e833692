"""How long and in what way a method may work."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field

from scootroute.jit import clock, cores
from scootroute.model.choices import DEFAULT_SEED, DEFAULT_TOUR
from scootroute.reporting import SILENT, Reporter

MAX_WORKERS = 64


@dataclass(frozen=True)
class SolverOptions:
    """What a caller asks of a method, apart from the problem itself."""

    time_limit: float | None = None  # seconds; None leaves it to the method
    iterations: int | None = None  # a fixed amount of search, so that a seed gives the same plan on any machine
    seed: int = DEFAULT_SEED
    threads: int | None = None  # None uses every core
    tour: str = DEFAULT_TOUR  # how the thesis's methods order the visits of a trip
    bound_time: float | None = None  # seconds for a lower bound; None asks for no bound
    reporter: Reporter = SILENT
    interrupted: threading.Event = field(default_factory=threading.Event)

    @property
    def workers(self) -> int:
        """The number of threads to use."""
        return min(self.threads or cores(), MAX_WORKERS)

    def deadline(self, seconds: float | None) -> "Deadline":
        """A deadline this many seconds from now. With None, only an interruption ends the work."""
        return Deadline(math.inf if seconds is None else clock() + seconds, self.interrupted)


@dataclass(frozen=True)
class Deadline:
    """When work has to stop: at a time on `jit.clock`, which leaves out compiling, or as soon as it is interrupted."""

    end: float = math.inf
    interrupted: threading.Event = field(default_factory=threading.Event)

    @property
    def left(self) -> float:
        """The seconds that remain."""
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
        """A budget for this fraction of the iterations, or of the time that is left."""
        if self.iterations is None:
            return Budget(self.deadline.share(fraction))
        return Budget(self.deadline, math.ceil(self.iterations * fraction))

    def remainder(self, spent_fraction: float) -> "Budget":
        """What is left after a share has been spent. A budget of time shrinks by itself."""
        return self if self.iterations is None else self.share(1 - spent_fraction)

    def equal_parts(self, count: int) -> Iterator["Budget"]:
        """Divide the budget. Time is divided as each part begins, so that later parts make up for one that ran late."""
        for parts_done in range(count):
            parts_to_share = count - parts_done if self.iterations is None else count
            yield self.share(1 / parts_to_share)
