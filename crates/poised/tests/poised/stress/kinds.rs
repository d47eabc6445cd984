//! The kinds of variable that a case may have.

use poised::Variable;
use rand::RngExt;

use super::case::{Case, Random, pick};

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Real,
    Log,
    Integer,
    Listed(Vec<f64>),
    Category(usize),
    /// Real, to this many significant digits.
    Written(usize),
}

fn written(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits - 1).parse().unwrap()
}

impl Kind {
    pub fn allows(&self, x: f64) -> bool {
        match self {
            Self::Real => true,
            Self::Log => x > 0.0,
            Self::Integer | Self::Category(_) => x.fract() == 0.0,
            Self::Listed(values) => values.contains(&x),
            Self::Written(digits) => written(x, *digits) == x,
        }
    }

    pub fn is_discrete(&self) -> bool {
        matches!(self, Self::Integer | Self::Listed(_) | Self::Category(_))
    }

    /// The values one step from `x`, whatever the bounds.
    pub fn neighbours(&self, x: f64) -> Vec<f64> {
        match self {
            Self::Integer => vec![x - 1.0, x + 1.0],
            Self::Category(count) => (0..*count).map(|label| label as f64).collect(),
            Self::Listed(values) => {
                let pairs = values.windows(2).filter(|pair| pair.contains(&x));
                pairs.flatten().copied().collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn variable(&self, name: String, lower: f64, upper: f64) -> Variable {
        match self {
            Self::Real => Variable::real(name, lower, upper),
            Self::Log => Variable::real(name, lower, upper).log(true),
            Self::Integer => Variable::integer(name, lower, upper),
            Self::Listed(values) => Variable::listed(name, values.clone()),
            Self::Category(count) => Variable::category(name, (0..*count).map(|k| k.to_string())),
            Self::Written(digits) => Variable::real(name, lower, upper).significant_digits(*digits),
        }
    }
}

/// Gives a variable a random kind, and a size, bounds and a start that suit it.
pub fn redraw(case: &mut Case, i: usize, random: &mut Random) {
    let size = &mut case.black_box.sizes[i];
    let (kind, lower, upper, start) = match random.random_range(0..6) {
        0 => {
            let (lower, upper) = (pick(random, &[1e-9, 1e-2]), pick(random, &[3.0, 1e4]));
            (Kind::Log, lower * *size, upper * *size, *size * random.random_range(0.1..2.0))
        }
        1 | 2 => {
            *size = pick(random, &[1.0, 4.0, 30.0, 1e5]);
            let start = (*size * random.random_range(-2.0..2.0)).round() + 0.0;
            (Kind::Integer, start - *size * pick(random, &[0.0, 2.5]), start + 3.0 * *size, start)
        }
        3 => {
            let count = pick(random, &[1, 2, 5, 40]);
            let mut values =
                Vec::from_iter((0..count).map(|_| *size * random.random_range(-3.0..3.0)));
            values.sort_by(f64::total_cmp);
            let (lower, upper, start) = (values[0], values[count - 1], pick(random, &values));
            (Kind::Listed(values), lower, upper, start)
        }
        4 => {
            let count = random.random_range(1..6);
            *size = 2.0;
            (Kind::Category(count), 0.0, (count - 1) as f64, random.random_range(0..count) as f64)
        }
        _ => {
            let digits = pick(random, &[2, 6, 11]);
            let start = written(*size * random.random_range(-2.0..2.0), digits);
            (Kind::Written(digits), -3.0 * *size, 3.0 * *size, start)
        }
    };
    case.settings.scale.iter_mut().for_each(|scale| scale[i] = *size);
    (case.kinds[i], case.lower[i], case.upper[i], case.x0[i]) = (kind, lower, upper, start);
}
