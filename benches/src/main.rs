//! The experiments of poised, each of which prints a table in Markdown.

use clap::Parser;
use poised_benches::{Failure, fingerprint, papers};

#[derive(Parser)]
#[command(about)]
enum Command {
    /// Runs a published method on its paper's problems, beside the paper's counts.
    Papers {
        #[command(subcommand)]
        experiment: papers::Experiment,
    },
    /// Scores presets with one part changed, over a whole suite.
    Ablation(papers::Ablation),
    /// Hashes the points that each preset evaluates, for comparison across a change.
    Fingerprint,
}

fn main() -> Result<(), Failure> {
    let report = match Command::parse() {
        Command::Papers { experiment } => experiment.run()?,
        Command::Ablation(ablation) => ablation.run()?,
        Command::Fingerprint => fingerprint::table()?,
    };
    print!("{report}");
    Ok(())
}
