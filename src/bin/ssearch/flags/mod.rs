//! The two command lines, grep's and ripgrep's. Each becomes an [`Invocation`], and nothing after that asks which it was.

mod args;
mod argv;
mod conflicts;
mod draft;
mod grep;
mod invocation;
mod layout;
mod needles;
mod program;
mod ripgrep;
mod slips;
mod switches;
mod usage_error;
mod values;

use std::ffi::OsString;

pub(crate) use self::args::EXAMPLES;
#[cfg(test)]
pub(crate) use self::args::command;
pub(crate) use self::invocation::{Invocation, Manual, Task};
pub(crate) use self::program::Program;
pub(crate) use self::usage_error::{Usage, UsageError};
pub(crate) use self::values::{Document, in_memory};

pub(crate) fn parse(program: Program, words: Vec<OsString>) -> anyhow::Result<Invocation> {
    match program {
        Program::Ripgrep => ripgrep::parse(words),
        _ => grep::parse(program, words),
    }
}
