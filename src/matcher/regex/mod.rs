//! Regular expressions. Filters find the lines that may match, and judges have the last word on those.

#[cfg(feature = "cli")]
mod accents;
mod alphabet;
mod automaton;
#[cfg(feature = "cli")]
mod backtracker;
mod brackets;
#[cfg(feature = "cli")]
mod bytecode;
mod classes;
mod filter;
mod formulas;
mod judge;
mod narrow;
mod opening;
mod outline;
mod panel;
mod parse;
mod patterns;
#[cfg(feature = "cli")]
mod perl;
mod program;
#[cfg(feature = "cli")]
pub(super) mod smart_case;
mod strings;
#[cfg(test)]
mod tests;
mod tree;

use std::cmp::Reverse;
use std::fmt;
use std::ops::{ControlFlow, Range};

use self::classes::Rules;
use self::filter::{Odds, Receiver, line_around};
use self::judge::Judged;
use self::panel::{Panel, Seat};
use super::{
    Algorithm, Empties, Failure, Flow, Hit, LineEnd, Lines, NeedleId, Query, Reach, Required, Search, Searched, Sink,
    Site, parts,
};
use crate::Error;
use crate::simd::LineTally;

/// Several filters take turns over this much text, which stays in the cache.
const SHARED_WINDOW: usize = 32 << 10;
/// Enough for the deepest pattern that is allowed.
const DEEP_STACK: usize = 32 << 20;
const NO_BACK_REFERENCES: &str = "back-references are not available in the library";

pub(super) struct Regex {
    panel: Panel,
    rules: Rules,
    terminator: u8,
    method: &'static str,
}

/// A line, and a judge whose filter it has passed.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Suspect {
    start: usize,
    end: usize,
    odds: Odds,
    seat: Seat,
}

/// Whether a pattern stands for its own bytes in every syntax, so that it can be searched for as a string.
pub(super) fn is_plain(pattern: &[u8]) -> bool {
    str::from_utf8(pattern)
        .is_ok_and(|text| !text.contains(['\\', '.', '[', '*', '^', '$', '+', '?', '{', '(', ')', '|']))
}

/// Refuses patterns on which a search could fail.
pub(super) fn check_regular(query: &Query) -> Result<(), Error> {
    let refers_back =
        |&id: &NeedleId| on_deep_stack(query, || patterns::tree(query, id).is_ok_and(|tree| tree.refers_back()));
    let may_refer = |&id: &NeedleId| query.needles.get(id).windows(2).any(|pair| matches!(pair, [b'\\', b'1'..=b'9']));
    match query.needles.ids().filter(may_refer).find(refers_back) {
        Some(id) => Err(Error::BadPattern { needle: id.index(), cause: NO_BACK_REFERENCES.into() }),
        None => Ok(()),
    }
}

/// Does `work` on a stack that is large enough for the query's patterns.
fn on_deep_stack<T: Send>(query: &Query, work: impl Fn() -> T + Sync) -> T {
    if !query.needles.iter().any(patterns::may_be_deep) {
        return work();
    }
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(DEEP_STACK).spawn_scoped(scope, &work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}

impl Regex {
    pub fn new(query: &Query) -> Result<Self, Error> {
        let method = match query.algorithm {
            Algorithm::Auto | Algorithm::Simd | Algorithm::Narrow => "bit streams",
            Algorithm::Dfa => "dfa",
            algorithm => return Err(Error::NotForPatterns(algorithm)),
        };
        let panel = on_deep_stack(query, || Panel::new(query))?;
        Ok(Self { panel, rules: Rules::of(query), terminator: query.terminator(), method })
    }

    /// Calls `visit` with all the suspects of each line in `starts` that has some. It says whether to go on.
    #[inline]
    fn for_each_line(
        &self,
        text: &[u8],
        starts: Range<usize>,
        mut visit: impl FnMut(&[Suspect]) -> Judged<bool>,
    ) -> Searched {
        let range = memchr::memrchr(self.terminator, &text[..starts.start]).map_or(0, |end| end + 1)..starts.end;
        let mut searched = Ok(());
        let mut visit = |suspects: &[Suspect]| {
            let goes_on = visit(suspects).map_err(|cause| searched = Err(Failure { at: suspects[0].start, cause }));
            if goes_on == Ok(true) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let _ = match (&self.panel.filters[..], &self.panel.keys) {
            _ if starts.is_empty() => ControlFlow::Continue(()),
            (&[(seat, ref filter)], None) => {
                filter.run(text, range, &mut |Range { start, end }, odds| visit(&[Suspect { start, end, odds, seat }]))
            }
            _ => parts(text, range, SHARED_WINDOW, Some(self.terminator)).try_for_each(|window| {
                self.suspects(text, window).chunk_by(|a, b| a.start == b.start).try_for_each(&mut visit)
            }),
        };
        searched
    }

    fn suspects(&self, text: &[u8], window: Range<usize>) -> Vec<Suspect> {
        let mut suspects = Vec::new();
        for &(seat, ref filter) in &self.panel.filters {
            let _ = filter.run(text, window.clone(), &mut |Range { start, end }, odds| {
                suspects.push(Suspect { start, end, odds, seat });
                ControlFlow::Continue(())
            });
        }
        if let Some(keys) = &self.panel.keys {
            let (mut line, mut seen) = (0..0, foldhash::HashSet::default());
            let mut receive = |hit: Hit| {
                if !line.contains(&hit.start) {
                    line = line_around(text, window.clone(), hit.start, self.terminator);
                    seen.clear();
                }
                let seats = keys.seats[hit.needle.index()].iter().filter(|&&seat| seen.insert(seat));
                suspects.extend(seats.map(|&seat| Suspect {
                    start: line.start,
                    end: line.end,
                    odds: Odds::MayMatch,
                    seat,
                }));
                Flow::Continue
            };
            keys.search.find(text, window.clone(), &mut Sink::new(&mut receive));
        }
        suspects.sort();
        suspects
    }

    #[inline]
    fn selects(&self, text: &[u8], suspects: &[Suspect]) -> Judged<bool> {
        for &Suspect { start, end, odds, seat } in suspects {
            if odds == Odds::Matches || self.panel.judges[seat].selects(&text[start..end])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// One verifier's first match from `from` on. `last_end` is where the match before it ended.
    #[inline(always)]
    fn next_match(
        &self,
        seat: Seat,
        line: &[u8],
        mut from: usize,
        last_end: Option<usize>,
        empties: Empties,
    ) -> Judged<Option<Hit>> {
        while from < line.len() + usize::from(empties == Empties::Keep) {
            match self.panel.judges[seat].find(line, from)? {
                Some(hit) if hit.start < hit.end || empties == Empties::Keep && Some(hit.start) != last_end => {
                    return Ok(Some(hit));
                }
                Some(hit) if hit.start < line.len() => from = hit.end + self.rules.decode(&line[hit.end..]).1,
                _ => break,
            }
        }
        Ok(None)
    }

    /// The leftmost, then longest, and on from its end. If `starts` begins inside a line, so does the search.
    #[inline(always)]
    fn report_matches(&self, text: &[u8], starts: Range<usize>, empties: Empties, sink: &mut Sink) -> Searched {
        let mut upcoming = Vec::<(Seat, Hit)>::new();
        self.for_each_line(text, starts.clone(), |suspects| {
            let Suspect { start, end, .. } = suspects[0];
            let line = &text[start..end];
            let from = starts.start.saturating_sub(start);
            for &Suspect { seat, .. } in suspects {
                upcoming.extend(self.next_match(seat, line, from, None, empties)?.map(|hit| (seat, hit)));
            }
            while let Some(&(_, hit)) = upcoming.iter().min_by_key(|(_, hit)| (hit.start, Reverse(hit.end), hit.needle))
            {
                sink.report(Hit { start: start + hit.start, end: start + hit.end, ..hit });
                if sink.wanted() > starts.end {
                    return Ok(false);
                }
                while let Some(passed) =
                    upcoming.iter().position(|(_, other)| other.start < hit.end || other.end == hit.end)
                {
                    let (seat, _) = upcoming.swap_remove(passed);
                    upcoming
                        .extend(self.next_match(seat, line, hit.end, Some(hit.end), empties)?.map(|hit| (seat, hit)));
                }
            }
            Ok(true)
        })
    }
}

/// Counts the lines that one filter and its judge select.
struct Counter<'a> {
    judge: &'a patterns::LazyJudge,
    text: &'a [u8],
    count: &'a mut u64,
    searched: Searched,
}

impl Receiver for Counter<'_> {
    fn line(&mut self, line: Range<usize>, _: Odds) -> ControlFlow<()> {
        let selects = self.judge.selects(&self.text[line.clone()]);
        self.searched =
            selects.map(|selects| *self.count += u64::from(selects)).map_err(|cause| Failure { at: line.start, cause });
        if self.searched.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn counter(&mut self) -> Option<&mut u64> {
        Some(self.count)
    }
}

impl Search for Regex {
    fn lines(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink) -> Searched {
        self.for_each_line(text, starts.clone(), |suspects| {
            if self.selects(text, suspects)? {
                sink.report(Hit::exact(suspects[0].end..suspects[0].end, NeedleId::default()));
            }
            Ok(sink.wanted() <= starts.end)
        })
    }

    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) -> Searched {
        let count = &mut tally.closed;
        if let ([(seat, filter)], None) = (&self.panel.filters[..], &self.panel.keys) {
            let mut counter = Counter { judge: &self.panel.judges[*seat], text, count, searched: Ok(()) };
            let _ = filter.run(text, starts, &mut counter);
            return counter.searched;
        }
        self.for_each_line(text, starts, |suspects| {
            *count += u64::from(self.selects(text, suspects)?);
            Ok(true)
        })
    }

    fn matches(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink) -> Searched {
        self.report_matches(text, starts, Empties::Skip, sink)
    }

    fn matches_with_empty(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink) -> Searched {
        self.report_matches(text, starts, Empties::Keep, sink)
    }

    fn reach(&self) -> Reach {
        Reach { before: 0, after: 0, lines: Lines::Whole, empty: self.panel.empty }
    }

    fn may_overlap(&self) -> bool {
        false
    }

    fn required(&self) -> Option<Required> {
        // An index knows where newlines are, and no other line end.
        let strings = self.panel.required.clone().filter(|_| self.rules.line_end != LineEnd::Nul)?;
        Some(Required { strings, case: self.rules.case, site: Site::Line })
    }

    fn method(&self) -> &'static str {
        self.method
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        match &self.panel.required {
            Some(strings) => writeln!(out, "a match must hold: {strings}")?,
            None => writeln!(out, "a match must hold no particular string")?,
        }
        if let Some(keys) = &self.panel.keys {
            writeln!(out, "{} strings choose among {} groups of patterns", keys.seats.len(), self.panel.judges.len())?;
        }
        self.panel.filters.iter().try_for_each(|(_, filter)| filter.explain(out))?;
        match self.required() {
            Some(required) => writeln!(out, "an index would be asked for the lines with: {}", required.strings),
            None => writeln!(out, "an index would not be asked"),
        }
    }
}
