"""Inputs of the kinds that users report against other solvers, each with its right answer."""

import numpy as np
from scipy import optimize

import poised

rng = np.random.default_rng


def exact_fit(residuals, good):
    """The minimizer, sum of squares and standard errors, by SciPy with complex-step derivatives."""
    good = np.array(good, float)

    def jacobian(x):
        steps = 1e-30 * np.maximum(np.abs(x), 1e-30)
        return np.array(
            [residuals(x + 1j * h * e).imag / h for h, e in zip(steps, np.eye(len(x)), strict=True)]
        ).T

    unit = np.linalg.norm(residuals(good)) / np.linalg.norm(jacobian(good), axis=0)
    found = optimize.least_squares(
        lambda u: residuals(good + u * unit),
        0 * good,
        lambda u: jacobian(good + u * unit) * unit,
        method="lm",
        xtol=1e-15,
        ftol=1e-15,
        gtol=1e-15,
    )
    x = good + found.x * unit
    least, J = residuals(x) @ residuals(x), jacobian(x)
    norms = np.linalg.norm(J, axis=0)
    _, singular, Vt = np.linalg.svd(J / norms, full_matrices=False)
    return x, least, np.sqrt(least / (len(J) - len(x)) * ((Vt.T / singular) ** 2).sum(1)) / norms


def reaches(result, least, tolerance, what):
    assert result.success and result.fun <= least + tolerance, (
        f"{what}: {result.status} after {result.nfev} at f = {result.fun:.6g}, right {least:.6g}"
    )


def fits(residuals, start, good, what, **options):
    _, least, errors = exact_fit(residuals, good)
    result = poised.least_squares(residuals, start, **options)
    reaches(result, least, 1e-4 * least, what)
    assert result.standard_errors is not None and np.allclose(
        result.standard_errors, errors, rtol=0.05, atol=0
    ), f"{what}: standard errors {result.standard_errors}, right {errors}"


def errors_are_right_or_absent(problems, what, **options):
    """Each problem is (residuals as the user computes them, exact residuals, start, good start)."""
    worst = []
    for rough, exact, start, good in problems:
        x, _, errors = exact_fit(exact, good)
        result = poised.least_squares(rough, start, **options)
        assert result.success and np.all(np.abs(result.x - x) < errors), (
            f"{what}: x is {result.x}, right {x}"
        )
        if result.standard_errors is not None:
            worst.append(np.exp(np.abs(np.log(result.standard_errors / errors)).max()))
    wrong = [w for w in worst if w > 1.3]
    assert not wrong, f"{what}: errors are off by the factors {wrong}"


def peak(p, t):
    return p[0] * np.exp(-0.5 * ((t - p[1]) / p[2]) ** 2) + p[3]


def decay(p, t):
    return p[0] * np.exp(-p[1] * t) + p[2]


def max_cut(nodes, edges):
    """A QAOA state's probabilities as a function of (gammas, betas), and each bit string's cut."""
    index = np.arange(2**nodes)
    cut = sum(((index >> i) ^ (index >> j)) & 1 for i, j in edges)

    def probabilities(x):
        state = np.full(2**nodes, 2 ** (-nodes / 2), complex)
        for gamma, beta in zip(*np.split(np.asarray(x), 2), strict=True):
            state = state * np.exp(-1j * gamma * cut)
            for q in range(nodes):
                state = np.cos(beta) * state - 1j * np.sin(beta) * state[index ^ (1 << q)]
        return np.abs(state) ** 2

    return probabilities, cut


HOUSE = (5, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2)])


def test_narrow_peak_far_from_zero():
    """A narrow peak far from the origin."""
    for centre, width in [(6563.0, 0.5), (1.4469e9, 600.0), (2459000.5, 0.03)]:
        t = centre + width * np.linspace(-4, 4, 60)
        y = peak([100, centre, width, 20], t) + rng(0).normal(size=60)
        fits(
            lambda p, t=t, y=y: peak(p, t) - y,
            [90, centre + width / 2, 1.3 * width, 15],
            [100, centre, width, 20],
            f"centre {centre}",
        )
    result = poised.minimize(
        lambda x: np.log1p((x[0] - 1e6) ** 2) + (x[1] - 3) ** 2, [1e6 + 0.5, 1]
    )
    reaches(result, 0, 1e-6, "log1p")
    random = rng(0)
    result = poised.minimize(
        lambda x: 1 - np.exp(-((x[0] - 100) ** 2)) + 0.001 * random.normal(), [100.5], noisy=True
    )
    reaches(result, 0, 0.02, "noisy well, 0.22 at the start")


def test_gigaohm_and_picofarad():
    """A gigaohm in parallel with a picofarad."""
    w = 2 * np.pi * np.logspace(0, 5, 30)

    def impedance(p):
        d = 1 + (w * p[0] * p[1]) ** 2
        return np.r_[p[0] / d, -w * p[0] ** 2 * p[1] / d]

    z = impedance([1e9, 1e-12])
    size = np.tile(np.hypot(z[:30], z[30:]), 2)
    y = z + 0.01 * size * rng(1).normal(size=60)
    for start in [1e8, 1e-11], [1e6, 1e-10], [1e6, 1e-9]:
        fits(lambda p: (impedance(p) - y) / size, start, [1e9, 1e-12], f"start {start}")
    for size in 1, 1e-3:
        result = poised.minimize(
            lambda x, size=size: (x[0] - 1000) ** 2 + (np.tanh(x[1] / size) - 0.5) ** 2, [1, size]
        )
        reaches(result, 0, 1e-8, f"tanh of size {size}")


def test_saddle_at_the_start():
    """QAOA from all zeros, which is a saddle."""
    for graph, least in [(HOUSE, -4.110068884), ((2, [(0, 1)]), -1)]:
        probabilities, cut = max_cut(*graph)
        reaches(
            poised.minimize(lambda x, p=probabilities, cut=cut: -p(x) @ cut, [0, 0]),
            least,
            1e-6,
            f"{graph[0]} nodes",
        )
    reaches(poised.minimize(lambda x: np.sin(x[0]) * np.sin(x[1]), [0, 0]), -1, 1e-6, "sin sin")


def test_large_constraint_values():
    """Large constraint values: success must mean that the limit is met."""
    circle = poised.NonlinearConstraint(lambda x: 1e10 * (x @ x - 1), 0, 0)
    result = poised.minimize(optimize.rosen, [0.5, 0.5], constraints=circle)
    assert result.success and np.allclose(result.x, [0.786415, 0.617698], atol=1e-5), "circle"
    stress = poised.NonlinearConstraint(lambda x: 6e3 / x[0] ** 3, ub=2.5e8)
    result = poised.minimize(lambda x: x[0] ** 2, [0.2], bounds=[(1e-5, 0.2)], constraints=stress)
    over = result.constraints[0] / 2.5e8
    assert result.success and abs(over - 1) < 1e-4, (
        f"rod: {result.status} with {over:.3f} times the stress allowed"
    )
    for start in 10, 20:
        result = poised.minimize(
            lambda x: -x[0], [start], constraints=poised.NonlinearConstraint(np.exp, ub=10)
        )
        assert result.success and abs(result.x[0] - np.log(10)) < 1e-4, (
            f"exp from {start}: {result.status} at {result.x}"
        )
    result = poised.minimize(
        lambda x: x[0],
        [10],
        bounds=[(0, 30)],
        constraints=poised.NonlinearConstraint(np.exp, ub=-1),
    )
    assert not result.success, "exp(x) <= -1 is met"


def printed_problems(digits, count):
    t = np.linspace(0, 4, 40)

    def problem(seed):
        y = decay([2, 0.7, 0.5], t) + 0.02 * rng(seed).normal(size=40)

        def printed(p):
            return np.array([float(f"{v:.{digits}g}") for v in decay(p, t)]) - y

        return printed, lambda p: decay(p, t) - y, [1, 1, 0], [2, 0.7, 0.5]

    return [problem(seed) for seed in range(count)]


def test_standard_errors_from_five_digits():
    """Outputs read from a file with five digits."""
    errors_are_right_or_absent(printed_problems(5, 20), "five digits, noisy", noisy=True)
    errors_are_right_or_absent(printed_problems(5, 20), "five digits")


def test_shot_noise():
    """Shot noise: without `noisy`, a run must do well, or not claim success, or warn."""
    probabilities, cut = max_cut(*HOUSE)

    def exact(x):
        return -probabilities(x) @ cut

    for noisy in True, None:
        for seed in range(3):
            random = rng(seed)

            def sampled(x, random=random):
                return (
                    -random.multinomial(1024, probabilities(x) / probabilities(x).sum())
                    @ cut
                    / 1024
                )

            result = poised.minimize(sampled, [0.3, 0.2, 0.2, 0.3], noisy=noisy)
            gap = exact(result.x) - optimize.minimize(exact, result.x).fun
            owns_up = not noisy and (
                not result.success or result.warnings or "nois" in result.message
            )
            assert gap < 0.1 or owns_up, (
                f"noisy={noisy}: {result.status} after {result.nfev}, {gap:.2f} above the minimum"
            )


def random_slopes(seed, groups=18, n=8):
    """The profiled deviance of a random intercept and slope, in their Cholesky factor."""
    random = rng(seed)
    X = np.c_[np.ones(n), np.arange(n)]
    Y = random.normal(size=(groups, 2)) @ np.array(
        [[0.3, 0], [-0.1, 0.15]]
    ).T @ X.T + random.normal(size=(groups, n))
    E = Y - X @ np.linalg.lstsq(X, Y.mean(0), rcond=None)[0]
    S = E.T @ E

    def deviance(t):
        A = X @ np.array([[t[0], 0], [t[1], t[2]]])
        V = np.eye(n) + A @ A.T
        return groups * np.linalg.slogdet(V)[1] + n * groups * np.log(
            np.trace(np.linalg.solve(V, S))
        )

    return deviance


def test_mixed_model_on_its_bound():
    """A false singular fit of a mixed model. The bar is COBYQA's count; NLopt's BOBYQA has 4."""
    short = 0
    for seed in range(40):
        deviance = random_slopes(seed)
        least = min(optimize.minimize(deviance, [0.3, s, 0.15]).fun for s in (-0.1, 0.1))
        short += (
            poised.minimize(deviance, [1, 0, 1], bounds=[(0, None), (None, None), (0, None)]).fun
            > least + 1e-3
        )
    assert short <= 10, f"{short} of 40 fits end above the least deviance"


def test_the_covariance_retries_and_an_outage_reach_python():
    t = np.linspace(0, 4, 40)
    y = decay([2, 0.7, 0.5], t) + 0.02 * rng(0).normal(size=40)
    _, covariance = optimize.curve_fit(lambda t, *p: decay(p, t), t, y, [1, 1, 0])
    fit = poised.least_squares(lambda p: decay(p, t) - y, [1, 1, 0])
    assert np.allclose(fit.covariance, covariance, rtol=1e-3)

    left = iter(range(10))
    result = poised.minimize(
        lambda x: np.nan if next(left, None) is None else optimize.rosen(x), [-1.2, 1], retries=1
    )
    assert result.status is poised.Status.OUTAGE and not result.success
    assert np.array_equal(result.history.x[10], result.history.x[11])
