//! The results that are no whole lines: matches, occurrences and sequences.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::{Recorder, StopReason};
use crate::matcher::{Hit, Needles};
use crate::request::{Excerpt, Request, Unit};
use crate::searcher::api::events::Counts;
use crate::searcher::api::item::{Item, LinePart, Occurrence, Place, Role, SequenceSite};
use crate::searcher::plan::binary::{NearbyNuls, OnNul};
use crate::searcher::search::hits::ListedHit;
use crate::searcher::search::sequences::Selected;

impl<'a, V: FnMut(Item)> Recorder<'a, V> {
    fn needles(&self) -> &'a Needles {
        let config = &self.compiled.config;
        config.needle_names.as_ref().unwrap_or(&config.criteria.query.needles)
    }

    pub(super) fn sequences(&mut self, Selected { records, sites, .. }: &Selected) {
        records.iter().for_each(|record| (self.visitor)(Item::Sequence(&self.text[record.clone()])));
        for site in sites {
            let (needle, strand) = site.needle.stranded();
            let needle = self.needles().get(needle);
            (self.visitor)(Item::Site(&SequenceSite {
                id: &site.id,
                span: site.start..site.start + site.length as u64,
                needle,
                distance: site.distance,
                strand,
                letters: (self.compiled.config.request.excerpt == Excerpt::Match).then_some(&*site.letters),
            }));
        }
        let count = (records.len() + sites.len()) as u64;
        self.counts = Counts { selected: count, matches: count, ..self.counts };
    }

    /// Prints a hit of a line search, alone or in its window.
    #[inline(always)]
    pub(super) fn excerpt(&mut self, hit: Hit, line: u64, column: u64, role: Role) {
        let offset = self.offset(hit.start);
        let place = Place { column, ..self.place(line, offset, hit.start) };
        let shown = self.shown(hit);
        let span = hit.start - shown.start..hit.end - shown.start;
        let text = &self.text[shown];
        if !self.hides(text) {
            (self.visitor)(Item::LinePart(&LinePart { role, place, text, span, index: hit.start }));
        }
    }

    pub(super) fn hits(&mut self, first_line: u64, hits: &[ListedHit]) -> Result<(), StopReason> {
        let (Some(first), Some(last)) = (hits.first(), hits.last()) else { return Ok(()) };
        // Ripgrep's rule has cut the input before the first line with a NUL.
        self.stops_at_nul &= self.job.input_goal.on_nul == OnNul::Nothing;
        if self.stops_at_nul {
            let all = self.shown(first.hit).start..self.shown(last.hit).end;
            self.stops_at_nul = !NearbyNuls::are_absent(self.text, all, hits.len());
        }
        hits.iter().try_for_each(|&listed| self.listed(first_line, listed))
    }

    #[inline]
    fn listed(&mut self, first_line: u64, ListedHit { hit, line }: ListedHit) -> Result<(), StopReason> {
        let Request { excerpt, unit, .. } = &self.compiled.config.request;
        if *unit == Unit::Line {
            self.check_near(hit)?;
            match self.compiled.replacer.as_ref().filter(|_| *excerpt == Excerpt::Line) {
                Some(replacer) => {
                    let offset = self.offset(hit.start);
                    let place = self.place(first_line + line, offset, hit.start);
                    let text = self.expander.expand(replacer, &self.compiled.selection, self.text, hit, hit.end)?;
                    let part = LinePart { role: Role::Selected, place, text, span: 0..text.len(), index: hit.start };
                    (self.visitor)(Item::LinePart(&part));
                }
                None => self.excerpt(hit, first_line + line, 0, Role::Selected),
            }
        } else {
            let offset = self.offsets.at(hit.start);
            let shown = self.shown(hit);
            let occurrence = Occurrence {
                place: self.place(first_line + line, offset, hit.start),
                length: self.offsets.at(hit.end) - offset,
                distance: hit.distance,
                needles: self.needles(),
                needle: hit.needle,
                span: hit.start - shown.start..hit.end - shown.start,
                text: (*excerpt != Excerpt::Nothing).then(|| &self.text[shown]),
            };
            (self.visitor)(Item::Occurrence(&occurrence));
        }
        self.counts.selected += 1;
        self.counts.matches += 1;
        Ok(())
    }

    /// Applies the binary rule to the part of a hit's line that is near it.
    #[inline]
    fn check_near(&mut self, hit: Hit) -> Result<(), StopReason> {
        if !self.stops_at_nul {
            return Ok(());
        }
        let nul = self.nearby_nuls.find(self.text, self.shown(hit), self.compiled.selection.terminator);
        nul.map_or(Ok(()), |nul| Err(StopReason::Binary(self.offsets.at(nul))))
    }

    /// The bytes that a hit's result shows.
    #[inline(always)]
    fn shown(&self, hit: Hit) -> Range<usize> {
        match self.compiled.config.request.excerpt {
            Excerpt::Window(size) => self.window(hit, size),
            _ => hit.start..hit.end,
        }
    }

    fn window(&self, hit: Hit, size: usize) -> Range<usize> {
        let text = self.text;
        let terminator = self.compiled.selection.terminator;
        let mut start = hit.start.saturating_sub(size);
        let mut end = text.len().min(hit.end + size);
        // Bytes shown as hex are not text, so they have neither lines nor characters.
        if !self.compiled.config.has_raw_windows() {
            start = memrchr(terminator, &text[start..hit.start]).map_or(start, |length| start + length + 1);
            end = memchr(terminator, &text[hit.end..end]).map_or(end, |length| hit.end + length);
            let has_crlf = self.compiled.config.criteria.query.takes_crlf_as_newline();
            end -= usize::from(has_crlf && end > hit.end && text[end - 1..].starts_with(b"\r\n"));
            let is_inside_character = |at: usize| self.text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80);
            start = (start..=hit.start).take(4).find(|&at| !is_inside_character(at)).unwrap_or(start);
            end = (hit.end..=end).rev().take(4).find(|&at| !is_inside_character(at)).unwrap_or(end);
        }
        start..end
    }
}
