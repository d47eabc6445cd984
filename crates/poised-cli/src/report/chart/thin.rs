//! Leaves out the marks that the eye could not tell from their neighbours.

/// A column and a row.
pub(super) type Pixel = (i32, i32);

/// A layer with at most this share of the allowance is kept whole.
const RARE: f64 = 0.1;

/// Keeps one dot in each cell of a grid, which is as fine as the allowance permits. So a lone dot
/// always stays. A cell's dot is chosen at random, so that each layer keeps its share of a crowd.
pub(super) fn scatter(layers: &mut [Vec<Pixel>], (width, height): Pixel, allowance: usize) {
    let (rare, mut common): (Vec<_>, Vec<_>) =
        layers.iter_mut().partition(|pixels| pixels.len() as f64 <= RARE * allowance as f64);
    let count =
        |layers: &[&mut Vec<Pixel>]| layers.iter().map(|pixels| pixels.len()).sum::<usize>();
    let mut side = 2;
    while side == 2 || (count(&rare) + count(&common) > allowance && side <= width) {
        let rows = height / side + 1;
        let mut cells = vec![None; (rows * (width / side + 1)) as usize];
        let dots = common.iter_mut().enumerate();
        let dots =
            dots.flat_map(|(layer, pixels)| pixels.drain(..).map(move |pixel| (layer, pixel)));
        for ((layer, (x, y)), number) in dots.zip(0..) {
            let cell = &mut cells[(x / side * rows + y / side) as usize];
            *cell = (*cell).max(Some((lot(number), layer, (x, y))));
        }
        cells.into_iter().flatten().for_each(|(_, layer, pixel)| common[layer].push(pixel));
        side += 1 + side / 4;
    }
}

/// A number that looks random, so that the same run always gives the same page.
fn lot(number: u32) -> u32 {
    const SCRAMBLER: u32 = 0x9E37_79B9;
    let mixed = number.wrapping_mul(SCRAMBLER);
    (mixed ^ (mixed >> 15)).wrapping_mul(SCRAMBLER)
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
    fn a_tenth_of_a_crowd_stays_a_tenth() {
        let crowd = |count| (0..count).map(|i| (i % 100, i / 100 % 100)).collect::<Vec<_>>();
        let mut layers = [crowd(90_000), crowd(10_000)];
        scatter(&mut layers, (300, 150), 1000);
        let share = layers[1].len() as f64 / (layers[0].len() + layers[1].len()) as f64;
        assert!((0.06..0.14).contains(&share), "{share}");
    }

    #[test]
    fn a_curve_keeps_its_spikes() {
        let pixels = [(0, 5), (0, 6), (0, 90), (0, 7), (0, 1), (0, 4), (1, 4), (1, 4)];
        assert_eq!(curve(pixels.into_iter()), [(0, 5), (0, 1), (0, 90), (0, 4), (1, 4)]);
    }
}
