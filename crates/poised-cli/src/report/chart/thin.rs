//! Leaves out the marks that the eye could not tell from their neighbours.

/// A column and a row.
pub(super) type Pixel = (i32, i32);

/// Keeps one dot of each layer in each cell of a grid, which is as fine as the allowance permits.
/// So a lone dot always stays, however many others crowd elsewhere.
pub(super) fn scatter(layers: &mut [Vec<Pixel>], (width, height): Pixel, allowance: usize) {
    let mut side = 2;
    loop {
        let rows = height / side + 1;
        for pixels in layers.iter_mut() {
            let mut is_taken = vec![false; (rows * (width / side + 1)) as usize];
            let cell = |(x, y): Pixel| (x / side * rows + y / side) as usize;
            pixels.retain(|pixel| !std::mem::replace(&mut is_taken[cell(*pixel)], true));
        }
        if layers.iter().map(Vec::len).sum::<usize>() <= allowance || side > width {
            break;
        }
        side += 1 + side / 4;
    }
    layers.iter_mut().for_each(|pixels| pixels.sort_unstable());
}

/// Keeps the first, highest, lowest and last pixel of each column.
pub(super) fn curve(pixels: impl Iterator<Item = Pixel>) -> Vec<Pixel> {
    let pixels: Vec<Pixel> = pixels.collect();
    let mut kept = Vec::new();
    for column in pixels.chunk_by(|a, b| a.0 == b.0) {
        let all = column.iter();
        kept.extend(
            [column.first(), all.clone().min(), all.max(), column.last()].iter().flatten().copied(),
        );
    }
    kept.dedup();
    kept
}

/// Ends each bar a pixel early, to part it from the next, and joins those too short for that.
pub(super) fn bars(spans: impl Iterator<Item = (i32, i32)>) -> Vec<(i32, i32)> {
    /// With a gap after a shorter bar, a busy worker would look idle.
    const LEAST_PARTED: i32 = 5;
    let mut bars: Vec<(i32, i32)> = Vec::new();
    for (from, to) in spans {
        let to = if to - from >= LEAST_PARTED { to - 1 } else { to.max(from + 1) };
        match bars.last_mut() {
            Some((_, end)) if from <= *end => *end = to.max(*end),
            _ => bars.push((from, to)),
        }
    }
    bars
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_dot_outlasts_a_crowd() {
        let crowd = (0..10_000).map(|i| (i % 100, i / 100));
        let mut layers = [crowd.chain([(300, 150)]).collect(), vec![(50, 50)]];
        scatter(&mut layers, (300, 150), 200);
        assert!((100..200).contains(&layers[0].len()) && layers[0].contains(&(300, 150)));
        assert_eq!(layers[1], [(50, 50)]);
    }

    #[test]
    fn a_curve_keeps_its_spikes() {
        let pixels = [(0, 5), (0, 6), (0, 90), (0, 7), (0, 1), (0, 4), (1, 4), (1, 4)];
        assert_eq!(curve(pixels.into_iter()), [(0, 5), (0, 1), (0, 90), (0, 4), (1, 4)]);
    }
}
