"""A hook calls the constraints that implement it, and a constraint's mistakes are errors."""

import re
from typing import NamedTuple

import numba
import pytest

from scootroute.jit.hooks import hook, min_of_results, sum_of_results
from scootroute.jit.tuple_pointers import by_reference


@hook(sum_of_results)
def price(constraints, weight, length): ...


@hook(min_of_results, initial=99)
def limit(constraints): ...


@numba.njit
def call_hooks(constraints):
    return price(by_reference(constraints), 5, 8), limit(by_reference(constraints))


class Toll(NamedTuple):
    rate: int

    def price(self, weight, length):
        return self.rate * weight


class Bridge(NamedTuple):
    max_weight: int

    def price(self, weight, length):
        return 1

    def limit(self):
        return self.max_weight


class TollWithLimit(Toll):
    def limit(self):
        return 4

    def _describe(self):
        return "A helper for Python, which implements no hook."


class Misspelt(NamedTuple):
    max_weight: int

    def limt(self):
        return self.max_weight


class SwappedParameters(NamedTuple):
    rate: int

    def price(self, length, weight):
        return self.rate * weight


class MissingParameter(NamedTuple):
    rate: int

    def price(self, weight):
        return self.rate * weight


class FractionalResult(NamedTuple):
    rate: int

    def price(self, weight, length):
        return weight / self.rate


def test_a_hook_combines_the_constraints_that_implement_it():
    assert call_hooks((Toll(2),)) == (10, 99)
    assert call_hooks((Bridge(7), Toll(2), Bridge(3))) == (12, 3)


def test_an_inherited_method_is_called_too():
    assert call_hooks((TollWithLimit(2),)) == (10, 4)


@pytest.mark.parametrize(
    ("constraint_class", "message"),
    [
        (Misspelt, "Misspelt.limt implements no hook, so it would never be called. Did you mean limit?"),
        (SwappedParameters, "takes (self, length, weight), but must take (self, weight, length)"),
        (MissingParameter, "takes (self, weight), but must take (self, weight, length)"),
        (FractionalResult, "FractionalResult.price returns float64"),
    ],
)
def test_a_mistake_in_a_constraint_is_an_error(constraint_class, message):
    with pytest.raises(TypeError, match=re.escape(message)):
        call_hooks((Toll(2), constraint_class(3)))
