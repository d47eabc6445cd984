//! A host program may disable faer's global parallelism, and whatever reads it then panics.

use poised_linalg::{Cholesky, Matrix, NullSpace, SymmetricEigen};
use rand::SeedableRng;
use rand::rngs::SmallRng;

use crate::dense::{assert_close, product, random_matrix};

#[test]
fn nothing_reads_the_global_parallelism_of_faer() {
    faer::disable_global_parallelism();
    let mut rng = SmallRng::seed_from_u64(0);
    // The larger order reaches faer's blocked and recursive algorithms.
    for n in [6, 200] {
        let rows = random_matrix(&mut rng, n / 2, n);
        let space = NullSpace::new(rows.view(), 1e-10).unwrap();
        let mut found = Matrix::default();
        found.assign_product(rows.view(), space.basis().view().t());
        assert_close(found.as_slice(), &vec![0.0; n * n / 4], 1e-12);

        let (gram, mut eigen) = (product(rows.view().t(), rows.view()), SymmetricEigen::default());
        eigen.factorize(gram.view()).unwrap();
        eigen.map(|value| value, &mut found);
        assert_close(found.as_slice(), gram.as_slice(), 1e-12);
        Cholesky::default().factorize(gram.view(), 1.0).unwrap();
    }
}
