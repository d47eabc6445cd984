//! Other libraries' matrices, borrowed with no copy.

use poised_linalg::{LinalgError, Matrix, View};

use crate::dense::{assert_close, product, times};

/// Shapes on both sides of a register's width, with single rows and columns.
const SHAPES: [(usize, usize); 7] = [(1, 1), (1, 5), (5, 1), (3, 4), (9, 2), (13, 21), (70, 60)];

fn entry(i: usize, j: usize) -> f64 {
    ((3 * i + 7 * j * j + 1) as f64).sin()
}

/// Compares each operation on `view` with plain loops on the entries that its owner reports.
#[track_caller]
fn assert_reads(view: View<'_>, shape: (usize, usize), owned: impl Fn(usize, usize) -> f64) {
    let (expected, mut found) = (Matrix::from_fn(shape.0, shape.1, owned), Matrix::default());
    found.assign(view);
    assert_eq!(found, expected);
    for (view, expected) in [(view, expected.view()), (view.t(), expected.view().t())] {
        let x: Vec<f64> = (0..view.cols()).map(|j| entry(j, 2)).collect();
        let mut image = vec![0.0; view.rows()];
        view.mul_vec(&x, &mut image);
        assert_close(&image, &times(expected, &x), 1e-13);
        found.assign_product(view, view.t());
        assert_close(found.as_slice(), product(expected, expected.t()).as_slice(), 1e-13);
    }
}

#[test]
fn nalgebra_matrices_and_their_blocks_are_borrowed() {
    for (rows, cols) in SHAPES {
        let matrix = nalgebra::DMatrix::from_fn(rows, cols, entry);
        let view = View::with_strides(matrix.as_slice(), rows, cols, matrix.strides()).unwrap();
        assert_reads(view, (rows, cols), |i, j| matrix[(i, j)]);

        let larger = nalgebra::DMatrix::from_fn(rows + 3, cols + 1, entry);
        let block = larger.view((2, 0), (rows, cols));
        let view = View::with_strides(&larger.as_slice()[2..], rows, cols, block.strides());
        assert_reads(view.unwrap(), (rows, cols), |i, j| block[(i, j)]);
    }
}

#[test]
fn ndarray_matrices_in_either_order_and_their_blocks_are_borrowed() {
    use ndarray::{Array2, ShapeBuilder, s};

    for ((rows, cols), by_columns) in SHAPES.into_iter().flat_map(|s| [(s, false), (s, true)]) {
        let matrix = Array2::from_shape_fn((rows, cols).set_f(by_columns), |(i, j)| entry(i, j));
        let entries = matrix.as_slice_memory_order().unwrap();
        for part in [matrix.view(), matrix.t(), matrix.slice(s![..rows.div_ceil(2), ..cols / 2])] {
            let strides = (part.strides()[0] as usize, part.strides()[1] as usize);
            let view = View::with_strides(entries, part.nrows(), part.ncols(), strides).unwrap();
            assert_reads(view, part.dim(), |i, j| part[(i, j)]);
        }
    }
}

#[test]
#[expect(unsafe_code, reason = "faer lends a whole matrix only as a pointer")]
fn faer_matrices_are_borrowed_and_their_padding_is_not_read() {
    for (rows, cols) in SHAPES {
        let mut matrix = faer::Mat::from_fn(rows, cols, entry);
        let (first, stride) = (matrix.as_ptr(), matrix.col_stride() as usize);
        matrix.resize_with(stride, cols, |_, _| f64::NAN);
        matrix.truncate(rows, cols);
        assert_eq!((matrix.as_ptr(), matrix.col_stride() as usize), (first, stride));
        // SAFETY: the matrix owns `stride * cols` entries, all written, and outlives the slice.
        let entries = unsafe { std::slice::from_raw_parts(matrix.as_ptr(), stride * cols) };
        let view = View::with_strides(entries, rows, cols, (1, stride)).unwrap();
        assert_reads(view, (rows, cols), |i, j| matrix[(i, j)]);
    }
}

#[test]
fn strides_that_do_not_fit_are_errors() {
    let borrow = |strides| View::with_strides(&[0.0; 12], 3, 4, strides).err();
    for scattered_or_overlapping in [(8, 2), (3, 1), (1, 2), (0, 1), (1, 1)] {
        assert_eq!(borrow(scattered_or_overlapping), Some(LinalgError::Strides));
    }
    for past_the_end in [(5, 1), (1, 4), (usize::MAX, 1)] {
        assert!(matches!(borrow(past_the_end), Some(LinalgError::Shape { .. })));
    }
}
