"""Known problems as users state them, and a judge of whether `success` told the truth."""

import argparse
import sys
import warnings
import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.optimize as so
from numpy.random import Generator

import poised
import suites
from measure import read_records
from problem import OUTER, Problem, Vector

# For `--check`: of each disguise's runs, the least share solved and the most that may be false
# successes, and the most evaluations. They leave room for a few runs that other rounding sends
# elsewhere.
LIMITS = {
    "none": (0.96, 0.0, 105),
    "units": (0.94, 0.01, 130),
    "offsets": (0.93, 0.01, 130),
    "digits": (0.96, 0.01, 120),
    "noise": (0.92, 0.03, 700),
    "outage": (0.0, 0.0, 35),
    "limit_units": (0.91, 0.0, 62),
}


@dataclass
class Case:
    """The solver sees x = unit * (z + offset), and outputs passed through `spoil` and `bend`."""

    problem: Problem
    least: float
    gap: float
    as_residuals: bool = False
    unit: Vector | float = 1.0
    offset: Vector | float = 0.0
    spoil: Callable[[Any], Any] = lambda outputs: outputs
    bend: Callable[[Vector], Vector] = lambda constraints: constraints
    noise: float = 0.0  # how far `spoil` moves the objective, relative to it

    def to_x(self, z: Vector) -> Vector:
        return self.unit * (z + self.offset)

    def to_z(self, x: Vector) -> Vector:
        return x / self.unit - self.offset

    def value(self, z: Vector) -> float:
        return OUTER[self.problem.outer](self.problem.black_box(z))


def cases_of(suite: str) -> list[Case]:
    """Each problem by its value, and a sum of squares also by its residuals."""
    records = read_records(suite)
    problems = [p for p in suites.load(suite) if p.name in records]
    cases = [Case(p, records[p.name]["best"], records[p.name]["gap"]) for p in problems]
    return cases + [replace(c, as_residuals=True) for c in cases if c.problem.outer == "squares"]


def units(case: Case, rng: Generator) -> Case:
    """Picofarads beside gigaohms."""
    return replace(case, unit=10.0 ** rng.integers(-12, 13, len(case.problem.x0)))


def offsets(case: Case, rng: Generator) -> Case:
    """A date, a wavelength or a map coordinate: one variable is large beside its changes."""
    x0 = case.problem.x0
    chosen = np.arange(len(x0)) == rng.integers(len(x0))
    return replace(case, offset=chosen * np.where(x0, np.abs(x0), 1) * 10 ** rng.uniform(2, 7))


def no_guess(case: Case, rng: Generator) -> Case:
    """A start of all zeros or all ones."""
    return replace(
        case,
        problem=replace(case.problem, x0=np.full(len(case.problem.x0), float(rng.integers(2)))),
    )


def digits(case: Case, rng: Generator) -> Case:
    """Outputs printed to five to seven digits."""
    kept = rng.integers(5, 8)
    return replace(
        case, spoil=np.vectorize(lambda v: float(f"{v:.{kept}g}")), noise=10.0 ** (1 - kept)
    )


def noise(case: Case, rng: Generator) -> Case:
    """One percent of noise, which the user does not declare."""
    return replace(case, spoil=lambda v: v * (1 + 0.01 * rng.normal(size=np.shape(v))), noise=0.01)


def outage(case: Case, rng: Generator) -> Case:
    """Every evaluation fails after the first few."""
    left = iter(range(int(rng.uniform(1, 4) * (len(case.problem.x0) + 1))))
    return replace(case, spoil=lambda v: v if next(left, None) is not None else v * np.nan)


def limit_units(case: Case, rng: Generator) -> Case:
    """Constraints in nanoseconds or in pascals."""
    factors = 10.0 ** rng.integers(-12, 13, 1000)
    return replace(case, bend=lambda c: c * factors[: len(c)])


def steep_limits(case: Case, rng: Generator) -> Case:
    """The same feasible set, with constraints that grow exponentially outside it."""
    rate = rng.uniform(1, 10)
    return replace(case, bend=lambda c: np.expm1(np.minimum(rate * c, 40)) + rate * c)


PLAIN = {f.__name__: f for f in (units, offsets, no_guess, digits, noise, outage)}
CONSTRAINED = {f.__name__: f for f in (limit_units, steep_limits)}
DISGUISES: dict[str, Callable[[Case, Generator], Case]] = {
    "none": lambda case, rng: case,
    **PLAIN,
    "none_constrained": lambda case, rng: case,
    **CONSTRAINED,
}


def solve(case: Case) -> poised.Result:
    """With default settings."""
    p = case.problem

    def outputs(x: Vector) -> Any:
        z = case.to_z(x)
        return case.spoil(p.black_box(z) if case.as_residuals else case.value(z))

    if case.as_residuals:
        return poised.least_squares(outputs, case.to_x(p.x0))
    limits = list(p.linear)
    for function, lower in ((p.inequalities, -np.inf), (p.equalities, 0)):
        if function:
            limits.append(so.NonlinearConstraint(lambda x, c=function: case.bend(c(x)), lower, 0))
    return poised.minimize(outputs, case.to_x(p.x0), bounds=p.bounds, constraints=limits)


def violation(p: Problem, z: Vector) -> float:
    """The relative change of z that it would take to meet the worst constraint, to first order."""
    worst, steps = 0.0, 1e-6 * np.diag(np.maximum(np.abs(z), 0.01 * np.maximum(np.abs(p.x0), 1)))
    for function, least in ((p.inequalities, 0.0), (p.equalities, -np.inf)):
        if function and (excess := np.abs(function(z).clip(least))).any():
            change = 1e6 * sum(np.abs(function(z + step) - function(z)) for step in steps)
            worst = max(worst, np.max(excess / (change + 1e-300)))
    return worst


def is_false(case: Case, z: Vector) -> bool:
    """Whether z breaks a constraint, or a clearly better point lies within 2% of it."""
    p, value = case.problem, case.value(z)
    if p.outer != "squares":
        return violation(p, z) > 1e-4
    room = 0.02 * np.maximum(np.abs(z), 0.01 * np.where(p.x0, np.abs(p.x0), 1))

    def residuals(u: Vector) -> Any:
        scaled = p.black_box(z + room * u) / np.sqrt(value + 1e-300)
        return np.nan_to_num(scaled, nan=1e10).clip(-1e10, 1e10)

    start = np.full(len(z), 1e-3)
    share = 2 * so.least_squares(residuals, start, bounds=(-1, 1), gtol=None, max_nfev=40).cost
    allowed = max(1e-3, 5 * case.noise) * value + 1e-7 * min(case.gap, 1)
    return bool(value * (1 - share) > allowed)


def judge(name: str, seeds: int, verbose: bool) -> tuple[float, float, float]:
    """The shares of runs that are solved and that are false successes, and the mean evaluations."""
    found: Counter[str] = Counter()
    counts = []
    for clean in cases_of("squares" if name in PLAIN or name == "none" else "nonlinear"):
        for seed in range(seeds):
            rng = np.random.default_rng([seed, zlib.crc32(clean.problem.name.encode())])
            case = DISGUISES[name](clean, rng)
            if not np.isfinite(case.value(case.problem.x0)):
                continue
            result = solve(case)
            z = case.to_z(result.x)
            near = 1e-5 * case.gap + 5 * case.noise * abs(case.least)
            solved = case.value(z) <= case.least + near and violation(case.problem, z) <= 1e-4
            false = result.success and not solved and is_false(case, z)
            found.update(solved=int(solved), false=int(false))
            counts.append(result.nfev)
            if verbose and not solved:
                verdict = "FALSE" if false else "miss " if result.success else "told "
                form = "residuals" if case.as_residuals else "scalar"
                print(f"    {verdict} {case.problem.name}, {form}, seed {seed}")
    runs, evaluations = len(counts), float(np.exp(np.mean(np.log(counts))))
    print(
        f"{name:17} {runs:4} runs, {found['solved']:4} solved,",
        f"{found['false']:3} false successes, {evaluations:.0f} evaluations",
        flush=True,
    )
    return found["solved"] / runs, found["false"] / runs, evaluations


def is_within_limits(name: str) -> bool:
    (solved, false, evaluations), (least, most_false, most) = judge(name, 1, False), LIMITS[name]
    passed = solved >= least and false <= most_false and evaluations <= most
    if not passed:
        print(f"FAILED: the limits of {name} are {LIMITS[name]}")
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("disguise", nargs="*", help=", ".join(DISGUISES))
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--check", action="store_true", help="hold a slice to its limits")
    parser.add_argument("-v", "--verbose", action="store_true", help="name the unsolved runs")
    args = parser.parse_args()
    if unknown := [name for name in args.disguise if name not in DISGUISES]:
        parser.error(f"there is no disguise {unknown[0]}; choose from {', '.join(DISGUISES)}")
    warnings.simplefilter("ignore")
    if args.check:
        sys.exit(not all([is_within_limits(name) for name in LIMITS]))
    for name in args.disguise or DISGUISES:
        judge(name, args.seeds, args.verbose)


if __name__ == "__main__":
    main()
