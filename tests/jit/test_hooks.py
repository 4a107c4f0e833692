"""Questions reach the rules that answer them, and a rule's mistakes are errors."""

import re
from typing import NamedTuple

import numba
import pytest

from scootroute.jit.hooks import lowest, question, total
from scootroute.jit.references import by_reference


@question(total)
def price(rules, weight, length): ...


@question(lowest, 99)
def limit(rules): ...


@numba.njit
def ask_all(rules):
    return price(by_reference(rules), 5, 8), limit(by_reference(rules))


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
        return "A helper for Python, which answers no question."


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


class FractionalAnswer(NamedTuple):
    rate: int

    def price(self, weight, length):
        return weight / self.rate


def test_a_question_goes_to_those_who_answer_it():
    assert ask_all((Toll(2),)) == (10, 99)
    assert ask_all((Bridge(7), Toll(2), Bridge(3))) == (12, 3)


def test_an_inherited_method_answers_too():
    assert ask_all((TollWithLimit(2),)) == (10, 4)


@pytest.mark.parametrize(
    ("rule_class", "message"),
    [
        (Misspelt, "Misspelt.limt answers no question, so it would never be called. Did you mean limit?"),
        (SwappedParameters, "takes (self, length, weight), but must take (self, weight, length)"),
        (MissingParameter, "takes (self, weight), but must take (self, weight, length)"),
        (FractionalAnswer, "FractionalAnswer.price returns float64"),
    ],
)
def test_a_mistake_in_a_rule_is_an_error(rule_class, message):
    with pytest.raises(TypeError, match=re.escape(message)):
        ask_all((Toll(2), rule_class(3)))
