//! The `ssearch` command. It reads flags into a request, hands that to the library, and prints what comes back.

mod commands;
mod flags;
mod messages;
mod output;
mod printer;
mod progress;

use std::io::{self, Write};

use ssearch::command::process;

use self::flags::{Program, Usage, UsageError};
use self::messages::print_error;
use self::output::Exit;

ssearch::set_up_process!();

fn main() {
    process::behave_as_filter();
    process::limit_arenas();
    process::name_settings_by(messages::flag);
    messages::exit_on_panic();
    let mut words = std::env::args_os();
    let program = Program::started_as(&words.next().unwrap_or_default());
    messages::set_program_name(program.name());
    let exit = flags::parse(program, words.collect()).and_then(commands::run).unwrap_or_else(|error| {
        explain_failure(program, &error);
        Exit::Failed
    });
    std::process::exit(exit as i32)
}

fn explain_failure(program: Program, error: &anyhow::Error) {
    let (message, usage) = match error.downcast_ref::<UsageError>() {
        Some(usage_error) if program.is_grep() => usage_error.as_grep(),
        Some(usage_error) if program == Program::Ripgrep => (Some(usage_error.as_ripgrep()), Usage::Omitted),
        _ => (Some(messages::word(error)), Usage::Omitted),
    };
    message.iter().for_each(|message| print_error(&[message.as_bytes()]));
    if usage == Usage::Shown {
        let name = program.name();
        let _ = writeln!(
            io::stderr(),
            "Usage: {name} [OPTION]... PATTERNS [FILE]...\nTry '{name} --help' for more information."
        );
    }
}
