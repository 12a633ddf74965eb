"""Marks on the functions that are to be compiled. They leave a function as it is."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

# Each with whether it is merged into its callers.
MARKED: dict[Callable[..., Any], bool] = {}


def compiled(function: Function) -> Function:
    MARKED[function] = False
    return function


def inlined(function: Function) -> Function:
    """For an inner loop, where passing a tuple of arrays would cost more than the work."""
    MARKED[function] = True
    return function
