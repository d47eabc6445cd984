"""Published ODE models with their measurements: the negative log-likelihood, by libroadrunner.

They are from the PEtab benchmark collection: Hass and others, Bioinformatics 35 (2019). Each has
a folder, named for its paper, of model.xml and the tables conditions.tsv, measurements.tsv,
observables.tsv and parameters.tsv.
"""

import csv
import re
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

import numpy as np
import roadrunner

from local import Function, Vector
from task import Task

MODELS = (
    "Armistead_CellDeathDis2024",
    "Boehm_JProteomeRes2014",
    "Crauste_CellSystems2017",
    "Elowitz_Nature2000",
    "Okuonghae_ChaosSolitonsFractals2020",
    "Perelson_Science1996",
    "Rahman_MBS2016",
)
WARPS: dict[str, Function] = {"log10": np.log10, "log": np.log}
Row = dict[str, str]


class Series(NamedTuple):
    """The measurements of one observable in one experiment."""

    observable: CodeType
    noise: CodeType
    warp: Function  # the errors are normal after this
    rows: Vector  # of the experiment's times
    seen: Vector  # warped

    def misfit(self, scope: dict[str, Any]) -> float:
        sigma = eval(self.noise, {}, scope)
        errors = (self.warp(eval(self.observable, {}, scope)) - self.seen) / sigma
        return float(0.5 * np.sum(errors**2 + np.log(2 * np.pi * sigma**2)))


class Experiment(NamedTuple):
    changes: dict[str, CodeType]
    times: Vector
    series: list[Series]


def _table(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def _formula(text: str) -> CodeType:
    return compile(text.replace("^", "**"), "formula", "eval")


def _series(observable: Row, measurements: list[Row], times: Vector) -> Series:
    name = observable["observableId"]
    formulas = [observable["observableFormula"], observable["noiseFormula"]]
    for kind in ("observable", "noise"):
        for k, value in enumerate((measurements[0].get(f"{kind}Parameters") or "").split(";"), 1):
            formulas = [text.replace(f"{kind}Parameter{k}_{name}", value) for text in formulas]
    warp = WARPS.get(observable.get("observableTransformation", ""), np.asarray)
    when, seen = np.array([(m["time"], m["measurement"]) for m in measurements], float).T
    rows = np.asarray(np.searchsorted(times, when))
    return Series(_formula(formulas[0]), _formula(formulas[1]), warp, rows, warp(seen))


def _experiment(condition: Row, measurements: list[Row], observables: dict[str, Row]) -> Experiment:
    rows = [m for m in measurements if m["simulationConditionId"] == condition["conditionId"]]
    times = np.unique([0, *(float(m["time"]) for m in rows)])
    groups: dict[tuple[str, str | None, str | None], list[Row]] = {}
    for m in rows:
        key = (m["observableId"], m.get("observableParameters"), m.get("noiseParameters"))
        groups.setdefault(key, []).append(m)
    changes = {k: _formula(v) for k, v in condition.items() if not k.startswith("condition")}
    series = [_series(observables[key[0]], group, times) for key, group in groups.items()]
    return Experiment(changes, times, series)


class Model:
    def __init__(self, folder: Path) -> None:
        self._simulator = roadrunner.RoadRunner(str(folder / "model.xml"))
        integrator, model = self._simulator.integrator, self._simulator.model
        integrator.relative_tolerance, integrator.absolute_tolerance = 1e-9, 1e-12
        integrator.maximum_num_steps = 2000
        self._species = {*model.getFloatingSpeciesIds(), *model.getBoundarySpeciesIds()}
        self._globals = set(model.getGlobalParameterIds())
        parameters = _table(folder / "parameters.tsv")
        self._nominal = {row["parameterId"]: float(row["nominalValue"]) for row in parameters}
        self.free = [row for row in parameters if float(row["estimate"])]
        observables = {row["observableId"]: row for row in _table(folder / "observables.tsv")}
        text = " ".join(
            f"{o['observableFormula']} {o['noiseFormula']}" for o in observables.values()
        )
        self._outputs = sorted(set(re.findall(r"\w+", text)) & (self._species | self._globals))
        measurements = _table(folder / "measurements.tsv")
        self._experiments = [
            _experiment(condition, measurements, observables)
            for condition in _table(folder / "conditions.tsv")
        ]

    def __call__(self, x: Vector) -> float:
        values = self._nominal | {r["parameterId"]: v for r, v in zip(self.free, x, strict=True)}
        total = 0.0
        for changes, times, all_series in self._experiments:
            settings = values | {name: eval(code, {}, values) for name, code in changes.items()}
            try:
                paths = self._simulate(settings, times)
            except RuntimeError:
                return np.nan
            for series in all_series:
                outputs = dict(zip(self._outputs, paths[series.rows].T, strict=True))
                total += series.misfit(settings | outputs)
        return total

    def _simulate(self, settings: dict[str, float], times: Vector) -> Vector:
        for name in settings.keys() & self._globals:
            self._simulator[name] = settings[name]
        self._simulator.reset()
        for name in settings.keys() & self._species:
            self._simulator[f"[{name}]"] = settings[name]
        columns = [f"[{name}]" if name in self._species else name for name in self._outputs]
        return np.array(self._simulator.simulate(times=list(times), selections=columns))


def _task(folder: Path) -> Task:
    model = Model(folder)
    keys = ("lowerBound", "upperBound", "nominalValue")
    lower, upper, published = np.array([[row[key] for row in model.free] for key in keys], float)
    log = [row["parameterScale"] != "lin" for row in model.free]
    return Task(folder.name.split("_")[0], model, lower, upper, log, least=model(published))


def tasks(folder: Path) -> list[Task]:
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    return [_task(folder / name) for name in MODELS]
