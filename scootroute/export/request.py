"""What a format's writer is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from scootroute.model.plan import Plan, StreetPlan
from scootroute.planning.street_matrix import ArrayCache
from scootroute.reporting import Reporter
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.driver.page import RunSheets

AnyPlan = TypeVar("AnyPlan", bound=Plan)


@dataclass(frozen=True, kw_only=True)
class ExportRequest(Generic[AnyPlan]):
    """A plan, or one van's part of it, to be written as one file."""

    plan: AnyPlan
    van: int | None = None  # None for all vans

    @property
    def vans(self) -> list[int]:
        """The numbers of the vans to write."""
        return self.plan.vans if self.van is None else [self.van]


@dataclass(frozen=True, kw_only=True)
class RequestWithStreets(ExportRequest[StreetPlan]):
    """The request for a format that draws the streets, or routes on them."""

    streets: FetchedStreets
    run_sheets: Callable[[], RunSheets]  # gives the same object for every van, since it is slow to make
    tiles: str | None  # as for --tiles
    cache: ArrayCache
    reporter: Reporter
