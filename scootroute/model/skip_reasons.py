"""Why a scooter gets no work, or a target stays short. Keys are the `reason` in stored files, and values tell users."""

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
    "no-van-in-time": "no van is free before its deadline",
    "ready-after-shift": "ready too late for the shifts",
    "no-van-for-it": "no van has the room or the batteries",
    # The plan leaves a target short.
    "no-spare-scooters": "no scooters left to put out",
    "station-closed": "closed",
    "no-free-dock": "no free dock",
    # Something happened during the night.
    "already-collected": "just collected, but still in the feed",
    "vanished": "gone from the feed",
    "not-found": "not found by the driver",
    "withdrawn": "dropped by the dispatcher",
}
LIMIT_REASONS = ("does-not-fit-shift", "over-trip-limit", "over-distance-limit")  # the nights are full

# What would help, for each reason that comes from the vans and the night.
ADVICE = {
    "does-not-fit-shift": "give a longer --shift, or add a van.",
    "over-trip-limit": "give a higher --max-trips or --k, or add a van.",
    "over-distance-limit": "give a longer --max-distance, or add a van.",
    "past-due": "no van could be there in time even with no other work. It takes an earlier --start or a later due.",
    "no-van-in-time": "add a van, or mark the work that must come first as required.",
    "ready-after-shift": "give a longer --shift or a later --start.",
    "no-van-for-it": "it takes a van that can get there, with --batteries for swaps and a --k above 0 for the rest.",
    "no-spare-scooters": "give the depot's --stock, or a larger one.",
}
