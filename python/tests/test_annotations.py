"""Annotations, as they are read while a program runs."""

import inspect
import sys
import typing

import pytest

import poised


@pytest.mark.parametrize("name", [n for n in poised.__all__ if callable(getattr(poised, n))])
def test_those_of_the_package_resolve(name: str) -> None:
    public = getattr(poised, name)
    for each in [public, *filter(inspect.isfunction, vars(public).values())]:
        typing.get_type_hints(each)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_those_of_a_users_functions_need_not() -> None:
    def residuals(x: Unknown, a: float, b: typing.Unknown) -> Unknown:  # noqa: F821
        return x - a - b

    def callback(intermediate_result: Unknown) -> None:  # noqa: F821
        if intermediate_result.nfev == 2:
            raise StopIteration

    assert poised.least_squares(residuals, [0], [1, 2], callback=callback).nfev == 2
