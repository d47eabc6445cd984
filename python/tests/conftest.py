import pytest

import poised


@pytest.fixture(params=poised.METHODS)
def method(request):
    return request.param


@pytest.fixture
def solve(method):
    """Runs an entry point with each method in turn, and skips a method that refuses the problem."""

    def run(*arguments, entry=poised.minimize, **options):
        try:
            return entry(*arguments, method=method, **options)
        except poised.UnsupportedError as refusal:
            assert method != "default"
            pytest.skip(str(refusal))

    return run
