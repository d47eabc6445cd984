"""What this benchmark shares with the one for local searches, in ../peers."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "peers"))

import suites
from measure import Counts, Record, goals, read_records
from meter import Meter, Solved
from problem import Function, Problem, Vector

__all__ = [
    "Counts",
    "Function",
    "Meter",
    "Problem",
    "Record",
    "Solved",
    "Vector",
    "goals",
    "read_records",
    "suites",
]
