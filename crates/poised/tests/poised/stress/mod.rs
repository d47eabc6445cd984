//! The guarantees on seeded hostile problems. For a longer run, or to look at one case:
//!
//! ```text
//! STRESS_CASES=100000 STRESS_SEED=0 cargo test --release -p poised --test poised stress -- --nocapture
//! ```

mod black_box;
pub mod case;
pub mod check;
mod descent;
mod kinds;
pub mod run;
mod telling;

use std::collections::{BTreeMap, BTreeSet};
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
use self::check::CHECKS;
use self::run::Run;

/// A case takes milliseconds, so one that outlasts this is hanging.
const PATIENCE: Duration = Duration::from_secs(120);

/// Runs a case with one of the methods that take it, and checks everything. Returns how it ended.
fn examine(seed: u64) -> Result<&'static str, String> {
    let (case, mut methods) = (Case::new(seed), Method::ALL.to_vec());
    methods.shuffle(&mut Random::seed_from_u64(!seed));
    let run = methods.into_iter().find_map(|method| Run::new(&case, method)).ok_or("no method")?;
    if std::env::var("STRESS_CASES").is_ok_and(|count| count == "1") {
        run.calls
            .iter()
            .for_each(|call| println!("{:?} {:?} at {:?}", call.fun, call.constraints, call.x));
        run.result
            .iter()
            .for_each(|outcome| println!("{outcome} by {} {:?}", run.method, outcome.warnings));
    }
    let checks = || {
        check::typed_errors(&run)?;
        run.result
            .iter()
            .try_for_each(|outcome| CHECKS.iter().try_for_each(|check| check(&run, outcome)))
    };
    checks().map_err(|fault| format!("{}: {fault}", run.method))?;
    Ok(run.result.map_or("refused", |outcome| outcome.status.name()))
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
fn cases_that_long_runs_have_found_break_no_guarantee() {
    let kinds: [(&str, &[u64]); 6] = [
        (
            "unfit scales",
            &[305818, 314577, 332708, 337733, 359445, 382866, 394727, 425446, 1176565, 2638580],
        ),
        ("overflows", &[3124677]),
        ("inert variables", &[301837, 442218, 446977]),
        ("lattices", &[307425, 314357, 412683, 556853, 2052148]),
        ("freak values", &[503228, 525694]),
        ("penalties", &[447210, 1003435, 1148676, 2280051]),
    ];
    for (kind, seeds) in kinds {
        for &seed in seeds {
            assert_eq!(examine(seed).err(), None, "{kind}: seed {seed}");
        }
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
    let endings = Mutex::new(BTreeMap::<_, u64>::new());
    let fault_of = |seed: u64| {
        running.lock().unwrap().insert(seed);
        let verdict = catch_unwind(AssertUnwindSafe(|| examine(seed)));
        running.lock().unwrap().remove(&seed);
        let verdict = verdict.unwrap_or_else(|_| Err("a panic".into()));
        let fault =
            verdict.map(|ending| *endings.lock().unwrap().entry(ending).or_default() += 1).err()?;
        println!("seed {seed}: {fault}");
        Some(seed)
    };
    let faults: Vec<u64> = std::thread::scope(|scope| {
        scope.spawn(move || watch(running, &finished));
        let faults = (first..first + count).into_par_iter().filter_map(fault_of).collect();
        drop(finish);
        faults
    });
    let endings = endings.into_inner().unwrap();
    println!("{count} cases from seed {first}: {} faults; {endings:?}", faults.len());
    assert!(faults.is_empty(), "faults at the seeds {faults:?}");
    for ending in ["converged", "infeasible", "outage", "stalled"] {
        assert!(count < 500 || endings.contains_key(ending), "no run ended as {ending}");
    }
}
