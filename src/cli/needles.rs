//! Gathers the needles from the command line and from files.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use anyhow::{Context, Result, anyhow};
use unicode_normalization::UnicodeNormalization;

use super::args::Args;
use super::hex;
use super::lists::{self, List};
use crate::Error;
use crate::messages::complain;
use crate::output::Messages;
use crate::scan::Condition;
use crate::search::Needles;

impl Args {
    /// If no option gives a needle, makes the first operand one.
    pub(super) fn take_needle_operand(&mut self) -> Result<()> {
        let matching = &mut self.matching;
        if matching.regexp.is_empty() && matching.file.is_empty() && matching.needle_file.is_empty() {
            if self.operands.is_empty() {
                return Err(anyhow!("no needle was given; usage: ssearch [OPTIONS] NEEDLE [PATH...], or see --help"));
            }
            matching.regexp.push(self.operands.remove(0));
        }
        Ok(())
    }

    pub(super) fn needles(&self) -> Result<Needles> {
        let mut needles = Needles::default();
        for word in &self.matching.regexp {
            self.add_word(&mut needles, word)?;
        }
        for path in &self.matching.file {
            let mut has_warned = self.messages() == Messages::Hide;
            List { path: path.as_os_str(), reading: self.list_reading(), messages: self.messages() }.for_each_line(
                |number, line| {
                    self.add(&mut needles, line)?;
                    if line.is_empty() && !std::mem::replace(&mut has_warned, true) {
                        let selected = if self.matching.line_regexp { "every blank line" } else { "every line" };
                        let warning = format!("warning: line {number} is blank, and a blank needle matches {selected}");
                        complain(&[path.as_os_str().as_bytes(), warning.as_bytes()]);
                    }
                    Ok(())
                },
            )?;
        }
        for path in &self.matching.needle_file {
            let needle = lists::whole_needle(path.as_os_str())?;
            self.push(&mut needles, &needle).with_context(|| path.display().to_string())?;
        }
        Ok(needles)
    }

    pub(super) fn conditions(&self) -> Result<Vec<Condition>> {
        let (required, forbidden) = (self.matching.and.iter(), self.matching.not.iter());
        let condition = |(word, must_hold)| {
            let mut needles = Needles::default();
            self.add_word(&mut needles, word).map(|()| Condition { needles, must_hold })
        };
        required.map(|word| (word, true)).chain(forbidden.map(|word| (word, false))).map(condition).collect()
    }

    /// As in grep, a newline in an argument separates needles.
    fn add_word(&self, needles: &mut Needles, word: &OsString) -> Result<()> {
        let mut lines = word.as_bytes().split(|&byte| byte == b'\n' && !self.matching.hex);
        lines.try_for_each(|line| self.add(needles, line))
    }

    #[inline]
    fn add(&self, needles: &mut Needles, text: &[u8]) -> Result<()> {
        if !self.matching.hex {
            return self.push(needles, text);
        }
        match &hex::parse(text)?[..] {
            [] => Err(anyhow!("a hex needle has no digits")),
            bytes => Ok(needles.push_with_wildcards(bytes)?),
        }
    }

    #[inline]
    fn push(&self, needles: &mut Needles, needle: &[u8]) -> Result<()> {
        if needle.is_empty() && self.wants_offsets() {
            return Err(Error::EmptyNeedle.into());
        }
        needles.push(needle)?;
        if self.matching.normalize
            && !needle.is_ascii()
            && let Ok(text) = str::from_utf8(needle)
        {
            accent_forms(text).try_for_each(|other| needles.push(other.as_bytes()))?;
        }
        Ok(())
    }
}

/// The NFC and NFD spellings of a text that differ from it.
pub(super) fn accent_forms(text: &str) -> impl Iterator<Item = String> {
    [text.nfc().collect(), text.nfd().collect::<String>()].into_iter().filter(move |other| other != text)
}
