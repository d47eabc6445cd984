"""Data profiles: the share of cases solved within each budget."""

import re
from io import StringIO
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from measure import Score

# Okabe and Ito's colours, which colour-blind readers can tell apart. The first is for poised.
COLOURS = ("#000000", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
DASHES = ("-", "-", "--", "-.", ":", "--", "-.")
# Text stays text, which keeps the files small, and the same figures give the same file.
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "poised",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
}


def draw(suite: str, scores: dict[str, Score], path: Path) -> None:
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(6.4, 3.8), layout="constrained")
        axes = figure.subplots()
        for i, (name, score) in enumerate(scores.items()):
            budgets, shares = profile(score)
            line = {"color": COLOURS[i], "linestyle": DASHES[i], "linewidth": 1.3 if i else 2.2}
            axes.step(budgets, shares, where="post", label=name, zorder=2 if i else 3, **line)
        axes.set(xscale="log", xlim=(1, 100), ylim=(0, 101), title=suite)
        axes.set(xlabel="evaluations / (n + 1)", ylabel="cases solved, %")
        ticks = [1, 2, 5, 10, 20, 50, 100]
        axes.set_xticks(ticks, map(str, ticks))
        axes.minorticks_off()
        axes.grid(color="#e6e6e6")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc="best", frameon=False, fontsize=9)
        svg = StringIO()
        metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(svg, format="svg", metadata=metadata)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(compact(svg.getvalue()))


def compact(svg: str) -> str:
    """Keeps one decimal of each coordinate, and no indentation."""
    svg = re.sub(r"\d+\.\d{3,}", lambda number: f"{float(number[0]):.1f}", svg)
    return re.sub(r"(?m)^ +", "", re.sub(r" \nL ", "L", svg))


def profile(score: Score) -> tuple[list[float], list[float]]:
    """The corners of the curve, sampled at 121 budgets from 1 to 100."""
    needed = [(count or np.inf) / (len(p.x0) + 1) for p, counts in score.runs for count in counts]
    budgets = np.logspace(0, 2, 121)
    shares = 100 * np.searchsorted(np.sort(needed), budgets, side="right") / len(needed)
    corner = np.r_[True, np.diff(shares)[:-1] > 0, True]
    return budgets[corner].tolist(), shares[corner].tolist()
