"""The results of `compare` as JSON and as CSV."""

import json
from collections.abc import Sequence
from dataclasses import asdict, astuple, fields

from scootroute.export.tables import csv_text
from scootroute.model.plan import Plan
from scootroute.planning.compare import ComparisonRow

JSON_FORMAT = 1  # the version of compare.json's layout


def comparison_json(rows: Sequence[ComparisonRow], plan: Plan) -> str:
    """The content of compare.json. `plan` is any of the plans compared, and gives what they have in common."""
    document = {
        "format": JSON_FORMAT,
        "place": plan.place,
        "sample": plan.sample,
        "scooters": plan.collected,
        "full_trips": plan.settings.full_trips,
        "results": [asdict(row) for row in rows],
    }
    return json.dumps(document, indent=1) + "\n"


def comparison_csv(rows: Sequence[ComparisonRow]) -> str:
    columns = [field.name for field in fields(ComparisonRow)]
    return csv_text(columns, map(astuple, rows))
