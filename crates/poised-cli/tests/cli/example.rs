use crate::{Folder, assert_near};

#[test]
fn the_worked_example_finds_the_fit() {
    let files = ["problem.toml", "simulate.awk", "input.template", "counts.dat"];
    let folder = Folder::copying("examples/predator-prey", &files);
    let result = folder.run().json(0);
    // SciPy's `least_squares` on `solve_ivp` at a tolerance of 1e-12 gives these.
    let rates = [
        ("growth", 0.547525),
        ("predation", 0.0276433),
        ("conversion", 0.0240936),
        ("death", 0.799575),
    ];
    for (name, rate) in rates {
        assert_near(&result["x"][name], rate, 1e-3 * rate);
    }
    assert_near(&result["fun"], 0.04586986, 1e-6);
    assert_eq!(result["residuals"].as_array().unwrap().len(), 30);

    let report = folder.poised(&["report", "fit.jsonl", "--csv", "fit.csv", "--svg", "fit.svg"]);
    report.assert_says(0, &[&format!("growth = {}", result["x"]["growth"])]);
    assert_eq!(result["nfev"], folder.read("fit.csv").lines().count() - 1);
}
