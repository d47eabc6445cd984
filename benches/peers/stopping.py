"""Where poised stops on the suite smooth with default settings, beside where COBYQA does."""

import json

import numpy as np

import poised
import suites
from measure import RECORDS, read_records

AS_GOOD = 1e-7


def main() -> None:
    problems, records = suites.load("smooth"), read_records("smooth")
    recorded = json.loads((RECORDS / "stopping.json").read_text())
    their_nfev, their_fun = np.array([recorded[p.name] for p in problems]).T
    with np.errstate(all="ignore"):
        results = [poised.minimize(p.black_box, p.x0) for p in problems]
    nfev, fun = np.array([(result.nfev, result.fun) for result in results]).T
    ours, theirs = np.median(nfev), np.median(their_nfev)
    print(f"median nfev: poised {ours:.0f}, COBYQA {theirs:.0f}, ratio {ours / theirs:.3f}")
    print(f"median of the ratios: {np.median(nfev / their_nfev):.3f}")
    print(f"converged: {sum(result.success for result in results)} of {len(problems)}")
    units = {
        "max(1, |COBYQA's value|)": np.maximum(1, np.abs(their_fun)),
        "(f0 - f*)": np.array([records[p.name]["gap"] for p in problems]),
    }
    for name, unit in units.items():
        excess = (fun - their_fun) / unit
        worse, better = np.flatnonzero(excess > AS_GOOD), np.flatnonzero(excess < -AS_GOOD)
        print(f"by over {AS_GOOD} {name}: worse on {len(worse)}, better on {len(better)}")
        for i in worse:
            print(f"  {problems[i].name:26} {fun[i]:.10g} against {their_fun[i]:.10g}")


if __name__ == "__main__":
    main()
