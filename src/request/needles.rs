//! Gives a request its needles, from the caller and from files.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::lists::{self, List};
use super::options::NeedleForm;
use super::output::Unit;
use super::settings::Request;
use super::{hex, sequences};
use crate::input::ReadOptions;
use crate::listener::WarningKind;
use crate::matcher::Boundary;
use crate::sys::bytes_of;
use crate::{Error, SearchError, Setting};

impl Request {
    /// A search for any of these needles.
    pub fn new(needles: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self, Error> {
        let mut request = Self::default();
        needles.into_iter().try_for_each(|needle| request.add_needle(needle.as_ref()))?;
        Ok(request)
    }

    /// The needles so far, with zero for each wildcard.
    #[doc(hidden)]
    pub fn needles(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.needles.iter()
    }

    /// Adds a needle, in the [form](super::PatternOptions::form) that has been set.
    #[doc(hidden)]
    pub fn add_needle(&mut self, needle: &[u8]) -> Result<(), Error> {
        if self.pattern.form != NeedleForm::Hex {
            return self.add_named(None, needle);
        }
        let invalid = |cause: String| Error::Invalid { setting: Setting::ByteNeedles, cause };
        match &hex::parse(needle).map_err(|error| invalid(error.to_string()))?[..] {
            [] => Err(invalid("a hex needle has no digits".into())),
            bytes => Arc::make_mut(&mut self.needles).push_with_wildcards(bytes),
        }
    }

    /// Only the needles of a FASTA list have names of their own.
    fn add_named(&mut self, name: Option<&[u8]>, needle: &[u8]) -> Result<(), Error> {
        if needle.is_empty() && matches!(self.unit, Unit::Occurrence(_) | Unit::Site(_)) {
            return Err(Error::EmptyNeedle);
        }
        if let Some(name) = name {
            let names = Arc::make_mut(&mut self.needle_names);
            self.needles.iter().skip(names.len()).chain([name]).try_for_each(|name| names.push(name))?;
        }
        Arc::make_mut(&mut self.needles).push(needle)
    }

    /// Adds a file's whole content as one needle. `-` is standard input.
    #[doc(hidden)]
    pub fn add_needle_file(&mut self, path: &Path) -> Result<(), SearchError> {
        let added =
            lists::whole_needle(path).and_then(|needle| self.add_named(None, &needle).map_err(io::Error::other));
        added.map_err(|source| SearchError::Input { path: path.into(), source })
    }

    /// Adds each line of a file, which is read by the settings so far. In a search of sequences it may be FASTA,
    /// whose IDs then name the needles. `-` is standard input.
    #[doc(hidden)]
    pub fn add_needle_list(&mut self, path: &Path) -> Result<(), SearchError> {
        self.has_list = true;
        let listener = &self.listener.clone();
        // A list is text even where its needles are bytes.
        let reading = ReadOptions { honours_bom: !self.reading.raw, ..self.read_options() };
        let list = List { path, reading, listener };
        let read = if self.unit.reads_sequences() {
            sequences::read_list(&list, self.unit, |name, needle| self.add_named(name, needle))
        } else {
            let selected = if self.pattern.boundary == Boundary::Line { "every blank line" } else { "every line" };
            let mut has_warned = false;
            list.for_each_line(|number, line| {
                self.add_needle(line)?;
                if line.is_empty() && !std::mem::replace(&mut has_warned, true) {
                    let warning = format_args!("line {number} is blank, and a blank needle matches {selected}");
                    listener.warn(WarningKind::NeedleList, &bytes_of(path), warning);
                }
                Ok(())
            })
        };
        read.map_err(|source| SearchError::Input { path: path.into(), source })
    }
}
