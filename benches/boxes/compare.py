"""Scores the global search of the installed poised package against the peers' records."""

import argparse
import json
import sys
import time
from pathlib import Path
from typing import Any

import boxes
import options
from local import Counts, Record
from score import Score, best_of_peers, peer_scores, poised_score, pooled
from task import TOLERANCES, Task


def judge(suite: str, seeds: int, every: int, data: Path | None, verbose: bool) -> bool:
    """Prints one suite's table. False if a run had a fault."""
    started = time.process_time()
    tasks, records = boxes.recorded(suite, data, every)
    peers = peer_scores(tasks, records)
    leader = next(iter(peers.values()))
    scores = [poised_score(tasks, records, seed) for seed in range(seeds)]
    if verbose:
        print_tasks(tasks, records, scores)
    score = pooled(scores)
    envelope = Score([(task, best_of_peers(records[task.name])) for task in tasks])
    print_table({"poised": score, "(best of all peers)": envelope, **peers}, leader)
    if seeds > 1:
        print("  the ratio for each seed:", *(f"{s.cost / leader.cost:.2f}" for s in scores))
    for fault in score.faults:
        print(f"  FAULT {fault}")
    print(f"  {time.process_time() - started:.0f} s of CPU time", flush=True)
    return not score.faults


def print_table(scores: dict[str, Score], leader: Score) -> None:
    cases = len(leader.runs) * len(TOLERANCES)
    print(f"  {'solver':20} {'cost':>6} {'ratio':>6}  solved at 20 and 100 (n + 1), of {cases}")
    for name, score in sorted(scores.items(), key=lambda item: item[1].cost):
        shares = f"{score.solved(20):4.0%} {score.solved():4.0%}"
        print(f"  {name:20} {score.cost:6.1f} {score.cost / leader.cost:6.3f}  {shares}")


def print_tasks(tasks: list[Task], records: dict[str, Record], scores: list[Score]) -> None:
    """The evaluations to each tolerance, in a row for each task and seed."""

    def cells(counts: Counts) -> str:
        return " ".join(f"{count or '-':>4}" for count in counts)

    for index, task in enumerate(tasks):
        rivals = cells(best_of_peers(records[task.name]))
        for score in scores:
            own = cells(score.runs[index][1])
            print(f"    {task.name:28} n={task.n:<3} {own}   best of peers {rivals}")


def check(limit: dict[str, Any]) -> bool:
    """Holds every few tasks of a suite to a row of limits.json."""
    suite, every = limit["suite"], limit["every"]
    tasks, records = boxes.load(suite)[::every], boxes.read_records(suite)
    score = poised_score(tasks, records)
    ratio = score.cost / next(iter(peer_scores(tasks, records).values())).cost
    passed = ratio <= limit["ratio"] and score.solved() >= limit["solved"] and not score.faults
    print(
        f"{'ok' if passed else 'FAILED':6} {suite:9} {len(tasks):2} tasks,",
        f"ratio {ratio:.3f} (at most {limit['ratio']:.2f}),",
        f"solved {score.solved():.0%} (at least {limit['solved']:.0%})",
        *(f"\n  FAULT {fault}" for fault in score.faults),
        flush=True,
    )
    return passed


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    options.add_suites(parser, boxes.SUITES, boxes.SUITES)
    options.add_sampling(parser)
    parser.add_argument("-v", "--verbose", action="store_true", help="a row for each task")
    parser.add_argument(
        "--check", action="store_true", help="hold a slice of the suites to limits.json"
    )
    options.add_data(parser)
    args = parser.parse_args()
    if args.check:
        if len(sys.argv) > 2:
            parser.error("--check takes no other arguments")
        limits = json.loads(Path(__file__).with_name("limits.json").read_text())
        return all([check(limit) for limit in limits])
    return all([judge(s, args.seeds, args.every, args.data, args.verbose) for s in args.suites])


if __name__ == "__main__":
    sys.exit(not main())
