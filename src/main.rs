//! The `ssearch` command.

ssearch::set_up_process!();

fn main() -> std::process::ExitCode {
    ssearch::cli::main()
}
