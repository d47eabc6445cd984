"""The progress bar."""

from collections.abc import Callable
from typing import TypeAlias

from poised import _core

# Is called after each evaluation has been told, with when it began and ended, if that is known.
Watcher: TypeAlias = Callable[[tuple[float, float] | None], None]

_WITH_BUDGET = "{elapsed} |{bar}| {n}/{total}{postfix}"
_WITHOUT_BUDGET = "{elapsed} {n} evaluations{postfix}"


class Progress:
    """A bar on stderr, or a widget in a notebook that has them."""

    def __init__(self, run: _core.Run, budget: int | None) -> None:
        # It is slow to import, and few runs show a bar.
        from tqdm.auto import tqdm

        self._run = run
        self._seconds = 0.0
        self._timed = 0
        # A journal's evaluations count too.
        opening = run.outcome()
        later = len(opening["history"]) - 1 - (opening["index"] or 0)
        self._gained_at = opening["nfev"] - max(later, 0)
        self._best = run.standing()[1]
        self._bar = tqdm(
            total=budget,
            initial=opening["nfev"],
            postfix=self._remarks(opening["nfev"]),
            bar_format=_WITH_BUDGET if budget else _WITHOUT_BUDGET,
            dynamic_ncols=True,
            miniters=1,
        )

    def show(self, times: tuple[float, float] | None) -> None:
        nfev, best = self._run.standing()
        if best != self._best:
            self._best, self._gained_at = best, nfev
        if times:
            self._seconds += times[1] - times[0]
            self._timed += 1
        self._bar.set_postfix_str(self._remarks(nfev), refresh=False)
        self._bar.update(nfev - self._bar.n)

    def close(self) -> None:
        self._bar.close()

    def _remarks(self, nfev: int) -> str:
        parts = []
        if self._best:
            fun, maxcv = self._best
            parts.append(f"best {fun:.6g}" + (f" (violation {maxcv:.1e})" if maxcv > 0 else ""))
            parts.append(f"{nfev - self._gained_at} since the last gain")
        if self._timed:
            parts.append(f"{_duration(self._seconds / self._timed)} each")
        return ", ".join(parts)


def _duration(seconds: float) -> str:
    for unit, size in (("h", 3600), ("min", 60), ("s", 1)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1000:.3g} ms"
