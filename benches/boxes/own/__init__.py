"""Fits and designs that need no data files. Their measurements are simulated from fixed seeds."""

from own import discrete, dynamics, electrical, fits, mechanical, quantum
from task import Task


def continuous() -> list[Task]:
    modules = (dynamics, fits, electrical, quantum, mechanical)
    return [task for module in modules for task in module.tasks()]


def mixed() -> list[Task]:
    """The tasks that have whole numbers by nature, and every third of the others on a grid."""
    return discrete.tasks() + [task.on_a_grid() for task in continuous()[::3]]
