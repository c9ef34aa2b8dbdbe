//! Gathers the needles from the command line and from files, and says where a bad one was given.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use bstr::ByteSlice;
use ssearch::command::settings::BadPattern;
use ssearch::{Error, Request};

use super::usage_error::UsageError;
use crate::messages::print_error;

/// A message shows this many characters of a pattern.
const SHOWN: usize = 60;

/// The flags that give needles.
#[derive(Default)]
pub(super) struct NeedleFlags {
    pub words: Vec<OsString>,
    pub lists: Vec<PathBuf>,
    pub files: Vec<PathBuf>,
    pub required: Vec<OsString>,
    pub forbidden: Vec<OsString>,
    /// Whether a newline in a word separates needles, as in grep.
    pub splits_words: bool,
}

impl NeedleFlags {
    /// If no option gives a needle, makes the first operand one.
    pub fn take_operand(&mut self, operands: &mut Vec<OsString>) -> Result<()> {
        if self.words.is_empty() && self.lists.is_empty() && self.files.is_empty() {
            if operands.is_empty() {
                bail!(UsageError::NoNeedle);
            }
            self.words.push(operands.remove(0));
        }
        Ok(())
    }

    pub fn reads_stdin(&self) -> bool {
        self.lists.iter().any(|list| list == Path::new("-"))
    }

    fn split<'a>(&self, word: &'a OsString) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let splits = self.splits_words;
        word.as_encoded_bytes().split(move |&byte| splits && byte == b'\n')
    }

    pub fn add_conditions(&self, request: &mut Request) {
        request.required = self.required.iter().map(|word| self.split(word).map(Vec::from).collect()).collect();
        request.forbidden = self.forbidden.iter().flat_map(|word| self.split(word)).map(Vec::from).collect();
    }

    pub fn add_needles(&self, request: &mut Request, origins: &mut Origins) -> Result<()> {
        self.words.iter().flat_map(|word| self.split(word)).try_for_each(|needle| request.add_needle(needle))?;
        for path in &self.lists {
            origins.lists.push((path.clone(), request.needles().len()));
            request.add_needle_list(path)?;
        }
        Ok(self.files.iter().try_for_each(|path| request.add_needle_file(path))?)
    }
}

/// How a bad pattern is reported.
#[derive(Clone, Copy)]
pub(super) enum Wording {
    /// The first is quoted, after this heading.
    First(&'static str),
    /// Each has its cause alone, as in grep.
    Each,
}

pub(crate) struct Origins {
    /// Each list, and the index of its first needle.
    lists: Vec<(PathBuf, usize)>,
    pub(super) wording: Wording,
}

impl Default for Origins {
    fn default() -> Self {
        Self { lists: Vec::new(), wording: Wording::First("") }
    }
}

impl Origins {
    /// The list that has a pattern, and the line.
    fn place(&self, bad: &BadPattern) -> Option<(std::path::Display<'_>, usize)> {
        let needle = bad.needle?;
        self.lists.iter().rfind(|(_, first)| *first <= needle).map(|(path, first)| (path.display(), needle - first + 1))
    }

    /// If the error is a bad pattern, says which.
    pub fn blame(&self, request: &Request, error: anyhow::Error) -> anyhow::Error {
        let Some(Error::BadPattern { .. }) = error.downcast_ref() else { return error };
        let Wording::First(heading) = self.wording else {
            let worded = |bad: BadPattern| match self.place(&bad) {
                Some((path, line)) => format!("{path}:{line}: {}", bad.cause),
                None => bad.cause,
            };
            let mut messages = Vec::from_iter(request.bad_patterns().map(worded));
            let last = messages.pop();
            messages.iter().for_each(|message| print_error(&[message.as_bytes()]));
            return last.map_or(error, |last| anyhow!(last));
        };
        let Some(bad) = request.bad_patterns().next() else { return error };
        let place = self.place(&bad).map(|(path, line)| format!("{path}: line {line}: ")).unwrap_or_default();
        let mut pattern = bad.pattern.chars();
        let start: String = pattern.by_ref().take(SHOWN).collect();
        anyhow!(
            "{place}{heading}bad pattern '{start}{}': {}",
            if pattern.next().is_some() { "…" } else { "" },
            bad.cause
        )
    }
}
