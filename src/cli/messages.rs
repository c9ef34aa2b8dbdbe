//! Writes messages to standard error, with the flag that remedies an error where there is one.

use std::io::{self, Write};
use std::sync::OnceLock;

use anyhow::anyhow;

use crate::framing::TooLong;
use crate::index::{IndexError, IndexKind, NoIndex};
use crate::printer::{Diagnostics, printable};
use crate::sys::{FileKind, describe};
use crate::walk::{Observer, Skip};

static PROGRAM: OnceLock<&str> = OnceLock::new();

/// Sets the name that messages start with.
pub(super) fn set_program_name(program: &'static str) {
    PROGRAM.get_or_init(|| program);
}

/// Writes one line to standard error: the program's name and the parts, with colons between.
pub(super) fn print_error(parts: &[&[u8]]) {
    let program = PROGRAM.get().unwrap_or(&"ssearch").as_bytes();
    let line = [program, b": ", &*printable(&parts.join(&b": "[..])), b"\n"].concat();
    // If standard error fails too, there is nobody left to tell.
    let _ = io::stderr().write_all(&line);
}

fn explain(error: &io::Error) -> String {
    let remedy = match error.get_ref() {
        Some(cause) if cause.is::<NoIndex>() => "; build one with --build-index",
        Some(cause) => match cause.downcast_ref() {
            Some(TooLong::Line) => "; try --window, -c or -O",
            Some(TooLong::Record) => "; for FASTA, try -c or -O",
            Some(TooLong::Lines) | None => "",
        },
        None => "",
    };
    describe(error) + remedy
}

/// The error `PATH: cause`.
pub(super) fn failure(path: &[u8], error: &io::Error) -> anyhow::Error {
    anyhow!("{}: {}", String::from_utf8_lossy(path), explain(error))
}

/// Reports an error that does not end the run.
pub(super) fn report(path: &[u8], error: &io::Error) {
    print_error(&[path, explain(error).as_bytes()]);
}

pub(super) fn warn_of_broken_index(root: &[u8], kind: IndexKind, error: &IndexError) {
    let kind = kind.name();
    print_error(&[
        root,
        format!("warning: its {kind} index {error}, so the files are read; --build-index={kind} renews it").as_bytes(),
    ]);
}

/// A line of `--debug`.
pub(super) fn debug(path: &[u8], reason: &dyn std::fmt::Display) {
    print_error(&[b"debug", path, reason.to_string().as_bytes()]);
}

/// Says why each entry is skipped, for `--debug`.
pub(super) struct SkipLog;

impl Observer for SkipLog {
    fn skipped(&self, path: &[u8], _: Option<FileKind>, reason: Skip) {
        debug(path, &format_args!("skipped: {reason}"));
    }
}

pub(super) const DIAGNOSTICS: Diagnostics =
    Diagnostics { error: report, warning: |path, text| print_error(&[path, text.as_bytes()]) };

/// Makes a panic one line and exit status 2, unless it is one that the code expects and contains.
pub(super) fn exit_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        if !crate::contain::is_containing() {
            print_error(&[b"internal error", panic.to_string().replace('\n', " ").as_bytes()]);
            std::process::exit(2);
        }
    }));
}
