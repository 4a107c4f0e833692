"""Plan how vans collect e-scooters. The names exported here are the whole public API."""

from scootroute.api import Cluster, Result, plan
from scootroute.errors import InputError, ScootrouteError

__version__ = "0.1.0"
__all__ = ["Cluster", "InputError", "Result", "ScootrouteError", "plan"]
