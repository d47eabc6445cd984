//! The keys that may stand at the top level of a problem file.

#[rustfmt::skip]
pub(super) const KEYS: &[&str] = &[
    "command", "timeout", "grace", "env", "workdir", "keep", "templates", "copy", "constants",
    "journal", "same_function", "variables", "outputs",
    "objective", "maximize", "residuals", "targets", "components", "outer", "constraints", "linear_constraints",
    "search", "method", "max_evals", "max_iterations", "max_time", "target", "initial_radius", "final_radius",
    "noisy", "retries", "seed", "feasibility_tol", "max_violation", "filter", "batch", "asynchronous", "variant",
];
