"""The suites of searches over a box, and their records."""

import json
from pathlib import Path

import own
from local import Record
from published import designs
from task import Task

SUITES = ("bbob", "mixed", "real", "own", "own_mixed")


def load(suite: str, data: Path | None = None) -> list[Task]:
    """Without `data`, the tasks that need NIST's or PEtab's files are left out."""
    match suite:
        case "own":
            return own.continuous()
        case "own_mixed":
            return own.mixed()
        case "bbob":
            from published import bbob

            return bbob.continuous((2, 5, 10))
        case "mixed":
            from published import bbob

            gridded = [task.on_a_grid() for task in designs.tasks(data)]
            return bbob.mixed(5) + bbob.mixed(10)[::2] + gridded
        case "real":
            tasks = designs.tasks(data)
            if data:
                from published import petab

                tasks = petab.tasks(data / "petab") + tasks
            return [task.again(seed) for task in tasks for seed in (1, 2)]
    raise ValueError(f"there is no suite {suite}; choose from {', '.join(SUITES)}")


def record_path(suite: str) -> Path:
    return Path(__file__).with_name("records") / f"{suite}.json"


def read_records(suite: str) -> dict[str, Record]:
    records: dict[str, Record] = json.loads(record_path(suite).read_text())
    return records


def left_out(tasks: list[Task], records: dict[str, Record]) -> int:
    return len(records.keys() - {task.name for task in tasks})


def recorded(
    suite: str, data: Path | None = None, every: int = 1
) -> tuple[list[Task], dict[str, Record]]:
    """The tasks that can be scored, and the records. Prints how many tasks that is."""
    records = read_records(suite)
    tasks = [task for task in load(suite, data) if task.name in records]
    missing, tasks = left_out(tasks, records), tasks[::every]
    note = f"; {missing} more are left out, since they need --data" if missing else ""
    print(f"{suite}: {len(tasks)} tasks{note}", flush=True)
    return tasks, records
