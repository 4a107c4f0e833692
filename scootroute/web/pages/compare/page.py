"""The results of `compare` as a page."""

from collections.abc import Sequence
from dataclasses import asdict

from scootroute.model.plan import Plan, StreetPlan
from scootroute.planning.compare import ComparisonRow
from scootroute.web.pages.shared.html import plain_page
from scootroute.wording import plan_phrases


def map_name(row: ComparisonRow) -> str:
    return f"compare-maps/{row.method}-k{row.k}.html"


def comparison_page(rows: Sequence[ComparisonRow], plan: Plan) -> str:
    results = [
        {
            **asdict(row),
            "length": plan_phrases.length(plan, row.distance),
            "boundLength": "" if row.lower_bound is None else plan_phrases.length(plan, row.lower_bound),
            "map": map_name(row) if isinstance(plan, StreetPlan) else None,
        }
        for row in rows
    ]
    notice = plan_phrases.SAMPLE_NOTICE if plan.sample else ""
    return plain_page(
        "compare",
        "Methods compared",
        {"place": plan.place, "scooters": plan.collected, "notice": notice, "results": results},
    )
