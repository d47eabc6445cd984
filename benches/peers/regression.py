"""Fails if the installed poised package has a fault, or has fallen behind limits.json."""

import json
import sys
from pathlib import Path
from typing import Any

import suites
from measure import read_records
from trial import Trial


def check(limit: dict[str, Any]) -> bool:
    suite, settings = limit["suite"], limit.get("trial", {})
    records = read_records(suite)
    problems = [p for p in suites.load(suite) if p.name in records]
    trial = Trial(quick=True, **settings)
    score = trial.score(problems, records)
    peers, _ = trial.recorded_peers(suite, problems, records)
    ratio = score.cost / next(iter(peers.values())).cost
    solved = sum(score.solved)
    passed = ratio <= limit["ratio"] and solved >= limit["solved"] and not score.faults
    print(
        f"{'ok' if passed else 'FAILED':6} {suite:13}",
        f"ratio {ratio:.3f} (at most {limit['ratio']:.2f}),",
        f"solved {solved:.0f} (at least {limit['solved']}) {settings or ''}",
        *(f"\n  FAULT {fault}" for fault in score.faults),
        flush=True,
    )
    return passed


if __name__ == "__main__":
    limits = json.loads(Path(__file__).with_name("limits.json").read_text())
    sys.exit([check(limit) for limit in limits].count(False) > 0)
