"""What a replan knows of each van in service."""

from dataclasses import dataclass

from scootroute.dispatch.replan.executed import ExecutedRoute
from scootroute.dispatch.state.checklist import Checklist
from scootroute.model.vehicles import Van


@dataclass(frozen=True)
class VanProgress:
    """A van in service. The solver sees only such vans, and knows each by its index among them."""

    van: Van
    executed: ExecutedRoute  # what lies behind it
    checklist: Checklist  # what the plan in force still has ahead of it
