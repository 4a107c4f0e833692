"""Lower bounds and proved optima, for identical vans that only collect and that use one depot.

`lower_bound.py` finds a bound by column generation. It relaxes trips to ng-routes (`relaxation.py`), finds the cheapest
of those at given dual prices (`pricing.py`), turns them into a bound (`certificate.py`), and improves the prices
(`route_pool.py`).

`optimum.py` is the method `exact`. It solves a few tasks by dynamic programming (`subsets.py`). For more, it lists the
trips that the bound cannot rule out (`enumeration.py`) and chooses among them (`set_partitioning.py`).

In this package a *pile* is a task or the depot: pile 0 is the depot, and pile t + 1 is task t. A *spot* is a row of
the problem's choice matrix: spot 0 is the depot, and spot c + 1 is choice c. `prices` holds the dual price of one
scooter at each pile, except that `prices[0]` is the price of a trip. A route's *reduced cost* is its cost less the
prices of all that it covers.
"""
