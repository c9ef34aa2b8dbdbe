//! The command line: flags are resolved once into plain settings, and the outcome into an exit status.

mod accents;
mod args;
mod argv;
mod conflicts;
pub(crate) mod hex;
mod hints;
mod indexes;
mod inspect;
mod listing;
mod lists;
mod man;
mod manual;
mod messages;
mod misread;
mod needles;
mod origins;
mod program;
mod progress;
mod ranked;
mod resolve;
mod ripgrep;
mod ripgrep_args;
mod search;
mod sequences;
mod shards;
mod usage_error;
mod values;
#[cfg_attr(not(target_os = "linux"), path = "watch_elsewhere.rs")]
mod watch;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::Result;

use self::args::Args;
use self::messages::{failure, print_error, report, set_program_name};
use self::program::Program;
use self::usage_error::{Usage, UsageError};

use crate::sys::{self, Stdout};
pub use crate::sys::{Allocator, block_closed_streams};

/// The exit status, as grep's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Selected = 0,
    NothingSelected = 1,
    Failed = 2,
}

impl Exit {
    fn of(has_selected: bool, has_failed: bool) -> Self {
        match (has_selected, has_failed) {
            (_, true) => Self::Failed,
            (true, false) => Self::Selected,
            (false, false) => Self::NothingSelected,
        }
    }
}

/// Runs the command with the process's arguments. This is not part of the library's stable interface.
pub fn main() -> ExitCode {
    sys::behave_as_filter();
    sys::guard_mappings();
    sys::limit_arenas();
    messages::exit_on_panic();
    let mut words = std::env::args_os();
    let program = Program::started_as(&words.next().unwrap_or_default());
    set_program_name(program.name());
    let words: Vec<_> = words.collect();
    if words == ["-h"] && program == Program::Ssearch {
        return ExitCode::from(manual::summarise() as u8);
    }
    let args = if program == Program::Ripgrep {
        ripgrep::parse(words)
    } else {
        argv::parse(words).map(|args| args.for_program(program))
    };
    let exit = args.and_then(run).unwrap_or_else(|error| {
        explain_failure(program, &error);
        Exit::Failed
    });
    ExitCode::from(exit as u8)
}

fn explain_failure(program: Program, error: &anyhow::Error) {
    let (message, usage) = match error.downcast_ref::<UsageError>() {
        Some(usage_error) if program.is_grep() => usage_error.as_grep(),
        _ => (Some(format!("{error:#}")), Usage::Omitted),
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

fn run(mut args: Args) -> Result<Exit> {
    if !args.is_search() {
        args.expand_wildcards();
    }
    let Args { about, indexes, inputs, ranking, .. } = &args;
    if about.help
        || about.version
        || about.generate.is_some()
        || args.ripgrep.as_ref().is_some_and(|own| own.prints_pcre2_version)
    {
        manual::print(&args)
    } else if let Some(kind) = indexes.build_index {
        indexes::build(&args, kind)
    } else if indexes.watch {
        watch::run(&args)
    } else if indexes.unwatch {
        indexes::unwatch(&args)
    } else if indexes.index_info {
        indexes::describe(&args)
    } else if indexes.drop_index {
        indexes::drop(&args)
    } else if inputs.type_list {
        listing::types(&args)
    } else if inputs.files {
        listing::files(&args)
    } else if ranking.words.is_some() || ranking.terms.is_some() {
        ranked::run(&args)
    } else {
        search::run(args)
    }
}

/// Writes to standard output.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, Stdout::default());
    let result = write(&mut out).and_then(|()| out.flush());
    // After a failure, what is left in the buffer must not be tried again.
    drop(out.into_parts());
    result.map_err(|error| failure(b"write error", &error))
}

fn seconds(time: std::time::Duration) -> String {
    format!("{:.6} s", time.as_secs_f64())
}

/// Writes `name: value` lines to standard error.
fn print_statistics(lines: &[(&str, &dyn std::fmt::Display)]) {
    let line = |(name, value): &(&str, _)| {
        [&crate::printer::printable(format!("{name}: {value}").as_bytes()), &b"\n"[..]].concat()
    };
    // They are an aside, so a failure to show them changes nothing.
    let _ = io::stderr().write_all(&lines.iter().flat_map(line).collect::<Vec<u8>>());
}
