//! Gathers the needles from the command line and from files.

use std::ffi::OsString;

use anyhow::{Context, Result, anyhow, bail};

use super::accents::accent_forms;
use super::args::Args;
use super::hex;
use super::lists::{self, List};
use super::origins::Origins;
use crate::Error;
use crate::cli::messages::print_error;
use crate::matcher::{Boundary, Multiline, Needles, Query};
use crate::printer::Messages;
use crate::searcher::Condition;

pub(super) fn gather(args: &Args) -> Result<(Needles, Origins)> {
    let mut needles = Needles::default();
    let mut origins = Origins::default();
    for word in &args.matching.regexp {
        add_word(args, &mut needles, word)?;
    }
    for path in &args.matching.file {
        if args.ripgrep.is_some() && path == "-" && args.operands.iter().any(|operand| operand == "-") {
            bail!("standard input cannot give the patterns and be searched too");
        }
        origins.add_list(path, needles.len());
        let mut has_warned = args.advice() == Messages::Hide;
        List { path: path.as_os_str(), reading: args.list_reading(), messages: args.advice() }.for_each_line(
            |number, line| {
                add(args, &mut needles, line)?;
                if line.is_empty() && !std::mem::replace(&mut has_warned, true) {
                    let selected = if args.matching.line_regexp { "every blank line" } else { "every line" };
                    let warning = format!("warning: line {number} is blank, and a blank needle matches {selected}");
                    print_error(&[path.as_os_str().as_encoded_bytes(), warning.as_bytes()]);
                }
                Ok(())
            },
        )?;
    }
    for path in &args.matching.needle_file {
        let needle = lists::whole_needle(path.as_os_str())?;
        push(args, &mut needles, &needle).with_context(|| path.display().to_string())?;
    }
    Ok((needles, origins))
}

pub(super) fn conditions(args: &Args, query: &Query) -> Result<Vec<Condition>> {
    let required = args.matching.and.iter();
    let forbidden = args.matching.not.iter();
    let mut edges = query.edges;
    if edges.boundary == Boundary::Line {
        edges.boundary = Boundary::Any;
    }
    let condition = |(word, must_hold)| {
        let mut needles = Needles::default();
        add_word(args, &mut needles, word)
            .map(|()| Condition { query: Query { edges, multiline: Multiline::Off, ..query.with(needles) }, must_hold })
    };
    required.map(|word| (word, true)).chain(forbidden.map(|word| (word, false))).map(condition).collect()
}

/// As in grep, a newline in an argument separates needles.
fn add_word(args: &Args, needles: &mut Needles, word: &OsString) -> Result<()> {
    let mut lines =
        word.as_encoded_bytes().split(|&byte| byte == b'\n' && !args.matching.hex && args.ripgrep.is_none());
    lines.try_for_each(|line| add(args, needles, line))
}

#[inline]
fn add(args: &Args, needles: &mut Needles, text: &[u8]) -> Result<()> {
    if args.ripgrep.is_some() && args.matching.fixed_strings && args.has_patterns() {
        return push(args, needles, &escaped(text));
    } else if !args.matching.hex {
        return push(args, needles, text);
    }
    match &hex::parse(text)?[..] {
        [] => Err(anyhow!("a hex needle has no digits")),
        bytes => Ok(needles.push_with_wildcards(bytes)?),
    }
}

/// A pattern, in Rust's syntax and in Perl's, that matches just this string.
fn escaped(text: &[u8]) -> Vec<u8> {
    let escape = |&byte: &u8| br"\.+*?()|[]{}^$".contains(&byte).then_some(b'\\').into_iter().chain([byte]);
    text.iter().flat_map(escape).collect()
}

#[inline]
fn push(args: &Args, needles: &mut Needles, needle: &[u8]) -> Result<()> {
    if needle.is_empty() && args.wants_offsets() {
        return Err(Error::EmptyNeedle.into());
    }
    needles.push(needle)?;
    if args.matching.normalize
        && !args.has_patterns()
        && !needle.is_ascii()
        && let Ok(text) = str::from_utf8(needle)
    {
        accent_forms(text).try_for_each(|other| needles.push(other.as_bytes()))?;
    }
    Ok(())
}
