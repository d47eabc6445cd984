//! Solver time for each evaluation of a cheap objective, beside other Rust solvers.
//! `docs/solver-time.md` gives the method.

mod solvers;

use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, SamplingMode};
use solvers::{PEERS, PRESETS, Rosenbrock, Run};

const SIZES: [usize; 7] = [2, 5, 10, 20, 50, 100, 500];

/// A run that takes longer than this is timed once, as criterion would repeat it eleven times.
const LONG_RUN: Duration = Duration::from_secs(1);

/// The fastest of a solver's runs, which all make the same evaluations.
struct Timing {
    fastest: Duration,
    evaluations: usize,
    least: f64,
}

impl Timing {
    fn of(run: Run, n: usize) -> Self {
        let (problem, start) = (Rosenbrock::new(n), Instant::now());
        run(&problem);
        let fastest = start.elapsed();
        Self { fastest, evaluations: problem.evaluations.get(), least: problem.least.get() }
    }

    /// Runs again, and returns the time for each evaluation, in all.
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
        group.sampling_mode(SamplingMode::Flat).sample_size(10);
        group.throughput(criterion::Throughput::Elements(timing.evaluations as u64));
        group.warm_up_time(Duration::from_millis(200));
        group.measurement_time(Duration::from_secs(1).max(12 * timing.fastest));
        group.bench_function(BenchmarkId::new(name, n), |bencher| {
            bencher.iter_custom(|count| timing.repeat(run, n, count));
        });
    }
    timing
}

fn print_table(
    title: &str,
    names: &[&str],
    rows: &[Vec<Timing>],
    cell: impl Fn(&[Timing], usize) -> String,
) {
    println!("\n{title}\n\n| n | {} |\n|{}", names.join(" | "), " ---: |".repeat(names.len() + 1));
    for (n, row) in SIZES.iter().zip(rows) {
        let cells: Vec<String> = (0..names.len()).map(|column| cell(row, column)).collect();
        println!("| {n} | {} |", cells.join(" | "));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let solvers = [&PRESETS[..], &PEERS[..]].concat();
    // `cargo test` runs a benchmark without `--bench`, to see that it works.
    let sizes =
        if std::env::args().any(|argument| argument == "--bench") { SIZES.len() } else { 2 };
    let row =
        |&n: &usize| solvers.iter().map(|solver| measure(&mut criterion, *solver, n)).collect();
    let rows: Vec<Vec<Timing>> = SIZES[..sizes].iter().map(row).collect();
    criterion.final_summary();

    let names: Vec<&str> = solvers.iter().map(|(name, _)| *name).collect();
    print_table("Evaluations, and the least value found", &names, &rows, |row, column| {
        format!("{}, {:.1e}", row[column].evaluations, row[column].least)
    });
    print_table("Microseconds for each evaluation", &names, &rows, |row, column| {
        format!("{:.2}", row[column].microseconds())
    });
    print_table("Time over the fastest peer's", &names[..PRESETS.len()], &rows, |row, column| {
        let peers = row[PRESETS.len()..].iter().map(Timing::microseconds);
        format!("{:.2}", row[column].microseconds() / peers.fold(f64::INFINITY, f64::min))
    });
}
