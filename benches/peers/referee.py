"""Scores the installed poised package against the peers' recorded evaluation counts."""

import argparse
import json
import sys
import time
from dataclasses import fields, replace
from pathlib import Path
from typing import get_args

import suites
from measure import Score, read_records
from problem import Noise, Problem
from solvers import PEERS
from trial import Trial


def judge(suite: str, trial: Trial, verbose: bool, plots: Path | None) -> Score:
    """Prints one suite's table."""
    started = time.process_time()
    records = read_records(suite)
    problems = [p for p in suites.load(suite) if p.name in records]
    peers, is_alike = trial.recorded_peers(suite, problems, records)
    score = trial.score(problems, records)
    scores = {f"{trial.peer}, run now" if trial.peer else "poised": score, **peers}
    print(f"{suite}: {len(problems)} problems")
    print_table(scores, next(iter(peers.values())), problems[0].tolerances)
    if not is_alike:
        print("  The peers' records are from the standard starts, so this is not like for like.")
    if trial.failures or trial.noise or trial.batch > 1:
        print("  The peers' records have no failures, no batches and the suite's own noise.")
    if trial.failures or trial.batch > 1:
        repeats = trial.seeds if trial.moved or trial.rotated or problems[0].noise else 1
        plain = replace(trial, failures=0.0, batch=1, seeds=repeats).score(problems, records)
        print(f"  {score.cost / plain.cost:.2f} times the cost with no failures and no batches")
    if verbose:
        print_problems(problems, score, peers)
    for fault in score.faults:
        print(f"  FAULT {fault}")
    if plots:
        from profiles import draw

        draw(suite, scores, plots / f"{suite}.svg")
    print(f"  {time.process_time() - started:.0f} s of CPU time", flush=True)
    return score


def print_table(scores: dict[str, Score], leader: Score, tolerances: tuple[float, ...]) -> None:
    taus = " ".join(f"{tau:6.0e}" for tau in tolerances)
    print(f"  {'solver':28} {'cost':>6} {'ratio':>6} {'solved':>6} {taus}")
    for name, score in sorted(scores.items(), key=lambda item: item[1].cost):
        solved = " ".join(f"{count:6.4g}" for count in [sum(score.solved), *score.solved])
        print(f"  {name:28} {score.cost:6.2f} {score.cost / leader.cost:6.3f} {solved}")


def print_problems(problems: list[Problem], score: Score, peers: dict[str, Score]) -> None:
    """Each problem beside the peer that does best on it, the worst ratio first."""
    rows = []
    for p in problems:
        own = score.on(p.name)
        rival = min(peers, key=lambda peer: peers[peer].on(p.name).cost)
        theirs = peers[rival].on(p.name)
        ours, its = (" ".join(str(counts) for _, counts in s.runs) for s in (own, theirs))
        text = f"{p.name:26} n={len(p.x0):<3} {ours:20} {rival} {its}"
        rows.append((round(own.cost / theirs.cost, 9), text))
    print(f"  Some peer is cheaper on {sum(ratio > 1 for ratio, _ in rows)} problems.")
    for ratio, text in sorted(rows, reverse=True):
        print(f"  {ratio:6.2f} {text}")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", help=f"any of {', '.join(suites.NAMES)}; by default all but large")
    add("--options", type=json.loads, default={}, help="keywords for poised, as JSON")
    add("--peer", choices=PEERS, help="run this peer in place of poised")
    add("--moved", action="store_true", help="move each start at random")
    add("--rotated", action="store_true", help="rotate the variables that have no bounds")
    add("--failures", type=float, default=0.0, metavar="RATE", help="fail evaluations at random")
    add("--noise", choices=get_args(Noise), help="the kind of noise, for the suite noisy")
    add("--batch", type=int, default=1, metavar="K", help="ask for K points a round; count rounds")
    add("--seeds", type=int, default=1, metavar="N", help="average over the seeds 0 to N - 1")
    add("--quick", action="store_true", help="end each run once it is solved; the counts are equal")
    add("--plots", type=Path, metavar="FOLDER", help="draw each suite's data profile there")
    add("-v", "--verbose", action="store_true", help="print a row for each problem")
    args = parser.parse_args()
    if unknown := [suite for suite in args.suites if suite not in suites.NAMES]:
        parser.error(f"there is no suite {unknown[0]}; choose from {', '.join(suites.NAMES)}")
    if args.seeds < 1 or args.batch < 1:
        parser.error("--seeds and --batch must be at least 1")
    if not 0 <= args.failures < 1:
        parser.error("--failures must be at least 0 and below 1")
    if args.noise and args.suites != ["noisy"]:
        parser.error("--noise goes with the suite noisy alone")
    if not isinstance(args.options, dict):
        parser.error("--options must be a JSON object")
    if args.peer and (args.options or args.batch > 1):
        parser.error("a peer takes neither --options nor --batch")
    return args


def main() -> None:
    args = arguments()
    trial = Trial(**{field.name: getattr(args, field.name) for field in fields(Trial)})
    names = args.suites or [name for name in suites.NAMES if name != "large"]  # it takes minutes
    scores = [judge(name, trial, args.verbose, args.plots) for name in names]
    sys.exit(any(score.faults for score in scores))


if __name__ == "__main__":
    main()
