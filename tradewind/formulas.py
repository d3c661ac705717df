"""Formulas in openLCA's syntax, such as `if(Load > 0.5; 2 * load^2; 1)`.

A formula is parsed into a tree of numbers, names and the functions below, which simpleeval evaluates. Every
value is a float, so a power overflows at once instead of growing without bound. As in openLCA and Excel,
`-2^2` is 4 and `2^3^2` is 64; `**` is also read, and binds as in Python. `log` is to base 10.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from simpleeval import SimpleEval

from tradewind.errors import TradewindError, suggestion

_MAX_LENGTH = 10_000
_QUOTED_LENGTH = 120
_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:[^\W\d]|\$)[\w$]*|\*\*|&&|\|\||[<>=!]=|<>|\S")
_NUMBER = re.compile(r"\.?\d")
_NAME = re.compile(r"[^\W\d]|\$")
_CONSTANTS = {"pi": math.pi, "e": math.e, "true": 1.0, "false": 0.0}
_CONDITIONALS = ("if", "iff", "iif")


class FormulaError(TradewindError):
    """A formula cannot be read, or has no finite value."""


def _nearest(x: float) -> int:
    """Halves go up, as in openLCA; Python's `round` takes them to the even number."""
    return math.floor(x + 0.5)


def _spelled(table: dict[str, Callable[..., Any]]) -> dict[str, Callable[..., float]]:
    return {name: function for names, function in table.items() for name in names.split()}


_OPERATORS = [  # from the loosest binding to the tightest
    _spelled({"| ||": lambda a, b: bool(a or b)}),
    _spelled({"xor": lambda a, b: bool(a) != bool(b)}),
    _spelled({"& &&": lambda a, b: bool(a and b)}),
    _spelled(
        {
            "= ==": operator.eq,
            "<> !=": operator.ne,
            "<": operator.lt,
            "<=": operator.le,
            ">": operator.gt,
            ">=": operator.ge,
        }
    ),
    _spelled({"+": operator.add, "-": operator.sub}),
    _spelled(
        {
            "*": operator.mul,
            "/": operator.truediv,
            "div": lambda a, b: math.trunc(_nearest(a) / _nearest(b)),
            "mod": math.fmod,
        }
    ),
    _spelled({"^": math.pow}),
]
_BINDING = {symbol: level for level, symbols in enumerate(_OPERATORS) for symbol in symbols}
_FUNCTIONS = _spelled(
    {
        **{
            name: getattr(math, name)
            for name in ["ceil", "floor", "sqrt", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
        },
        **{name: lambda value=value: value for name, value in _CONSTANTS.items()},
        "abs": abs,
        "acos arccos": math.acos,
        "asin arcsin": math.asin,
        "atan arctan": math.atan,
        "cot cotan": lambda x: 1 / math.tan(x),
        "int trunc": math.trunc,
        "frac": lambda x: x - math.trunc(x),
        "round": _nearest,
        "sqr": lambda x: x * x,
        "ln": math.log,
        "log lg log10": math.log10,
        "pow power": math.pow,
        "ipower": lambda x, n: math.pow(x, math.trunc(n)),
        "min": lambda first, *others: min((first, *others)),
        "max": lambda first, *others: max((first, *others)),
        "sum": lambda *terms: math.fsum(terms),
        "avg mean": lambda *terms: math.fsum(terms) / len(terms),
        "and": lambda *conditions: all(conditions),
        "or": lambda *conditions: any(conditions),
        "not": operator.not_,
    }
)


def _checked(name: str, function: Callable[..., float]) -> Callable[..., float]:
    def call(*arguments: float) -> float:
        try:
            result = float(function(*arguments))
        except TypeError:
            raise FormulaError(f"{name} does not take {len(arguments)} arguments") from None
        except ZeroDivisionError:
            raise FormulaError("it divides by zero") from None
        except ValueError:
            raise FormulaError(f"{name} is not defined for {' and '.join(map(str, arguments))}") from None
        except OverflowError:
            result = math.inf
        if not math.isfinite(result):
            raise FormulaError("a number in it is too large")
        return result

    return call


_CALLS = {name: _checked(name, f) for table in (_FUNCTIONS, *_OPERATORS) for name, f in table.items()}


def _call(name: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(name), list(arguments), [])


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = ["", *reversed(_TOKEN.findall(text.lower()))]
        # Beside semicolons, a comma is more likely a decimal mark than a separator.
        self._separator = ";" if ";" in text else ","

    def formula(self) -> ast.expr:
        tree = self._expression()
        self._expect("")
        return tree

    def _expression(self, level: int = 0) -> ast.expr:
        tree = self._signed()
        while _BINDING.get(self._tokens[-1], -1) >= level:
            symbol = self._tokens.pop()
            tree = _call(symbol, tree, self._expression(_BINDING[symbol] + 1))
        return tree

    def _signed(self) -> ast.expr:
        if self._tokens[-1] in ("+", "-"):
            return _call(self._tokens.pop(), ast.Constant(0.0), self._signed())
        base = self._element()
        return _call("^", base, self._signed()) if self._takes("**") else base

    def _element(self) -> ast.expr:
        token = self._tokens[-1]
        if _NUMBER.match(token):
            return ast.Constant(float(self._tokens.pop()))
        if _NAME.match(token):
            self._tokens.pop()
            return self._function(token) if self._takes("(") else ast.Name(token)
        self._expect("(")
        tree = self._expression()
        self._expect(")")
        return tree

    def _function(self, name: str) -> ast.expr:
        if name in ("rand", "random"):
            raise FormulaError(f"{name} gives another value on every run")
        if name not in _FUNCTIONS and name not in _CONDITIONALS:
            raise FormulaError(f"there is no function {name!r}")
        arguments = [] if self._tokens[-1] == ")" else [self._expression()]
        while self._takes(self._separator):
            arguments.append(self._expression())
        self._expect(")")
        if name in _FUNCTIONS:
            return _call(name, *arguments)
        if len(arguments) != 3:
            raise FormulaError(f"{name} takes a condition and two values")
        return ast.IfExp(*arguments)

    def _takes(self, token: str) -> bool:
        found = self._tokens[-1] == token
        if found:
            self._tokens.pop()
        return found

    def _expect(self, token: str) -> None:
        if not self._takes(token):
            found = self._tokens[-1]
            raise FormulaError(f"{found!r} is out of place" if found else "it ends too early")


@lru_cache(maxsize=4096)
def _parsed(text: str) -> ast.expr:
    if len(text) > _MAX_LENGTH:
        raise FormulaError(f"it is longer than {_MAX_LENGTH:,} characters")
    return _Parser(text).formula()


def _key(name: str) -> str:
    return name.strip().lower()


class Scope:
    """Parameters, each a number or a formula, which hide those of the same name in the `outer` scope.

    A parameter is evaluated when first needed, so a faulty one spoils only the formulas that use it.
    Its formula sees the scope in which it is defined.
    """

    def __init__(self, parameters: Mapping[str, float | str], outer: "Scope | None" = None) -> None:
        self._outer = outer
        self._definitions: dict[str, float | str] = {}
        self._values: dict[str, float] = {}
        self._ambiguous: set[str] = set()
        self._pending: list[str] = []
        for name, definition in parameters.items():
            if self._definitions.setdefault(_key(name), definition) != definition:
                self._ambiguous.add(_key(name))

    def evaluate(self, text: str) -> float:
        evaluator = SimpleEval({}, {}, lambda node: self.value(node.id))
        evaluator.functions = _CALLS
        try:
            result = evaluator.eval(text, _parsed(text))
        except (FormulaError, RecursionError) as error:
            if self._pending and isinstance(error, RecursionError):
                raise
            cause = error if isinstance(error, FormulaError) else "it is nested too deeply"
            quoted = text if len(text) <= _QUOTED_LENGTH else f"{text[:_QUOTED_LENGTH]}..."
            raise FormulaError(f"the formula {quoted!r} fails: {cause}") from None
        if not math.isfinite(result):
            raise FormulaError(f"the formula {text[:_QUOTED_LENGTH]!r} fails: a number in it is too large")
        return result

    def value(self, name: str) -> float:
        key = _key(name)
        for scope in self._outwards():
            if key in scope._definitions:
                return scope._own(key)
        if key in _CONSTANTS:
            return _CONSTANTS[key]
        known = (other for scope in self._outwards() for other in scope._definitions)
        raise FormulaError(f"there is no parameter {key!r}.{suggestion(key, known)}".removesuffix("."))

    def _outwards(self) -> Iterator["Scope"]:
        yield self
        if self._outer:
            yield from self._outer._outwards()

    def _own(self, key: str) -> float:
        if key in self._ambiguous:
            raise FormulaError(f"the parameter {key!r} is defined twice, in different letter case")
        if key in self._pending:
            circle = " -> ".join([*self._pending[self._pending.index(key) :], key])
            raise FormulaError(f"parameters are defined by each other: {circle}")
        if key not in self._values:
            definition = self._definitions[key]
            if not isinstance(definition, str) and not math.isfinite(definition):
                raise FormulaError(f"the parameter {key!r} is {definition}")
            self._pending.append(key)
            try:
                self._values[key] = (
                    self.evaluate(definition) if isinstance(definition, str) else float(definition)
                )
            finally:
                self._pending.pop()
        return self._values[key]


def evaluate(text: str, values: Mapping[str, float]) -> float:
    return Scope(values).evaluate(text)


def resolve(parameters: Mapping[str, float | str]) -> dict[str, float]:
    """The value of each parameter, under its name as given. Formulas may use each other, in any order."""
    scope, values = Scope(parameters), {}
    for name in parameters:
        try:
            values[name] = scope.value(name)
        except FormulaError as error:
            raise FormulaError(f"parameter {name!r}: {error}") from None
        except RecursionError:
            raise FormulaError(f"parameter {name!r}: its formula is nested too deeply") from None
    return values
