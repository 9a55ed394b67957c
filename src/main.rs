//! The `softfx2` command.

fn main() -> std::process::ExitCode {
    softfx2::cli::main()
}
