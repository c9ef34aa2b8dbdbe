//! Follows a record from chunk to chunk, and searches the few letters around each chunk boundary.

use std::io;
use std::sync::Arc;

use super::find::{FoundSequences, Lead, LetterBuffer, Selected, SequenceSearcher};
use crate::framing::sequences::{NO_SEQUENCES, broken_at};
use crate::input::Chunk;
use crate::matcher::first_match_position;
use crate::request::Unit;

/// The record that the last chunk ended in.
struct Open {
    id: Arc<[u8]>,
    /// The position of its header.
    position: u64,
    /// How many letters it has had, and the last of them. Their last `after` starts are still to be searched.
    length: u64,
    last: LetterBuffer,
    has_hit: bool,
}

#[derive(Default)]
pub(crate) struct OpenRecord {
    open: Option<Open>,
    newlines: u64,
}

impl Open {
    /// Takes the next part of the record, and adds its sites to `selected`.
    fn extend(
        &mut self,
        searcher: SequenceSearcher,
        lead: Lead,
        last: &LetterBuffer,
        selected: &mut Selected,
    ) -> io::Result<()> {
        let reach = searcher.selection.reach;
        let span = searcher.span();
        let had = self.last.searched.len();
        let LetterBuffer { searched, stored } = &mut self.last;
        searched.extend(lead.first.searched);
        stored.extend(lead.first.stored);
        let starts = had.saturating_sub(reach.after)..match lead.end {
            _ if lead.length >= span => had + reach.before,
            Some(_) => searched.len(),
            None => searched.len().saturating_sub(reach.after),
        };

        let id = &self.id;
        let base = self.length - had as u64;
        match searcher.unit {
            Unit::SequenceById => {}
            Unit::Sequence(_) | Unit::Line | Unit::Occurrence(_) => {
                self.has_hit |= lead.selected.count > 0
                    || first_match_position(&*searcher.selection.search, searched, starts)?.is_some()
            }
            Unit::Site(_) => {
                searcher.sites((searched, stored), starts, selected, |at| (id.clone(), base + at as u64))?;
                selected.count += lead.selected.count;
                for mut site in lead.selected.sites {
                    site.id = id.clone();
                    site.start += self.length;
                    selected.sites.push(site);
                }
            }
        }

        self.length += lead.length as u64;
        if lead.length >= span {
            self.last = last.clone();
        } else {
            [searched, stored]
                .into_iter()
                .for_each(|letters| drop(letters.drain(..letters.len().saturating_sub(span))));
        }
        Ok(())
    }
}

impl OpenRecord {
    /// All that is selected up to the end of this chunk, and the error if the input ends there with one.
    pub fn add(
        &mut self,
        searcher: SequenceSearcher,
        chunk: &Chunk,
        found: FoundSequences,
    ) -> (Selected, Option<io::Error>) {
        let FoundSequences { lead, selected: own, opening, last, newlines, broken } = found;
        let mut selected = Selected::default();
        let mut error = broken.map(|broken| broken_at(self.newlines + broken.line + 1, broken.cause));
        match (lead, &mut self.open) {
            (Some(lead), Some(open)) => {
                let end = lead.end;
                error = open.extend(searcher, lead, &last, &mut selected).err().or(error);
                if let Some(end) = end {
                    // Only a job that prints needs the record's start, and its chunks can always see it.
                    searcher.select(open.has_hit, chunk.index(open.position).unwrap_or(0)..end, &mut selected);
                    self.open = None;
                }
            }
            (Some(lead), None) if lead.length > 0 => {
                let blank = chunk.text()[chunk.own.clone()].iter().take_while(|byte| byte.is_ascii_whitespace());
                let line = self.newlines + blank.filter(|&&byte| byte == b'\n').count() as u64 + 1;
                return (selected, Some(broken_at(line, NO_SEQUENCES)));
            }
            _ => {}
        }

        selected.count += own.count;
        selected.records.extend(own.records);
        selected.sites.extend(own.sites);
        if let Some(opening) = opening {
            let position = chunk.position(opening.start);
            self.open =
                Some(Open { id: opening.id, position, length: opening.length as u64, last, has_hit: opening.has_hit });
        }
        self.newlines += newlines;
        (selected, error)
    }
}
