//! The two command lines, grep's and ripgrep's. Each becomes an [`Invocation`], and nothing after that asks which it was.

mod conflicts;
mod draft;
mod flag;
mod grep;
mod invocation;
mod layout;
mod manual;
mod needles;
mod parser;
mod program;
mod ripgrep;
mod slips;
mod table;
mod unit;
mod usage_error;
mod values;

use std::ffi::OsString;

pub(crate) use self::invocation::{Invocation, Manual, Task};
pub(crate) use self::manual::EXAMPLES;
#[cfg(test)]
pub(crate) use self::manual::command;
pub(crate) use self::program::Program;
pub(crate) use self::usage_error::{Usage, UsageError};
pub(crate) use self::values::{GeneratedFile, in_memory};

pub(crate) fn parse(program: Program, words: Vec<OsString>) -> anyhow::Result<Invocation> {
    match program {
        Program::Ripgrep => ripgrep::parse(words),
        _ => grep::parse(program, words),
    }
}
