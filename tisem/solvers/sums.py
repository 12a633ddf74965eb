"""Linear sums of Pyomo variables, from which the constraints of every model are made."""

from collections.abc import Iterable
from typing import Any

from pyomo.core.expr.numeric_expr import LinearExpression

Terms = tuple[list[float], list[Any]]


def linear(*parts: Terms) -> LinearExpression:
    """Add up lists of coefficients and variables. One flat sum is far quicker than `sum`."""
    return LinearExpression(
        linear_coefs=[coefficient for part in parts for coefficient in part[0]],
        linear_vars=[variable for part in parts for variable in part[1]],
    )


def terms(variables: Iterable[Any], coefficient: float = 1) -> Terms:
    """Return the terms in which all these variables have one coefficient."""
    variables = list(variables)
    return [coefficient] * len(variables), variables
