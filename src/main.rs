//! The `gmesp` program.

fn main() -> std::process::ExitCode {
    gmesp::cli::main(std::env::args_os(), None)
}
