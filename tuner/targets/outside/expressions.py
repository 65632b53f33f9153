"""The R expressions of irace's files, parsed and evaluated here. Nothing of a user's text reaches an interpreter.

As in R, a missing value is NA, which is None here, and a number is compared with a word as a word. Python's `and`,
`or`, `not`, `in` and lists are understood too, for the conditions of a function's space.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from instances.errors import InputError

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?L?)|(?P<name>[^\W\d][\w.]*|\.[\w.]*|`[^`]+`)"""
    r"""|(?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|(?P<sign>%in%|%%|%/%|[<>=!]=|&&?|\|\|?|\*\*|[-+*/^<>!(),:\[\]]))"""
)
_SYNONYMS = {"&&": "&", "||": "|", "**": "^", "and": "&", "or": "|", "not": "!", "in": "%in%"}
_CONSTANTS: dict[str, Any] = {
    "TRUE": True,
    "FALSE": False,
    "True": True,
    "False": False,
    "NA": None,
    "NULL": None,
    "None": "None",
    "Inf": math.inf,
}
_FALLBACKS = {"T": True, "F": False}  # unless a parameter has that name
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%%": operator.mod,
    "%/%": operator.floordiv,
    "^": math.pow,
}
_BINDING = {"|": 1, "&": 2, **dict.fromkeys(_COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
_BINDING |= {"%in%": 7, "%%": 7, "%/%": 7, ":": 8, "^": 10}
_NOT, _MINUS = 3, 9
_NUMERIC: dict[str, Callable[..., float]] = {
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "round": lambda number, digits=0: round(number, int(digits)),
    "floor": math.floor,
    "ceiling": math.ceil,
    "trunc": math.trunc,
    "abs": abs,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "log2": math.log2,
    "log10": math.log10,
    "as.numeric": float,
    "as.integer": math.trunc,
}
_JOINTS = {"paste0": "", "paste": " ", "file.path": "/", "as.character": ""}
_FUNCTIONS = {*_NUMERIC, *_JOINTS, "c", "is.na", "ifelse", "xor"}
_LONGEST_TEXT, _DEEPEST, _LONGEST_RANGE = 10**6, 100, 10**6


class _Node(NamedTuple):
    kind: str  # `value`, `name`, or the sign or function that applies to the operands
    value: Any = None
    operands: tuple["_Node", ...] = ()


@dataclass(frozen=True)
class Expression:
    text: str

    def __post_init__(self) -> None:
        _ = self._tree

    @cached_property
    def _tree(self) -> _Node:
        try:
            return _Parser(self.text).whole()
        except InputError as error:
            raise InputError(f"cannot read `{self.text[:200]}`: {error}") from None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(_names(self._tree)))

    def value(self, variables: Mapping[str, Any]) -> Any:
        """A name that `variables` lacks is NA. A vector is a list."""
        try:
            return _evaluate(self._tree, variables)
        except (TypeError, ValueError) as error:
            raise InputError(f"cannot work out `{self.text[:200]}`: {error}") from None

    def is_true(self, variables: Mapping[str, Any]) -> bool:
        """NA is not true, so a parameter whose parent is inactive is inactive, and forbids nothing."""
        if isinstance(value := self.value(variables), str | list):
            raise InputError(f"`{self.text[:200]}` must be TRUE or FALSE")
        return bool(value)

    def unknown_names(self, known: Mapping[str, Any]) -> list[str]:
        return [name for name in self.names if name not in known and name not in _FALLBACKS]


def as_word(value: Any) -> str:
    """As R's `as.character`."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return value
    plain, (digits, _, power) = plain_number(value), f"{value:.14e}".partition("e")
    scientific = f"{digits.rstrip('0').rstrip('.')}e{power}"
    return scientific if isinstance(value, float) and len(scientific) < len(plain) else plain


def plain_number(number: float) -> str:
    """With 15 digits and no exponent, as irace writes a value for the runner."""
    return str(number) if isinstance(number, int) else f"{Decimal(f'{number:.15g}'):f}"


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = [*_tokens(text), ("sign", "the end")][::-1]

    def whole(self) -> _Node:
        tree = self._expression(0, 0)
        self._expect("the end")
        return tree

    def _sign(self) -> str | None:
        return self._tokens[-1][1] if self._tokens[-1][0] == "sign" else None

    def _expect(self, sign: str) -> None:
        if self._sign() != sign:
            raise InputError(f"expected {sign}, found {self._tokens[-1][1]}")
        self._tokens.pop()

    def _expression(self, binding: int, depth: int) -> _Node:
        left = self._operand(depth)
        while True:
            is_negated = self._sign() == "!" and self._tokens[-2] == ("sign", "%in%")
            sign = "%in%" if is_negated else self._sign() or ""
            if _BINDING.get(sign, 0) <= binding:
                return left
            del self._tokens[-1 - is_negated :]
            depth += 1
            left = _Node(sign, None, (left, self._expression(_BINDING[sign] - (sign == "^"), depth)))
            left = _Node("!", None, (left,)) if is_negated else left

    def _operand(self, depth: int) -> _Node:
        if depth > _DEEPEST:
            raise InputError("it is nested too deeply")
        kind, text = self._tokens.pop()
        if kind == "number":
            return _Node("value", int(float(text[:-1])) if text.endswith("L") else float(text))
        if kind == "text":
            return _Node("value", re.sub(r"\\(.)", r"\1", text[1:-1]))
        if kind == "name" and self._sign() == "(":
            if text not in _FUNCTIONS:
                raise InputError(f"the function {text} is not supported")
            self._tokens.pop()
            return _Node(text, None, self._items(")", depth))
        if kind == "name":
            return _Node("value", _CONSTANTS[text]) if text in _CONSTANTS else _Node("name", text.strip("`"))
        if text in ("(", "["):
            items = self._items(")" if text == "(" else "]", depth)
            return items[0] if len(items) == 1 else _Node("c", None, items)
        if text == "!":
            return _Node("!", None, (self._expression(_NOT, depth + 1),))
        if text in ("-", "+"):
            return _Node(text, None, (_Node("value", 0), self._expression(_MINUS, depth + 1)))
        raise InputError(f"expected a value, found {text}")

    def _items(self, closing: str, depth: int) -> tuple[_Node, ...]:
        items = []
        while self._sign() != closing:
            items.append(self._expression(0, depth + 1))
            if self._sign() != ",":
                break
            self._tokens.pop()
        self._expect(closing)
        return tuple(items)


def _tokens(text: str) -> Iterator[tuple[str, str]]:
    position, text = 0, text.rstrip()
    if len(text) > _LONGEST_TEXT:
        raise InputError("it is too long")
    while position < len(text):
        if not (match := _TOKEN.match(text, position)):
            found = text[position:].lstrip()[0]
            raise InputError(f"{found} is not supported" + ("; equality is written ==" if found == "=" else ""))
        kind, position = str(match.lastgroup), match.end()
        yield ("sign", _SYNONYMS[match[kind]]) if match[kind] in _SYNONYMS else (kind, match[kind])


def _names(node: _Node) -> Iterator[str]:
    if node.kind == "name":
        yield node.value
    for operand in node.operands:
        yield from _names(operand)


def _evaluate(node: _Node, variables: Mapping[str, Any]) -> Any:
    if node.kind == "value":
        return node.value
    if node.kind == "name":
        return variables.get(node.value, _FALLBACKS.get(node.value))
    return _apply(node.kind, [_evaluate(operand, variables) for operand in node.operands])


def _apply(kind: str, values: list[Any]) -> Any:
    flat = [item for value in values for item in (value if isinstance(value, list) else [value])]
    if kind == "c":
        return flat
    if kind == "%in%":
        return any(_compare("==", _single(values[0]), item) for item in flat[1:])
    if kind in _JOINTS:
        return _joined(_JOINTS[kind], values)
    values = flat if kind in ("min", "max") else list(map(_single, values))
    if kind == "is.na":
        return values == [None]
    if kind in ("&", "|"):
        decided = any(value is not None and bool(_number(value)) == (kind == "|") for value in values)
        return (kind == "|") if decided else None if None in values else kind == "&"
    if kind == "ifelse":
        test, yes, no = values
        return None if test is None else yes if test else no
    if None in values or (kind in ("as.numeric", "as.integer") and not all(map(_is_number, values))):
        return None
    return _compare(kind, *values) if kind in _COMPARISONS else _calculate(kind, list(map(_number, values)))


def _calculate(kind: str, numbers: list[float]) -> Any:
    if kind == "!":
        return not numbers[0]
    if kind == "xor":
        return operator.ne(*map(bool, numbers))
    if kind == ":":
        low, high = map(int, numbers)
        if abs(high - low) > _LONGEST_RANGE:
            raise ValueError("the range is too long")
        return list(range(low, high + 1) if low <= high else range(low, high - 1, -1))
    try:
        return (_ARITHMETIC.get(kind) or _NUMERIC[kind])(*numbers)
    except (ArithmeticError, ValueError):
        return math.copysign(math.inf, numbers[0]) if kind == "/" and numbers[0] else None


def _compare(sign: str, left: Any, right: Any) -> bool | None:
    if left is None or right is None:
        return None
    if isinstance(left, str) or isinstance(right, str):
        left, right = as_word(left), as_word(right)
    return bool(_COMPARISONS[sign](left, right))


def _joined(joint: str, values: list[Any]) -> Any:
    lists = [value if isinstance(value, list) else [value] for value in values]
    words = [
        joint.join("NA" if (item := own[index % len(own)]) is None else as_word(item) for own in lists if own)
        for index in range(max(map(len, lists), default=0))
    ]
    return words[0] if len(words) == 1 else words


def _single(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    if len(value) != 1:
        raise ValueError("a list stands where one value is needed; to test for one of several, use %in%")
    return value[0]


def _is_number(value: Any) -> bool:
    try:
        return not math.isnan(float(value)) and "_" not in str(value)
    except ValueError:
        return False


def _number(value: Any) -> float:
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError(f"{value!r} is not a number") from None
