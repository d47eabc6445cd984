"""The functions that run a whole search."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal, Protocol, SupportsFloat, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from poised import _core, _executor, _scipy
from poised._black_box import function
from poised._bounds import BoundsLike
from poised._callback import Reporter, read_callback
from poised._constraints import ConstraintsLike
from poised._options import Options, Unpack
from poised._result import LateResult, Result
from poised._run import Problem, read_problem, warn
from poised._signature import takes
from poised._variables import Variables

Outer: TypeAlias = Literal["max", "max_abs", "l1", "l2", "violation", "squares"]


class HasArray(Protocol):
    def __array__(self) -> Any: ...


# All that SciPy's stubs may pass to a method, which is a little more than NumPy's `ArrayLike`.
Start: TypeAlias = ArrayLike | HasArray | Sequence[SupportsFloat] | Mapping[str, Any] | None


@overload
def minimize(
    fun: Callable[..., Any],
    x0: Start = None,
    args: Any = (),
    *,
    variables: Variables | None = None,
    method: str | None = None,
    jac: Callable[..., Any] | bool | str | None = None,
    bounds: BoundsLike = None,
    constraints: ConstraintsLike = (),
    callback: Callable[..., Any] | None = None,
    **options: Unpack[Options],
) -> Result: ...
# No call selects this one. It lets `method=minimize` pass SciPy's stubs, which ask for a class of
# result that exists only in those stubs.
@overload
def minimize(fun: Callable[..., Any], x0: Start, /, args: Any) -> Any: ...  # type: ignore[overload-cannot-match]
def minimize(
    fun: Callable[..., Any],
    x0: Start = None,
    args: Any = (),
    *,
    variables: Variables | None = None,
    method: str | None = None,
    jac: Callable[..., Any] | bool | str | None = None,
    bounds: BoundsLike = None,
    constraints: ConstraintsLike = (),
    callback: Callable[..., Any] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Minimizes `fun(x, *args)` in few evaluations. It also serves as SciPy's `method=`.

    Args:
        fun: Returns a number or an `Evaluation`. NaN or an infinity is a failed evaluation,
            which the search steers round.
        x0: The start. Without one the search is global, and needs finite bounds.
        args: More arguments for `fun` and `jac`.
        variables: A `Real`, `Integer` or `Choice` for each name, in place of `bounds`. Every
            point is then a dict: those that the functions get, `x0`, and the result's.
        method: One of `poised.METHODS`.
        jac: The gradient, if there is one: a function, or True if `fun` returns
            `(value, gradient)`.
        bounds: `Bounds(lb, ub)`, or a `(lower, upper)` pair for each variable, with None for no
            limit. They hold at every evaluation.
        constraints: A `LinearConstraint`, a `NonlinearConstraint`, one of SciPy's dicts, or a
            list of these. Linear ones hold at every evaluation.
        callback: `callback(xk)` or `callback(intermediate_result)`, shown the best point after
            each round of evaluations. It may raise `StopIteration`.
        **options:
            search: "local" or "global". It is local unless there is no start.
            log_scale, integrality: Which variables to search over their logarithms, and which
                are whole numbers: True, or a flag for each.
            maximize: Whether to seek the largest value. Every value keeps its own sign.
            variant: "printed" runs a paper's method by the paper's own rules. The default is
                "improved".
            max_evals (or maxfev), max_iterations (or maxiter), max_time, target: When to stop.
            initial_radius, final_radius (or tol): The first and last resolution, in units of
                `scale`.
            scale: Each variable's typical size.
            noisy: Whether the values carry noise or coarse rounding. Unset, the run finds out.
            retries: How often a failed evaluation is tried again.
            filter: Whether a filter judges the steps under nonlinear constraints.
            feasibility_tol, max_violation: How closely nonlinear constraints must hold, relative
                to their spread or in their own units.
            batch, executor: How many points to evaluate at once, and where.
            asynchronous: Whether a new point starts as soon as any of the batch has finished.
            journal: A file that keeps every evaluation, from which a second run resumes.
            warm_start: An earlier result, its history, or `(x, value)` pairs.
            seed: The seed of the random choices.
            progress, disp: Whether to show a progress bar, and to print the result.
            rhobeg, catol, f_target, initial_tr_radius, final_tr_radius: As for SciPy's COBYLA
                and COBYQA.

    Returns:
        A `Result`. In a call through SciPy it is an `OptimizeResult` too.

    Raises:
        ValueError, TypeError: If an argument makes no sense. An exception from `fun`, or Ctrl-C,
            passes through, with the result so far as its attribute `poised_result`.
    """
    fun, jac = _scipy.rejoin(fun, jac)
    problem = read_problem(
        function("fun", fun, args),
        x0,
        jac=jac,
        variables=variables,
        method=method,
        bounds=bounds,
        constraints=constraints,
        options=options,
        through_scipy=_scipy.is_calling(),
    )
    return _solve(problem, callback)


def least_squares(
    residuals: Callable[..., Any],
    x0: Start = None,
    args: Any = (),
    *,
    variables: Variables | None = None,
    method: str | None = None,
    bounds: BoundsLike = None,
    constraints: ConstraintsLike = (),
    callback: Callable[..., Any] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Minimizes the sum of the squares of `residuals(x, *args)`.

    Knowing the residuals takes far fewer evaluations than knowing their sum. The arguments are
    those of `minimize`; `bounds` may also be `(lb, ub)`. The result's `fun` is the sum of the
    squares, and it also has `residuals`, `jac` and `standard_errors`.
    """
    problem = read_problem(
        function("residuals", residuals, _fit_args(residuals, args)),
        x0,
        outer="squares",
        variables=variables,
        method=method,
        bounds=bounds,
        constraints=constraints,
        options=options,
    )
    return _solve(problem, callback)


def minimize_composite(
    components: Callable[..., Any],
    x0: Start = None,
    args: Any = (),
    *,
    outer: Outer,
    smooth: Callable[..., Any] | None = None,
    variables: Variables | None = None,
    method: str | None = None,
    bounds: BoundsLike = None,
    constraints: ConstraintsLike = (),
    callback: Callable[..., Any] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Minimizes `smooth(x, *args) + outer(components(x, *args))`.

    `outer` is "max", "max_abs", "l1", "l2", "squares", or "violation" for `max(0, max(c))`. Where
    one call gives both terms, return `Evaluation(components, smooth=...)` and leave `smooth` out.
    The other arguments are those of `minimize`. The result also has `components`.
    """
    if outer is None:
        raise TypeError("outer must be a name such as 'max' or 'l1', not None")
    problem = read_problem(
        function("components", components, args),
        x0,
        outer=outer,
        smooth=smooth,
        variables=variables,
        method=method,
        bounds=bounds,
        constraints=constraints,
        options=options,
    )
    return _solve(problem, callback)


def _fit_args(residuals: Callable[..., Any], args: Any) -> Any:
    """SciPy's `least_squares` unpacks a list or an array, which `minimize` passes as one argument.

    The function's signature shows which is meant. Where it takes both, `minimize`'s way holds.
    """
    is_sequence = isinstance(args, list | range) or (isinstance(args, np.ndarray) and args.ndim > 0)
    if not is_sequence or not takes(residuals, 1 + len(args)):
        return args
    if not takes(residuals, 2):
        return tuple(args)
    warn(
        "args is not a tuple, so residuals gets it as one argument, where SciPy would unpack it; "
        "write (args,) or tuple(args) to say which you mean"
    )
    return args


def _solve(problem: Problem, callback: Callable[..., Any] | None) -> Result:
    reporter = read_callback(callback, problem.result_type, problem.space)
    executor = problem.settings.executor
    if executor is not None and problem.settings.batch is None:
        warn("the executor gets one point at a time; set batch to its number of workers")
    if problem.settings.journal is not None:
        _executor.fork_workers(executor)
    run = problem.start()
    try:
        _drive(problem, run, reporter)
    except BaseException as error:
        # Nothing here may hide the error; some classes take no new attribute.
        with suppress(Exception):
            error.poised_result = _result_so_far(problem, run)  # type: ignore[attr-defined]
        raise
    result = problem.result(run.finish())
    problem.announce(result)
    return result


def _drive(problem: Problem, run: _core.Run, reporter: Reporter | None) -> None:
    progress, executor = problem.progress(run), problem.settings.executor
    watcher = progress.show if progress else None
    try:
        if executor is None:
            run.drive(problem.black_box, reporter, watcher)
        else:
            _executor.drive(run, problem.black_box, executor, reporter, watcher)
    finally:
        if progress:
            progress.close()


def _result_so_far(problem: Problem, run: _core.Run) -> Result:
    def finish() -> Result:
        return problem.result(run.finish())

    return LateResult(finish) if run.is_busy() else finish()
