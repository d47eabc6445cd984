"""A result as a short HTML table, for notebooks."""

from collections.abc import Iterator, Mapping
from html import escape
from itertools import islice
from typing import Any

# More variables than this would fill the screen.
_MOST_VARIABLES = 20


def html_table(result: Mapping[str, Any]) -> str:
    """Everything is escaped: names, categories and the reasons of failures are the user's text."""
    rows = (
        f'<tr><th>{escape(name)}</th><td style="text-align: left">{escape(text)}</td></tr>'
        for name, text in _rows(result)
    )
    # The classes keep a notebook from reading the text between dollar signs as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'


def _rows(result: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A callback's result has only some of the fields."""
    for name in ("status", "message", "fun"):
        if name in result:
            yield name, _text(result[name])
    yield from _variables(_named(result.get("x")), _named(result.get("standard_errors")))
    for name in ("maxcv", "noise", "nfev", "nfail"):
        if result.get(name):
            yield name, _text(result[name])
    if len(result.get("minima", ())) > 1:
        yield "minima", str(len(result["minima"]))
    for warning in result.get("warnings", ()):
        yield "warning", warning


def _variables(x: Mapping[str, Any], errors: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in islice(x.items(), _MOST_VARIABLES):
        yield name, _text(value) + (f" ± {errors[name]:.2g}" if errors.get(name, 0) > 0 else "")
    if len(x) > _MOST_VARIABLES:
        yield "…", f"{len(x) - _MOST_VARIABLES} more variables"


def _named(entries: Any) -> Mapping[str, Any]:
    if isinstance(entries, Mapping):
        return entries
    return {} if entries is None else {f"x[{i}]": entry for i, entry in enumerate(entries)}


def _text(value: object) -> str:
    return f"{value:.8g}" if isinstance(value, float) else str(value)
