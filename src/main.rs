//! The `ssearch` command.

#[global_allocator]
static ALLOCATOR: ssearch::cli::Allocator = ssearch::cli::Allocator;

fn main() -> std::process::ExitCode {
    ssearch::cli::main()
}
