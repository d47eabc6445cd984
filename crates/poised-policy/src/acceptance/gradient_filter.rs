use crate::error::setters;

/// The largest `γ √n`. A member's largest entry is at least `‖h‖ / √n`, so below 1 a small enough
/// gradient always passes.
const MOST_MARGIN: f64 = 0.5;

/// A list of gradients, none of which is smaller than another in every entry. A gradient `g` passes
/// if for every member `h` there is an entry `j` with
///
/// ```text
/// |gⱼ| < |hⱼ| − γ ‖h‖,    γ = min(margin, 1 / (2 √n))
/// ```
///
/// Gao, Cao and Yang (2018), formula (23); Wang, Ding and Qu (2020), formula (15).
#[derive(Clone, Debug)]
pub struct GradientFilter {
    margin: f64,
    capacity: usize,
    dimension: usize,
    /// For each member, `γ ‖h‖` and then the sizes of its entries.
    members: Vec<f64>,
}

impl Default for GradientFilter {
    fn default() -> Self {
        Self { margin: 1e-3, capacity: 256, dimension: 0, members: Vec::new() }
    }
}

impl GradientFilter {
    setters! {
        /// Sets the margin, in (0, 1). The default is 0.001.
        margin: f64 = fraction;
        /// Sets the most members, at least 1. The default is 256. Nothing passes a full filter,
        /// which bounds its memory and leaves the decision to the ratio.
        capacity: usize = count;
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.members.len() / (self.dimension + 1)
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// Removes every member.
    pub fn clear(&mut self) {
        self.members.clear();
    }

    /// Whether `gradient` passes. One that is empty, not finite or of another length does not.
    pub fn passes(&self, gradient: &[f64]) -> bool {
        let fits = !gradient.is_empty() && (self.is_empty() || gradient.len() == self.dimension);
        let beats = |member: &[f64]| {
            gradient.iter().zip(&member[1..]).any(|(g, size)| g.abs() < size - member[0])
        };
        fits && self.len() < self.capacity
            && gradient.iter().all(|g| g.is_finite())
            && self.members.chunks_exact(self.dimension + 1).all(beats)
    }

    /// Adds `gradient` if it passes, drops the members that it dominates, and tells whether it did.
    pub fn admit(&mut self, gradient: &[f64]) -> bool {
        if !self.passes(gradient) {
            return false;
        }
        self.dimension = gradient.len();
        let stride = self.dimension + 1;
        let mut kept = 0;
        for start in (0..self.members.len()).step_by(stride) {
            let sizes = &self.members[start + 1..start + stride];
            if gradient.iter().zip(sizes).any(|(g, size)| g.abs() > *size) {
                self.members.copy_within(start..start + stride, kept);
                kept += stride;
            }
        }
        self.members.truncate(kept);
        let norm = gradient.iter().fold(0.0, |norm: f64, g| norm.hypot(*g));
        self.members.push(self.margin.min(MOST_MARGIN / (self.dimension as f64).sqrt()) * norm);
        self.members.extend(gradient.iter().map(|g| g.abs()));
        true
    }
}
