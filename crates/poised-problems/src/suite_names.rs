//! The suites' names, which both the suites and the error for an unknown one need.

/// The names that [`by_name`](crate::suites::by_name) knows. Each is also a function beside it.
pub const NAMES: &[&str] = &[
    "smooth",
    "squares",
    "l1",
    "medium",
    "minimax",
    "hs",
    "hs_a",
    "hs_b",
    "andrei",
    "andrei_large",
];
