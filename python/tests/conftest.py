import pytest

import poised


@pytest.fixture(params=poised.METHODS)
def solve(request):
    """Runs an entry point with each method in turn, and skips a method that refuses the problem."""

    def run(*arguments, entry=poised.minimize, **options):
        try:
            return entry(*arguments, method=request.param, **options)
        except poised.UnsupportedError as refusal:
            assert request.param != "default"
            pytest.skip(str(refusal))

    return run
