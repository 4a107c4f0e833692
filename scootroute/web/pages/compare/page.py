"""The results of `compare` as JSON, CSV and a page."""

import json
from collections.abc import Sequence
from dataclasses import asdict, astuple, fields

from scootroute.export.run_sheet import csv_text
from scootroute.model.plan import Plan, StreetPlan
from scootroute.planning.compare import ComparisonRow
from scootroute.web.pages.shared.html import plain_page
from scootroute.wording import plan_phrases


def comparison_json(rows: Sequence[ComparisonRow], plan: Plan) -> str:
    about = {
        "place": plan.place,
        "sample": plan.sample,
        "scooters": plan.collected,
        "full_trips": plan.settings.full_trips,
    }
    return json.dumps({"format": 1, **about, "results": list(map(asdict, rows))}, indent=1) + "\n"


def comparison_csv(rows: Sequence[ComparisonRow]) -> str:
    return csv_text([field.name for field in fields(ComparisonRow)], map(astuple, rows))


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
