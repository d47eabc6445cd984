//! The collections of problems. Each call builds its suite anew, in a fixed order.

use crate::error::require;
use crate::hock_schittkowski::{self, Selection};
pub use crate::suite_names::NAMES;
use crate::{Error, Outer, Problem};

/// The suite with one of the [`NAMES`].
///
/// # Errors
/// [`Error::UnknownSuite`] for any other name.
pub fn by_name(suite: &str) -> Result<Vec<Problem>, Error> {
    Ok(match suite {
        "smooth" => smooth(),
        "squares" => squares(),
        "l1" => l1(),
        "medium" => medium(),
        "minimax" => minimax(),
        "hs" => hs(),
        "hs_a" => hs_a(),
        "hs_b" => hs_b(),
        "andrei" => andrei(),
        "andrei_large" => andrei_large(),
        _ => return Err(Error::UnknownSuite(suite.to_owned())),
    })
}

/// One problem of a suite.
///
/// # Errors
/// [`Error::UnknownSuite`] or [`Error::UnknownProblem`].
pub fn find(suite: &str, name: &str) -> Result<Problem, Error> {
    let found = by_name(suite)?.into_iter().find(|problem| problem.name() == name);
    found.ok_or_else(|| Error::UnknownProblem { suite: suite.to_owned(), name: name.to_owned() })
}

/// The 53 problems of Moré and Wild (2009), `n` from 2 to 12, showing only their sums of squares.
pub fn smooth() -> Vec<Problem> {
    crate::more_wild::problems(Outer::Scalar)
}

/// The objectives of [`smooth`], with the residuals as outputs.
pub fn squares() -> Vec<Problem> {
    crate::more_wild::problems(Outer::Squares)
}

/// The residuals of [`squares`], summed in absolute value.
pub fn l1() -> Vec<Problem> {
    crate::more_wild::problems(Outer::L1)
}

/// The [`scalable`] problems with 20 and then 40 variables.
pub fn medium() -> Vec<Problem> {
    [20, 40].into_iter().flat_map(crate::scalable::problems).collect()
}

/// Eight smooth, unconstrained problems in `n` variables, named like `arrowhead_20`.
///
/// `trigonometric` and `log_cosh_fit` have dense random matrices, the same at every call,
/// and cost O(n²) an evaluation.
///
/// # Errors
/// [`Error::OutOfRange`] unless `n` is a multiple of 4 from 4 to 10 000, where the matrices
/// take 400 MB.
pub fn scalable(n: usize) -> Result<Vec<Problem>, Error> {
    let fits = n.is_multiple_of(4) && (4..=10_000).contains(&n);
    require(fits, "n", "a multiple of 4 from 4 to 10000")?;
    Ok(crate::scalable::problems(n))
}

/// The 43 minimax problems of Grapiglia, Yuan and Yuan (2014), with their counts and errors.
pub fn minimax() -> Vec<Problem> {
    crate::minimax::problems()
}

/// The 34 Hock–Schittkowski problems of [`hs_a`] and [`hs_b`], from their standard starts.
///
/// Some starts are infeasible, and some objectives are NaN outside the constraints.
pub fn hs() -> Vec<Problem> {
    hock_schittkowski::problems(Selection::All)
}

/// The 27 Hock–Schittkowski problems of Gao, Cao and Yang (2018), which prints no counts for them.
///
/// Thirteen have linear rows as well as bounds, and HS299 has neither. HS262, HS299 and HS368
/// start where that paper does, which for HS368 is a maximizer.
pub fn hs_a() -> Vec<Problem> {
    hock_schittkowski::problems(Selection::PaperA)
}

/// The 18 Hock–Schittkowski problems of Gao and Cao (2018), which have inequalities only.
///
/// Five carry the paper's counts, one for each largest radius.
pub fn hs_b() -> Vec<Problem> {
    hock_schittkowski::problems(Selection::PaperB)
}

/// The 45 unconstrained problems of Wang, Ding and Qu (2020), `n` from 2 to 1000, with gradients
/// and the paper's counts.
///
/// `Diagonal 3`, `Full Hessian FH3` and `BDEXP` have no global minimizer. Their best value is
/// the one that descent from the start tends to.
pub fn andrei() -> Vec<Problem> {
    crate::andrei::problems()
}

/// The five problems with `n = 9000` of Gao, Cao and Yang (2018), with gradients.
///
/// Each carries the counts of the paper's own method, then those of its rival.
pub fn andrei_large() -> Vec<Problem> {
    crate::andrei::large_problems()
}
