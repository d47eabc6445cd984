//! Defines a regression model, checks it against the contract, and runs it in `default`.

use poised::model::{Enclosure, Expansion, Flaw, Focus, Model, Offer, Quadratics, Sample, Start};
use poised::policy::{Placement, geometry::Standard};
use poised::{BoxError, Method, Solver, contract};
use poised_linalg::{Cholesky, Matrix, vector};

/// A quadratic with a diagonal Hessian, fitted to the 3n samples nearest to the center.
#[derive(Default)]
struct Separable {
    samples: Vec<Sample>,
    /// The distance to the farthest sample that the last fit used.
    reach: f64,
    models: Quadratics,
}

impl Model for Separable {
    fn restart(&mut self, start: &Start<'_>) -> Result<(), BoxError> {
        self.samples = start.samples.to_vec();
        Ok(())
    }

    fn admit(&mut self, offer: Offer<'_>) -> Placement {
        self.samples.push(offer.sample.clone());
        Placement::Added
    }

    fn fit(&mut self, &Focus { center, .. }: &Focus<'_>) -> Result<(), BoxError> {
        let (y, n) = (center.point(), center.point().len());
        let distance = |sample: &Sample| vector::squared_distance(sample.point(), y).sqrt();
        self.samples.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        self.samples.truncate(3 * n + 1);
        self.reach = self.samples.last().map_or(0.0, distance);
        // Row j holds z and z² for sample j, where z is its offset from the center over the reach.
        let z = |j: usize, i: usize| (self.samples[j].point()[i] - y[i]) / self.reach;
        let term = |j: usize, k: usize| if k < n { z(j, k) } else { z(j, k - n).powi(2) };
        let a = Matrix::from_fn(self.samples.len(), 2 * n, term);
        let (mut normal, mut factor) = (Matrix::default(), Cholesky::default());
        normal.assign_product(a.view().t(), a.view());
        // A small ridge on the curvatures lets n + 1 samples serve.
        (n..2 * n).for_each(|k| normal[(k, k)] += 1e-6);
        factor.factorize(normal.view(), 0.0)?;
        let area = self.reach * self.reach;
        self.models.reset(center.outputs().len(), n);
        for (output, &value) in center.outputs().iter().enumerate() {
            let changes = Vec::from_iter(self.samples.iter().map(|s| s.outputs()[output] - value));
            let mut weights = vec![0.0; 2 * n];
            a.mul_transposed_vec(&changes, &mut weights);
            factor.solve(&mut weights);
            self.models.values_mut()[output] = value;
            for i in 0..n {
                self.models.gradient_mut(output)[i] = weights[i] / self.reach;
                self.models.hessian_mut(output)[i * n + i] = 2.0 * weights[n + i] / area;
            }
        }
        Ok(())
    }

    fn expansion(&self) -> Expansion<'_> {
        Expansion::new(&self.models)
    }

    fn flaw(&mut self, standard: Standard, radius: f64, _: Enclosure<'_>) -> Option<Flaw> {
        (self.reach > standard.reach * radius).then_some(Flaw::Missing)
    }
}

fn main() -> Result<(), BoxError> {
    contract::model(Separable::default)?;
    let recipe = Method::Default.recipe().custom_model(Separable::default);
    let f = |x: &[f64]| (x[0] - 2.0).cosh() + (x[1] + 1.0).powi(2) + (x[0] + 2.0 * x[1]).powi(4);
    let result = Solver::new([0.0, 0.0]).recipe(recipe).minimize(f)?;
    println!("{result}");
    assert!(result.success && result.fun < 1.0 + 1e-8);
    Ok(())
}
