//! The `poised` command.

fn main() -> std::process::ExitCode {
    poised_cli::run(std::env::args_os()).into()
}
