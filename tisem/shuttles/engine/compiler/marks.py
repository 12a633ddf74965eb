"""The mark on each function that is to be compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

MARKED: list[Callable[..., Any]] = []


def compiled(function: Function) -> Function:
    """List a function for the compiler, and return it unchanged, so it still runs as Python.

    Its annotations are its compiled signature, so every argument and the result need one.
    """
    MARKED.append(function)
    return function


def symbol_of(function: Callable[..., Any]) -> str:
    """Return the name that a function has in the machine code."""
    return f"{function.__module__}.{function.__name__}"
