/// Why a factorization or an update was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinalgError {
    /// An argument has the wrong size.
    #[error("{argument} has size {found}, where {expected} is needed")]
    #[non_exhaustive]
    Shape {
        /// Which argument.
        argument: &'static str,
        /// Its size.
        found: usize,
        /// The size that fits.
        expected: usize,
    },
    /// There is no point with this index.
    #[error("there is no point {index} among {len}")]
    #[non_exhaustive]
    Index {
        /// The index asked for.
        index: usize,
        /// The number of points.
        len: usize,
    },
    /// The matrices of this many points do not fit in memory.
    #[error("there is no memory for a system of {0} points")]
    Capacity(usize),
    /// An entry is NaN or infinite.
    #[error("an entry is NaN or infinite")]
    NotFinite,
    /// The matrix is not positive definite.
    #[error("the matrix is not positive definite")]
    NotPositiveDefinite,
    /// The system is singular to working precision, or the update would make it so.
    #[error("the system is singular")]
    Singular,
    /// Neither the rows nor the columns of a borrowed matrix are separate runs of adjacent entries.
    #[error("one stride must be 1, and the other must keep the rows or the columns apart")]
    Strides,
}

impl LinalgError {
    #[inline]
    pub(crate) fn check_length(
        argument: &'static str,
        found: usize,
        expected: usize,
    ) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::Shape { argument, found, expected }) }
    }
}
