//! Timeouts, signals and a full disk.

use std::process::{Child, Command};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::{BOWL, Finished, Folder, POISED, PROBLEM, wait_until};

/// The problem with this many evaluations, whose third runs `third` first.
fn with_third_call(options: &str, third: &str) -> Folder {
    let script = format!("echo >> calls\nif [ $(wc -l < calls) = 3 ]; then\n{third}\nfi\n{BOWL}");
    Folder::new(&format!("max_evals = 8\n{options}\n{PROBLEM}"), &script)
}

/// Starts a child that ignores a polite signal, and holds the pipe `life` open as long as it lives.
const STUBBORN_CHILD: &str = "mkfifo life; (trap '' TERM; exec sleep 600 > life) & wait";

/// Opens the pipe, and gives what waits for the child's end.
fn watch_child(folder: &Folder) -> impl FnOnce() {
    wait_until(|| folder.path("life").exists());
    let mut life = std::fs::File::open(folder.path("life")).unwrap();
    let reader = std::thread::spawn(move || std::io::copy(&mut life, &mut std::io::sink()));
    move || wait_until(|| reader.is_finished())
}

/// These tests may have been started with the signal ignored, which their children would inherit.
fn stop_ignoring(signal: Signal) {
    let always = Arc::new(AtomicBool::new(true));
    signal_hook::flag::register_conditional_default(signal as i32, always).unwrap();
}

fn finish(child: Child) -> Finished {
    child.wait_with_output().unwrap().into()
}

#[test]
fn a_timeout_fails_the_evaluation_and_ends_the_children() {
    let mut children = vec![STUBBORN_CHILD.to_owned()];
    if cfg!(target_os = "linux") {
        children.push(STUBBORN_CHILD.replace("exec", "exec setsid"));
    }
    for child in children {
        let folder = with_third_call("timeout = 1.5", &format!("echo stuck >&2; {child}"));
        let run = folder.command().spawn().unwrap();
        watch_child(&folder)();
        let result = finish(run).json(1);
        let failure = result["history"][2]["failure"].as_str().unwrap();
        assert!(failure.contains("timed out") && failure.contains("stuck"), "{failure}");
        assert_eq!(result["nfev"], 8);
    }
}

#[test]
fn an_interrupt_ends_the_children_and_costs_no_evaluation() {
    let unbroken = with_third_call("", ":").run().json(1);
    let mut signals = vec![Signal::SIGINT, Signal::SIGTERM, Signal::SIGQUIT, Signal::SIGUSR1];
    // Elsewhere, a run with no terminal is taken to be under `nohup`.
    signals.extend(cfg!(target_os = "linux").then_some(Signal::SIGHUP));
    for signal in signals {
        stop_ignoring(signal);
        let folder = with_third_call("", STUBBORN_CHILD);
        let run = folder.command().spawn().unwrap();
        let wait_for_its_end = watch_child(&folder);
        folder.run().assert_says(2, &["in use"]);
        folder.poised(&["report", "run.jsonl"]).assert_says(0, &["Evaluations: 2"]);
        kill(Pid::from_raw(run.id() as i32), signal).unwrap();
        wait_for_its_end();
        let finished = finish(run);
        finished.assert_says(130, &["To resume: poised run '"]);
        let result = finished.json(130);
        assert!(result["status"] == "stopped" && result["nfev"] == 2 && result["fun"].is_f64());
        assert_eq!(folder.run().json(1), unbroken);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_ignored_signal_stays_ignored() {
    for signal in ["INT", "HUP", "QUIT", "TERM", "CHLD"] {
        let folder = with_third_call("", &format!("kill -{signal} $PPID"));
        let mut command = Command::new("env");
        command.args([&format!("--ignore-signal={signal}"), POISED, "run", "--json"]);
        let output = command.arg(folder.path("problem.toml")).output().unwrap();
        let result = Finished::from(output).json(1);
        assert!(result["nfev"] == 8 && result["nfail"] == 0, "{signal}: {result}");
    }
}

#[test]
fn time_in_suspension_does_not_count_towards_the_timeout() {
    // The first program finishes while the run is suspended. The second only after it, as when a
    // scheduler suspends both.
    for third in ["(sleep 3; kill -CONT $PPID) >&- 2>&- &", "sleep 3; kill -CONT $PPID; sleep 0.1"]
    {
        let folder =
            with_third_call("timeout = 2", &format!("sleep 0.1; kill -STOP $PPID; {third}"));
        assert_eq!(folder.run().json(1)["nfail"], 0, "{third}");
    }
}

#[test]
fn a_program_stopped_at_the_terminal_fails_and_says_why() {
    // The system sends these to a group in the background that reads or sets up the terminal.
    for signal in [Signal::SIGTTIN, Signal::SIGTTOU] {
        stop_ignoring(signal);
        let folder = with_third_call("", &format!("kill -{} 0", signal as i32));
        let result = folder.run().json(1);
        assert!(result["history"][2]["failure"].as_str().unwrap().contains("terminal"));
        assert_eq!(result["nfail"], 1);
    }
}

#[test]
fn a_failure_says_how_the_program_ended() {
    let mut endings = vec![("exit 7", "exit status: 7"), ("kill -KILL $$", "signal: 9")];
    endings.extend(cfg!(target_os = "linux").then_some(("kill -40 $$", "real-time signal")));
    for (third, words) in endings {
        let result = with_third_call("", third).run().json(1);
        let failure = result["history"][2]["failure"].as_str().unwrap();
        assert!(failure.contains(words), "{failure}");
    }
}

#[test]
fn a_process_left_in_the_background_does_not_hold_up_the_run() {
    let folder = with_third_call("", "sleep 600 & echo $! > sleeper");
    let result = folder.run().json(1);
    kill(Pid::from_raw(folder.read("sleeper").trim().parse().unwrap()), Signal::SIGKILL).unwrap();
    assert_eq!(result["nfail"], 0);
}

#[test]
fn killing_the_run_again_and_again_changes_nothing() {
    for batch in [1, 3] {
        let problem = format!("max_evals = 30\nbatch = {batch}\n{PROBLEM}");
        let script = format!("echo $PPID $1 $2 >> calls\n{}", BOWL.replace("^2", "^4"));
        let unbroken = Folder::new(&problem, &script).run().json(1);
        let folder = Folder::new(&problem, &script);
        for life in 0..12 {
            let stored = poised::Journal::read(folder.path("run.jsonl")).unwrap_or_default();
            let mut run = folder.command().spawn().unwrap();
            let lines = || folder.read("run.jsonl").lines().count();
            wait_until(|| lines() > 2 * life || run.try_wait().unwrap().is_some());
            std::thread::sleep(Duration::from_micros(370 * life as u64));
            run.kill().unwrap();
            run.wait().unwrap();
            let calls = folder.read("calls");
            for record in stored.history().iter() {
                let repeat = format!("{} {:?} {:?}\n", run.id(), record.x[0], record.x[1]);
                assert!(!calls.contains(&repeat), "{repeat}");
            }
        }
        let mut result = folder.run().json(1);
        result["warnings"] = unbroken["warnings"].clone();
        assert_eq!(result, unbroken);
        assert_eq!(folder.read("run.jsonl").lines().count(), 31);
    }
}

#[test]
fn a_full_disk_loses_nothing_and_leaves_no_damage() {
    let problem = format!("max_evals = 30\n{PROBLEM}");
    let script = BOWL.replace("^2", "^4");
    let folder = Folder::new(&problem, &script);
    // A limit on a file's size fails a write part of the way through, as a full disk does.
    let mut limited = Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" run --json \"$1\"", POISED]);
    let finished = Finished::from(limited.arg(folder.path("problem.toml")).output().unwrap());
    finished.assert_says(3, &["error: journal", "To resume"]);

    let journal = poised::Journal::read(folder.path("run.jsonl")).unwrap();
    assert!(journal.warnings().is_empty() && !journal.history().is_empty());
    assert_eq!(finished.json(3)["nfev"], journal.history().len() + 1);
    assert_eq!(folder.run().json(1), Folder::new(&problem, &script).run().json(1));
}

#[test]
fn a_program_gets_its_grace_to_tidy_up() {
    let cancel = "trap 'sleep 1.5; echo cancelled > cancel.log; exit 1' TERM; sleep 600 & wait";
    // The second ends at once, while the job that it has started still cancels.
    for script in [cancel.to_owned(), format!("({cancel}) & wait")] {
        let problem = format!("max_evals = 1\ntimeout = 1\ngrace = 600\n{PROBLEM}");
        let folder = Folder::new(&problem, &script);
        folder.run().assert_says(1, &["timed out"]);
        assert_eq!(folder.read("cancel.log"), "cancelled\n");
    }
}
