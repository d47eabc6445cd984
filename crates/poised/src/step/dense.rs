use poised_linalg::{Matrix, SymmetricOperator, View, vector};

/// Storage for forming a Hessian that is known only by its products.
#[derive(Default)]
pub(super) struct Dense {
    entries: Matrix,
    axis: Vec<f64>,
}

impl Dense {
    pub(super) fn of<'a>(&'a mut self, hessian: &'a impl SymmetricOperator) -> View<'a> {
        if let Some(entries) = hessian.as_dense() {
            return entries;
        }
        let n = hessian.dimension();
        self.entries.reset(n, n);
        for i in 0..n {
            vector::collect(&mut self.axis, (0..n).map(|j| f64::from(i == j)));
            hessian.apply(&self.axis, self.entries.row_mut(i));
        }
        self.entries.view_mut().mirror_lower();
        self.entries.view()
    }
}
