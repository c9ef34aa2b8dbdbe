//! Says where a bad pattern was given.

use std::path::{Path, PathBuf};

use anyhow::anyhow;
use bstr::ByteSlice;

use super::program::Program;
use crate::Error;
use crate::cli::messages::print_error;
use crate::matcher::{self, NeedleId, Needles, Query};
use crate::searcher::LineCriteria;

/// A message shows this many characters of a pattern.
const SHOWN: usize = 60;

/// Each list, and the index of its first needle.
#[derive(Default)]
pub(super) struct Origins(Vec<(PathBuf, usize)>);

/// The patterns that cannot be compiled, each with the cause.
fn errors(query: &Query) -> impl Iterator<Item = (NeedleId, String)> {
    let mut seen = foldhash::HashSet::default();
    query.needles.ids().filter(move |&id| seen.insert(query.needles.get(id))).filter_map(|id| {
        match matcher::compile(&query.with(Needles::from_list([query.needles.get(id)]).ok()?)) {
            Err(Error::BadPattern { cause, .. }) => Some((id, cause)),
            _ => None,
        }
    })
}

impl Origins {
    pub fn add_list(&mut self, path: &Path, first: usize) {
        self.0.push((path.into(), first));
    }

    /// The list that has a needle, and the line.
    fn place(&self, id: NeedleId) -> Option<(&Path, usize)> {
        self.0.iter().rfind(|(_, first)| *first <= id.index()).map(|(path, first)| (&**path, id.index() - first + 1))
    }

    /// If the error is a bad pattern, says which.
    pub fn blame(&self, program: Program, criteria: &LineCriteria, error: anyhow::Error) -> anyhow::Error {
        let Some(Error::BadPattern { .. }) = error.downcast_ref() else { return error };
        if program.is_grep() {
            // Grep names every one.
            let worded = |(id, cause)| match self.place(id) {
                Some((path, line)) => format!("{}:{line}: {cause}", path.display()),
                None => cause,
            };
            let mut messages: Vec<String> = errors(&criteria.query).map(worded).collect();
            let last = messages.pop();
            messages.iter().for_each(|message| print_error(&[message.as_bytes()]));
            return last.map_or(error, |last| anyhow!(last));
        }
        let shown = |query: &Query, id, cause| {
            let mut pattern = query.needles.get(id).chars();
            let start: String = pattern.by_ref().take(SHOWN).collect();
            let heading = if program == Program::Ripgrep { "regex parse error: " } else { "" };
            format!("{heading}bad pattern '{start}{}': {cause}", if pattern.next().is_some() { "…" } else { "" })
        };
        if let Some((id, cause)) = errors(&criteria.query).next() {
            let place = self.place(id).map(|(path, line)| format!("{}: line {line}: ", path.display()));
            return anyhow!("{}{}", place.unwrap_or_default(), shown(&criteria.query, id, cause));
        }
        let mut conditions = criteria.conditions.iter().map(|condition| &condition.query);
        conditions
            .find_map(|query| errors(query).next().map(|(id, cause)| anyhow!(shown(query, id, cause))))
            .unwrap_or(error)
    }
}
