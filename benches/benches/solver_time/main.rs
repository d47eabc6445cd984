//! Solver time for each evaluation of a cheap objective, beside other Rust solvers.
//! `docs/solver-time.md` gives the method.

mod solvers;

use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use solvers::{PEERS, PRESETS, Rosenbrock, Run, STRUCTURED};

const SIZES: [usize; 7] = [2, 5, 10, 20, 50, 100, 500];
const STRUCTURED_SIZES: [usize; 4] = [2, 10, 20, 50];

/// A run that takes longer than this is timed once, as criterion would repeat it eleven times.
const LONG_RUN: Duration = Duration::from_secs(1);

/// At the largest size, a peer is left out if it took this many times the fastest peer's time at
/// the size before. It would take minutes.
const FAR_BEHIND: f64 = 3.0;

/// The fastest of a solver's runs, which all make the same evaluations.
struct Timing {
    fastest: Duration,
    evaluations: usize,
    least: f64,
}

/// The presets' timings at one size, and then the peers'.
type Row = Vec<Option<Timing>>;

impl Timing {
    fn of(run: Run, n: usize) -> Self {
        let (problem, start) = (Rosenbrock::new(n), Instant::now());
        run(&problem);
        let fastest = start.elapsed();
        Self { fastest, evaluations: problem.evaluations.get(), least: problem.least.get() }
    }

    /// Makes more runs, and returns their total time.
    fn repeat(&mut self, run: Run, n: usize, count: u64) -> Duration {
        let once = |_| {
            let time = Self::of(run, n).fastest;
            self.fastest = self.fastest.min(time);
            time
        };
        (0..count).map(once).sum()
    }

    fn microseconds(&self) -> f64 {
        1e6 * self.fastest.as_secs_f64() / self.evaluations as f64
    }
}

fn measure(criterion: &mut Criterion, (name, run): (&str, Run), n: usize) -> Timing {
    let mut timing = Timing::of(run, n);
    if timing.fastest < LONG_RUN {
        let mut group = criterion.benchmark_group("run");
        group.sampling_mode(SamplingMode::Flat).sample_size(10).nresamples(2000);
        group.throughput(Throughput::Elements(timing.evaluations as u64));
        group.warm_up_time(Duration::from_millis(100));
        group.measurement_time(Duration::from_millis(500).max(10 * timing.fastest));
        group.bench_function(BenchmarkId::new(name, n), |bencher| {
            bencher.iter_custom(|count| timing.repeat(run, n, count));
        });
    }
    timing
}

fn over_fastest_peer(row: &Row, timing: &Timing) -> f64 {
    let peers = row[PRESETS.len()..].iter().flatten().map(Timing::microseconds);
    timing.microseconds() / peers.fold(f64::INFINITY, f64::min)
}

fn print_table(
    title: &str,
    names: &[&str],
    rows: &[(usize, Row)],
    cell: impl Fn(&Row, &Timing) -> String,
) {
    println!("\n{title}\n\n| n | {} |\n|{}", names.join(" | "), " ---: |".repeat(names.len() + 1));
    for (n, row) in rows {
        let text = |timing: &Option<Timing>| {
            timing.as_ref().map_or("not run".into(), |timing| cell(row, timing))
        };
        let cells: Vec<String> = row[..names.len()].iter().map(text).collect();
        println!("| {n} | {} |", cells.join(" | "));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let solvers = [&PRESETS[..], &PEERS[..]].concat();
    // `cargo test` runs a benchmark without `--bench`, to see that it works.
    let is_test = std::env::args().all(|argument| argument != "--bench");
    let mut rows: Vec<(usize, Row)> = Vec::new();
    for &n in &SIZES[..if is_test { 2 } else { SIZES.len() }] {
        let before = rows.last().filter(|_| Some(&n) == SIZES.last());
        let is_left_out = |column: usize| {
            let lags = |(_, row): &(usize, Row)| {
                row[column].iter().any(|timing| over_fastest_peer(row, timing) > FAR_BEHIND)
            };
            column >= PRESETS.len() && before.is_some_and(lags)
        };
        let time = |(column, solver): (usize, &_)| {
            (!is_left_out(column)).then(|| measure(&mut criterion, *solver, n))
        };
        let row = solvers.iter().enumerate().map(time).collect();
        rows.push((n, row));
    }
    let sizes = &STRUCTURED_SIZES[..if is_test { 1 } else { STRUCTURED_SIZES.len() }];
    let row =
        |&n: &usize| (n, STRUCTURED.map(|kind| Some(measure(&mut criterion, kind, n))).into());
    let structured = Vec::from_iter(sizes.iter().map(row));
    criterion.final_summary();

    let names: Vec<&str> = solvers.iter().map(|(name, _)| *name).collect();
    print_table("Evaluations, and the least value found", &names, &rows, |_, timing| {
        format!("{}, {:.1e}", timing.evaluations, timing.least)
    });
    print_table("Microseconds for each evaluation", &names, &rows, |_, timing| {
        format!("{:.2}", timing.microseconds())
    });
    print_table("Time over the fastest peer's", &names[..PRESETS.len()], &rows, |row, timing| {
        format!("{:.2}", over_fastest_peer(row, timing))
    });
    let names = STRUCTURED.map(|(name, _)| name);
    print_table(
        "Microseconds with several outputs (evaluations)",
        &names,
        &structured,
        |_, timing| format!("{:.1} ({})", timing.microseconds(), timing.evaluations),
    );
}
