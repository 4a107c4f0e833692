"""The places that vans drive to: depots, and sites, which are the scooters and targets at which there is work."""

from dataclasses import dataclass

from scootroute.model.fields import Latitude, Longitude
from scootroute.model.scooters import PlacedScooter, ScooterKey
from scootroute.model.targets import PlacedTarget, TargetKey

Site = PlacedScooter | PlacedTarget
SiteKey = ScooterKey | TargetKey


@dataclass(frozen=True)
class Depot:
    """A place where vans start, unload or finish."""

    lat: Latitude
    lon: Longitude
    node: int  # of the street network
