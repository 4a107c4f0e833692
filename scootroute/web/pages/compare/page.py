"""The results of `compare` as a page, with a chart and a link to each method's map."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from scootroute.model.plan import Plan, StreetPlan
from scootroute.planning.compare import ComparisonRow
from scootroute.web.pages.shared.html import plain_page
from scootroute.wording import plan_phrases


def map_name(row: ComparisonRow) -> str:
    """The path of a result's map, relative to the page."""
    return f"compare-maps/{row.method}-k{row.k}.html"


def comparison_page(rows: Sequence[ComparisonRow], plan: Plan) -> str:
    """The content of compare.html. `plan` is any of the plans compared, and gives what they have in common."""
    data = {
        "place": plan.place,
        "scooters": plan.collected,
        "notice": plan_phrases.sample_notice(plan),
        "results": [_result_data(row, plan) for row in rows],
    }
    return plain_page("compare", "Methods compared", data)


def _result_data(row: ComparisonRow, plan: Plan) -> dict[str, Any]:
    return {
        **asdict(row),
        "length": plan_phrases.format_distance(plan, row.distance),
        "boundLength": "" if row.lower_bound is None else plan_phrases.format_distance(plan, row.lower_bound),
        "map": map_name(row) if isinstance(plan, StreetPlan) else None,
    }
