//! The guarantees on seeded hostile problems. For a longer run, or to look at one case:
//!
//! ```text
//! STRESS_CASES=100000 STRESS_SEED=0 cargo test --release -p poised --test poised stress -- --nocapture
//! ```

mod black_box;
pub mod case;
pub mod check;
pub mod run;

use std::collections::BTreeSet;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use poised::Method;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use self::case::{Case, Random};
use self::check::{CHECKS, Verdict};
use self::run::Run;

/// A case takes milliseconds, so one that outlasts this is hanging.
const PATIENCE: Duration = Duration::from_secs(120);

/// Runs a case with one of the methods that take it, and checks everything.
fn examine(seed: u64) -> Verdict {
    let (case, mut methods) = (Case::new(seed), Method::ALL.to_vec());
    methods.shuffle(&mut Random::seed_from_u64(!seed));
    let run = methods.into_iter().find_map(|method| Run::new(&case, method)).ok_or("no method")?;
    let checks = || {
        check::typed_errors(&run)?;
        run.result
            .iter()
            .try_for_each(|outcome| CHECKS.iter().try_for_each(|check| check(&run, outcome)))
    };
    checks().map_err(|fault| format!("{}: {fault}", run.method))
}

/// Ends the process if the same case is running at two looks, since a thread cannot be stopped.
fn watch(running: &Mutex<BTreeSet<u64>>, finished: &Receiver<()>) {
    let mut before = BTreeSet::new();
    while finished.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
        let now = running.lock().unwrap().clone();
        if let Some(seed) = now.intersection(&before).next() {
            // What `eprintln!` writes is captured, and would be lost.
            std::io::stderr().write_all(format!("seed {seed} hangs\n").as_bytes()).unwrap();
            std::process::exit(1);
        }
        before = now;
    }
}

#[test]
fn hostile_problems_break_no_guarantee() {
    let setting =
        |name, default| std::env::var(name).map_or(default, |text| text.parse().expect(name));
    let (first, count): (u64, u64) = (setting("STRESS_SEED", 0), setting("STRESS_CASES", 500));
    if count == 1 {
        println!("{:?}", Case::new(first));
    }
    let (running, (finish, finished)) = (&Mutex::new(BTreeSet::new()), channel());
    let fault_of = |seed: u64| {
        running.lock().unwrap().insert(seed);
        let verdict = catch_unwind(AssertUnwindSafe(|| examine(seed)));
        running.lock().unwrap().remove(&seed);
        let fault = verdict.unwrap_or_else(|_| Err("a panic".into())).err()?;
        println!("seed {seed}: {fault}");
        Some(seed)
    };
    let faults: Vec<u64> = std::thread::scope(|scope| {
        scope.spawn(move || watch(running, &finished));
        let faults = (first..first + count).into_par_iter().filter_map(fault_of).collect();
        drop(finish);
        faults
    });
    println!("{count} cases from seed {first}: {} faults", faults.len());
    assert!(faults.is_empty(), "faults at the seeds {faults:?}");
}
