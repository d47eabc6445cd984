//! Problems of Hock and Schittkowski (1981) with nonlinear equalities and no other constraint.

use std::f64::consts::SQRT_2;

pub(super) struct Equalities {
    pub(super) name: &'static str,
    pub(super) x0: &'static [f64],
    pub(super) best: f64,
    /// The objective, and the constraints that must be zero.
    pub(super) function: fn(&[f64]) -> (f64, Vec<f64>),
}

fn square(x: f64) -> f64 {
    x * x
}

/// The terms that HS46 and HS77 share, with the constraints' right sides left out.
fn shared_terms(x: &[f64]) -> (f64, [f64; 2]) {
    let f = square(x[0] - x[1]) + square(x[2] - 1.0) + (x[3] - 1.0).powi(4) + (x[4] - 1.0).powi(6);
    (f, [square(x[0]) * x[3] + (x[3] - x[4]).sin(), x[1] + x[2].powi(4) * square(x[3])])
}

pub(super) const PROBLEMS: [Equalities; 12] = [
    Equalities {
        name: "HS6",
        x0: &[-1.2, 1.0],
        best: 0.0,
        function: |x| (square(1.0 - x[0]), vec![10.0 * (x[1] - square(x[0]))]),
    },
    Equalities {
        name: "HS7",
        x0: &[2.0; 2],
        best: -1.732050808,
        function: |x| {
            (square(x[0]).ln_1p() - x[1], vec![square(1.0 + square(x[0])) + square(x[1]) - 4.0])
        },
    },
    Equalities {
        name: "HS26",
        x0: &[-2.6, 2.0, 2.0],
        best: 0.0,
        function: |x| {
            let c = (1.0 + square(x[1])) * x[0] + x[2].powi(4) - 3.0;
            (square(x[0] - x[1]) + (x[1] - x[2]).powi(4), vec![c])
        },
    },
    Equalities {
        name: "HS27",
        x0: &[2.0; 3],
        best: 0.04,
        function: |x| {
            let f = 0.01 * square(x[0] - 1.0) + square(x[1] - square(x[0]));
            (f, vec![x[0] + square(x[2]) + 1.0])
        },
    },
    Equalities {
        name: "HS39",
        x0: &[2.0; 4],
        best: -1.0,
        function: |x| {
            (-x[0], vec![x[1] - x[0].powi(3) - square(x[2]), square(x[0]) - x[1] - square(x[3])])
        },
    },
    Equalities {
        name: "HS40",
        x0: &[0.8; 4],
        best: -0.25,
        function: |x| {
            let first = x[0].powi(3) + square(x[1]) - 1.0;
            (
                -x.iter().product::<f64>(),
                vec![first, square(x[0]) * x[3] - x[2], square(x[3]) - x[1]],
            )
        },
    },
    Equalities {
        name: "HS42",
        x0: &[1.0; 4],
        best: 28.0 - 10.0 * SQRT_2,
        function: |x| {
            let f = (1..).zip(x).map(|(i, x)| square(x - f64::from(i))).sum();
            (f, vec![x[0] - 2.0, square(x[2]) + square(x[3]) - 2.0])
        },
    },
    Equalities {
        name: "HS46",
        x0: &[0.5 * SQRT_2, 1.75, 0.5, 2.0, 2.0],
        best: 0.0,
        function: |x| {
            let (f, c) = shared_terms(x);
            (f, vec![c[0] - 1.0, c[1] - 2.0])
        },
    },
    Equalities {
        name: "HS61",
        x0: &[0.0; 3],
        best: -143.6461422,
        function: |x| {
            let curved = 4.0 * square(x[0]) + 2.0 * square(x[1]) + 2.0 * square(x[2]);
            let c = vec![3.0 * x[0] - 2.0 * square(x[1]) - 7.0, 4.0 * x[0] - square(x[2]) - 11.0];
            (curved - 33.0 * x[0] + 16.0 * x[1] - 24.0 * x[2], c)
        },
    },
    Equalities {
        name: "HS77",
        x0: &[2.0; 5],
        best: 0.24150513,
        function: |x| {
            let (f, c) = shared_terms(x);
            (f + square(x[0] - 1.0), vec![c[0] - 2.0 * SQRT_2, c[1] - 8.0 - SQRT_2])
        },
    },
    Equalities {
        name: "HS78",
        x0: &[-2.0, 1.5, 2.0, -1.0, -1.0],
        best: -2.91970041,
        function: |x| {
            let sphere = x.iter().copied().map(square).sum::<f64>() - 10.0;
            let cubes = x[0].powi(3) + x[1].powi(3) + 1.0;
            (x.iter().product(), vec![sphere, x[1] * x[2] - 5.0 * x[3] * x[4], cubes])
        },
    },
    Equalities {
        name: "HS79",
        x0: &[2.0; 5],
        best: 0.0787768209,
        function: |x| {
            let squares = square(x[0] - 1.0) + square(x[0] - x[1]) + square(x[1] - x[2]);
            let c = vec![
                x[0] + square(x[1]) + x[2].powi(3) - 2.0 - 3.0 * SQRT_2,
                x[1] - square(x[2]) + x[3] + 2.0 - 2.0 * SQRT_2,
                x[0] * x[4] - 2.0,
            ];
            (squares + (x[2] - x[3]).powi(4) + (x[3] - x[4]).powi(4), c)
        },
    },
];
