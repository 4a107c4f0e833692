"""Why a scooter gets no work. Each key is the `reason` in stored files, and each value is how users are told."""

from scootroute.model.tasks import FILE_KINDS

# The user did not ask for the scooter.
FILTER_REASONS = {
    "battery-not-low": "battery not low",
    "battery-unknown": "battery unknown",
    "other-operator": "another operator's",
    "outside-area": "outside the area",
    "other-vehicle-type": "another type of vehicle",
    "reserved": "reserved",
    "in-use": "in use",
    "not-on-street": "not on the street",
    "stays": "healthy, and left where it is",
}
FILTERED = frozenset(FILTER_REASONS)

REASONS = FILTER_REASONS | {
    # Its row or its position is unusable.
    "no-position": "no usable position",
    "bad-count": "count is no whole number",
    "bad-task": f"task is neither {' nor '.join(FILE_KINDS)}",
    "bad-time": "ready or due is no time",
    "too-far-from-street": "too far from a street",
    "unreachable": "unreachable",
    # The plan leaves it.
    "does-not-fit-shift": "no time left in the shifts",
    "over-trip-limit": "no room in the trips allowed",
    "over-distance-limit": "no range left in the vans",
    "past-due": "cannot be done by its deadline",
    "no-van-for-it": "no van has the room or the batteries",
    # Something happened during the night.
    "already-collected": "just collected, but still in the feed",
    "vanished": "gone from the feed",
    "not-found": "not found by the driver",
    "withdrawn": "dropped by the dispatcher",
}
