"""Numbers with a special meaning in the search's integer tables."""

NONE = -1  # in place of the index of a trip, van, choice or insertion

# Three levels of prohibitive cost. Each is far above any sum of the one before.
UNREACHABLE = 1 << 28  # the cost of a leg with no way; a solution may hold such a leg until a later move removes it
FORBIDDEN = 1 << 45  # an insertion penalty that rules one position out
INFEASIBLE = 1 << 60  # the cost of a solution, opening or insertion that does not exist or is not allowed

UNLIMITED = 1 << 60  # a quantity that restricts nothing
