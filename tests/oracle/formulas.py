"""One parser for state, parameter and CTL formulas. Names in quotes are not supported."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
PREFIXES = ("EX", "AX", "EF", "AF", "EG", "AG")


@dataclass(frozen=True)
class Level:
    component: str
    comparison: str
    level: int

    def accepts(self, level: int) -> bool:
        return COMPARISONS[self.comparison](level, self.level)


@dataclass(frozen=True)
class Parameter:
    target: Level
    regulators: tuple[Level, ...]


@dataclass(frozen=True)
class Named:
    name: str


@dataclass(frozen=True)
class Operation:
    """A connective, a CTL operator, or a keyword such as `steady`, which has no operands."""

    symbol: str
    operands: tuple["Formula", ...] = ()


Formula = Level | Parameter | Named | Operation


class Parser:
    """Recursive descent, with a method for each precedence from the loosest to the tightest."""

    def __init__(self, text: str) -> None:
        self.tokens: list[str] = re.findall(r"\w+|->|[!<>]=|\S", text)

    def peek(self) -> str:
        return self.tokens[0] if self.tokens else ""

    def take(self) -> str:
        return self.tokens.pop(0)

    def skip(self, *tokens: str) -> bool:
        found = self.peek() in tokens
        if found:
            self.take()
        return found

    def expect(self, token: str) -> None:
        if not self.skip(token):
            raise ValueError(f"expected {token} before {self.tokens}")

    def implication(self) -> Formula:
        left = self.disjunction()
        if self.skip("->"):
            return Operation("|", (Operation("!", (left,)), self.implication()))
        return left

    def disjunction(self) -> Formula:
        formula = self.conjunction()
        while self.skip("|"):
            formula = Operation("|", (formula, self.conjunction()))
        return formula

    def conjunction(self) -> Formula:
        formula = self.prefixed()
        while self.skip("&", ","):
            formula = Operation("&", (formula, self.prefixed()))
        return formula

    def prefixed(self) -> Formula:
        if self.peek() in ("!", *PREFIXES):
            symbol = self.take()
            return Operation(symbol, (self.prefixed(),))
        return self.atom()

    def atom(self) -> Formula:
        token = self.take()
        if token == "(":
            formula = self.implication()
            self.expect(")")
            return formula
        if token == "@":
            return Named(self.take())
        if token in ("true", "false", "steady"):
            return Operation(token)
        if token in ("E", "A") and self.skip("["):
            return self.until(token)
        if token == "K" and self.skip("["):
            return self.parameter()
        return self.level(token)

    def until(self, quantifier: str) -> Formula:
        meanwhile = self.implication()
        self.expect("U")
        finally_met = self.implication()
        self.expect("]")
        return Operation(quantifier + "U", (meanwhile, finally_met))

    def parameter(self) -> Parameter:
        component = self.take()
        regulators = []
        while self.skip("|", ","):
            regulators.append(self.level(self.take()))
        self.expect("]")
        return Parameter(self.level(component), tuple(regulators))

    def level(self, component: str) -> Level:
        if self.peek() not in COMPARISONS:
            return Level(component, ">=", 1)
        comparison = self.take()
        return Level(component, comparison, int(self.take()))


@cache
def parse(text: str) -> Formula:
    parser = Parser(text)
    formula = parser.implication()
    if parser.tokens:
        raise ValueError(f"{parser.tokens} is left over in {text}")
    return formula


def evaluate(formula: Formula, atom_holds: Callable[[Formula], bool]) -> bool:
    """The truth of the Boolean connectives, where `atom_holds` decides everything else."""
    match formula:
        case Operation("true"):
            return True
        case Operation("false"):
            return False
        case Operation("!", (inner,)):
            return not evaluate(inner, atom_holds)
        case Operation("&", (left, right)):
            return evaluate(left, atom_holds) and evaluate(right, atom_holds)
        case Operation("|", (left, right)):
            return evaluate(left, atom_holds) or evaluate(right, atom_holds)
    return atom_holds(formula)
