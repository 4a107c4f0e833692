"""The heuristics of Håvard Notland's thesis (2020): nearest neighbour, and four that cluster first and route second.

As in the thesis, each task that they are given is a single scooter. They work on the problem's task matrix, whose row 0
is the depot and whose row t + 1 is task t.
"""
