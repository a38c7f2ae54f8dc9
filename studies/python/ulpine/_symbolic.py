"""SymPy expressions as ulpine's text."""

from collections.abc import Set
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ._errors import InputError

_RENAMED = {sympy.Abs: "abs", sympy.Max: "max", sympy.Min: "min"}


def time_of(expression: Any) -> set[Any]:
    """The symbol, if any, that its unknowns are functions of."""
    arguments = {call.args for call in expression.atoms(AppliedUndef)}
    if len(arguments) > 1 or any(len(given) != 1 or not given[0].is_Symbol for given in arguments):
        raise InputError(f"{expression}: every unknown must be a function of the time alone")
    return {given[0] for given in arguments}


def _text(node: Any, times: Set[Any]) -> str:
    if node in times:
        return "t"
    if node.is_Symbol or isinstance(node, AppliedUndef):
        name = str(node if node.is_Symbol else node.func)
        # The core's own t is the time.
        return "t_" if name == "t" and times else name
    if node is sympy.pi:
        return "pi"
    if node is sympy.I:
        return "1i"
    if node.is_Rational or node.is_Float:
        return f"({sympy.Rational(node)})"  # of a Float, its exact binary value
    if node is sympy.E:
        return "exp(1)"
    if node.is_Derivative:
        if not isinstance(node.expr, AppliedUndef):
            raise InputError(f"{node}: work this derivative out first, with doit()")
        return _text(node.expr, times) + "'" * int(node.derivative_count)
    if not (node.is_Add or node.is_Mul or node.is_Pow or node.is_Function or node.func in _RENAMED):
        raise InputError(f"SymPy's {node} has no counterpart in ulpine")
    parts = [_text(part, times) for part in node.args]
    if node.is_Add or node.is_Mul or node.is_Pow:
        return "(" + (" + " if node.is_Add else "*" if node.is_Mul else "^").join(parts) + ")"
    if node.func is sympy.Heaviside:
        return f"((1 + sign({parts[0]}))/2)"
    name = _RENAMED.get(node.func, str(node.func))
    while name in ("min", "max") and len(parts) > 2:
        parts[-2:] = [f"{name}({parts[-2]}, {parts[-1]})"]
    return f"{name}({', '.join(parts)})"


def expression_text(expression: Any, times: Set[Any]) -> str:
    return _text(expression, times | time_of(expression))


def equation_text(equation: Any, times: Set[Any]) -> str:
    """An Eq, or an expression that is zero, solved for its highest derivative, in which it must be linear."""
    left, right = equation.args if equation.is_Equality else (equation, sympy.Integer(0))
    if not left.is_Derivative or right.has(left):
        residual = left - right
        derivatives = residual.atoms(sympy.Derivative)
        order = max((derivative.derivative_count for derivative in derivatives), default=0)
        highest = [derivative for derivative in derivatives if derivative.derivative_count == order]
        if len(highest) != 1 or residual.diff(highest[0]).has(highest[0]):
            raise InputError(f"{equation}: write it as Eq(derivative, expression)")
        left, right = highest[0], -residual.xreplace({highest[0]: 0}) / residual.diff(highest[0])
    times = times | time_of(sympy.Tuple(left, right))
    return f"{_text(left, times)} = {_text(right, times)}"
