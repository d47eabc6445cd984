//! Data profiles (Moré and Wild, 2009) and performance profiles (Dolan and Moré, 2002).
//!
//! Both start from the evaluations that a solver needed on each problem, with `None` for a miss.
//!
//! ```
//! use poised_problems::profiles;
//!
//! let (ours, theirs) = ([Some(30), Some(80)], [Some(60), None]);
//! assert_eq!(profiles::data(&ours, &[2, 3])?.share(10.0), 0.5);
//!
//! let both = profiles::performance(&[ours, theirs])?;
//! assert_eq!((both[0].share(1.0), both[1].share(2.0)), (1.0, 0.5));
//! # Ok::<(), poised_problems::Error>(())
//! ```

use crate::Error;
use crate::error::{require, require_length};

/// The share of problems solved, as a step function of the effort allowed.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// The effort spent on each solved problem, ascending.
    efforts: Vec<f64>,
    problems: usize,
}

impl Profile {
    fn new(counts: &[Option<usize>], unit: impl Fn(usize) -> f64) -> Result<Self, Error> {
        require(!counts.is_empty(), "counts", "non-empty")?;
        require(!counts.contains(&Some(0)), "counts", "at least 1")?;
        let effort =
            |(problem, &count): (usize, &Option<usize>)| Some(count? as f64 / unit(problem));
        let mut efforts: Vec<f64> = counts.iter().enumerate().filter_map(effort).collect();
        efforts.sort_by(f64::total_cmp);
        Ok(Self { efforts, problems: counts.len() })
    }

    /// The share of all problems, from 0 to 1, solved with at most this effort.
    pub fn share(&self, effort: f64) -> f64 {
        self.efforts.partition_point(|&needed| needed <= effort) as f64 / self.problems as f64
    }

    /// The jumps, ascending, as `(effort, share from there on)`.
    pub fn steps(&self) -> Vec<(f64, f64)> {
        self.efforts.chunk_by(|a, b| a == b).map(|ties| (ties[0], self.share(ties[0]))).collect()
    }
}

/// One solver's data profile. Effort is in simplex gradients: `evaluations / (n + 1)`.
///
/// # Errors
/// [`Error::Length`] unless there is a dimension for each count; [`Error::OutOfRange`] if there
/// are no counts, or one is 0.
pub fn data(counts: &[Option<usize>], dimensions: &[usize]) -> Result<Profile, Error> {
    require_length("dimensions", counts.len(), dimensions.len())?;
    Profile::new(counts, |problem| dimensions[problem] as f64 + 1.0)
}

/// Each solver's performance profile, from one row of counts for each solver.
///
/// Effort is the ratio to the fewest evaluations that any solver needed on the problem.
/// A problem that none solved stays in the total.
///
/// # Errors
/// [`Error::Length`] if the rows differ in length; [`Error::OutOfRange`] if they are empty, or a
/// count is 0.
pub fn performance(counts: &[impl AsRef<[Option<usize>]>]) -> Result<Vec<Profile>, Error> {
    let rows: Vec<&[Option<usize>]> = counts.iter().map(AsRef::as_ref).collect();
    for row in &rows {
        require_length("counts", rows[0].len(), row.len())?;
    }
    let fewest = |problem: usize| {
        rows.iter().filter_map(|row| row[problem]).fold(usize::MAX, usize::min) as f64
    };
    rows.iter().map(|row| Profile::new(row, fewest)).collect()
}
