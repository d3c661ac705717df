"""The amount of an exchange, from its formula and the parameters that it sees, or as it was saved."""

import ast
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

from tradewind.coverage import Coverage
from tradewind.formulas import FormulaError, Scope
from tradewind.inventory.datasets import MalformedError

from .layout import Book, Record

# bw2io once put a flow's chemical formula into the same field.
_CHEMICAL = re.compile(r"(?:[A-Z][a-z]?\d*)+[+-]?\d?")


@contextmanager
def at_row(row: Record) -> Iterator[None]:
    try:
        yield
    except (MalformedError, FormulaError) as error:
        raise MalformedError(f"{row.place}: {error}") from None


@dataclass(frozen=True)
class Amounts:
    scope: Scope
    has_parameters: bool
    coverage: Coverage

    @classmethod
    def shared(cls, book: Book, coverage: Coverage) -> Self:
        amounts = cls(Scope({}), book.has_parameters, coverage)
        for parameters in book.parameters.values():
            amounts = amounts.within(parameters)
        return amounts

    def within(self, parameters: list[Record]) -> Self:
        """With these parameters, which hide earlier ones of the same name."""
        values = {}
        for row in parameters:
            with at_row(row):
                name, formula = row.text("name"), row.text("formula")
                value = _from_python(formula) if formula else row.number("amount")
                if name is None or value is None:
                    raise MalformedError("a parameter needs a name, and an amount or a formula")
                if values.setdefault(name, value) != value:
                    raise MalformedError(f"the parameter {name!r} is given a second value")
        return replace(self, scope=Scope(values, self.scope))

    def of(self, row: Record, activity: str) -> float:
        saved, formula = row.number("amount"), row.text("formula")
        if not formula:
            if saved is None:
                raise MalformedError("the exchange has no amount")
            return saved
        # Copies of ecoinvent's data sets keep formulas from before allocation, without their parameters.
        if saved and not self.has_parameters:
            reason = "The file has no parameters, so as in Brightway the amount beside the formula counts."
            self.coverage.add_one("formula not used", reason, activity)
            return saved
        try:
            amount = self.scope.evaluate(_from_python(formula))
        except FormulaError:
            if saved is not None and row.cells.get("categories") and _CHEMICAL.fullmatch(formula):
                return saved
            if not saved:
                raise
            reason = "The formula fails, so the amount beside it is used."
            self.coverage.add_one("formula not evaluated", reason, activity)
            return saved
        if saved and not math.isclose(saved, amount, rel_tol=1e-6):
            reason = "The formula gives another amount than was saved beside it. The formula counts."
            self.coverage.add_one("saved amount outdated", reason, activity)
        return amount


def _from_python(formula: str) -> str:
    """Brightway's formulas are Python's, and `Scope` reads openLCA's. One with `^` is taken as the latter."""
    if "^" in formula:
        return formula
    try:
        return ast.unparse(_Translator().visit(ast.parse(formula.strip(), mode="eval")))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return formula


def _call(name: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(name), list(arguments), [])


class _Translator(ast.NodeTransformer):
    def visit(self, node: ast.AST) -> ast.AST:
        match node := self.generic_visit(node):
            case ast.IfExp(test, body, orelse):
                return _call("if", test, body, orelse)
            case ast.BoolOp(operator, values):
                return _call("and" if isinstance(operator, ast.And) else "or", *values)
            case ast.UnaryOp(ast.Not(), operand):
                return _call("not", operand)
            case ast.Compare(left, operators, rights) if len(rights) > 1:
                pairs = zip([left, *rights], operators, rights, strict=False)
                return _call("and", *(ast.Compare(a, [operator], [b]) for a, operator, b in pairs))
            case ast.Call(ast.Name("log"), arguments):
                return _call("ln", *arguments)
        return node
