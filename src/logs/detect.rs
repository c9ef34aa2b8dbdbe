//! Works out an input's layout from its first lines, each of which votes for every timestamp in it.

use std::cmp::Reverse;

use bstr::ByteSlice;

use super::layout::{Resolution, StampReader, TimeLayout, columns, starts_in};
use super::spelling::{Spelling, TimeFormat, is_ambiguous};

/// How much of an input's start decides on its layout.
pub(crate) const SAMPLE_BYTES: usize = 64 << 10;

/// Why the times of an input cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoTimestamps {
    Unknown,
    Ambiguous,
    NotAsGiven,
}

impl NoTimestamps {
    pub fn cause(self) -> &'static str {
        match self {
            Self::Unknown => "it has no timestamps in a known spelling; give theirs with --time-format",
            Self::Ambiguous => {
                "its dates could be read in more than one way; give their spelling with --time-format, such as '%d/%m/%Y %H:%M:%S'"
            }
            Self::NotAsGiven => "none of its first lines has a timestamp that is spelt as --time-format says",
        }
    }
}

/// A spelling by its place in the list, or after the last an ambiguous date, and the column that it starts in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Candidate {
    spelling: usize,
    column: usize,
}

/// Whether a line starts with as many digits as a time of day has, and no letter among them. `17 more` does not.
fn may_start_with_time(line: &[u8]) -> bool {
    let before_letters = line.iter().take_while(|byte| !byte.is_ascii_alphabetic());
    matches!(line, [b'0'..=b'9', ..] | [b'[', b'0'..=b'9', ..])
        && before_letters.filter(|byte| byte.is_ascii_digit()).nth(5).is_some()
}

/// `text` is the start of an input. Its last line may be cut short.
pub(crate) fn detect(text: &[u8], terminator: u8, format: Option<&TimeFormat>) -> Result<TimeLayout, NoTimestamps> {
    let text = &text[..text.len().min(SAMPLE_BYTES)];
    let spellings = format.map_or(Spelling::KNOWN.into(), |format| vec![Spelling::Given(format.clone())]);
    let json = TimeLayout::Json(format.cloned());
    let mut json_reader = StampReader::new(&json, Resolution::Second);
    let mut json_votes = 0;
    let mut unindented = 0;
    let mut led_by_time = 0;
    let mut votes = foldhash::HashMap::<Candidate, usize>::default();
    let is_number = |candidate: Candidate| spellings.get(candidate.spelling) == Some(&Spelling::Number);
    let lines = Vec::from_iter(text.split_str(&[terminator]));
    for (number, &line) in lines.iter().enumerate() {
        // The rest of the lines need not be read once they cannot take the lead from a date.
        if number > lines.len() / 2
            && let Some((&leader, &count)) = votes.iter().max_by_key(|&(_, count)| count)
        {
            let others = votes.iter().filter(|&(&other, _)| other != leader).map(|(_, &count)| count);
            if !is_number(leader) && count > others.fold(json_votes, usize::max) + lines.len() - number {
                break;
            }
        }
        unindented += usize::from(line.first().is_some_and(|byte| !byte.is_ascii_whitespace()));
        led_by_time += usize::from(may_start_with_time(line));
        if json_reader.read(line, line.len()).is_some() {
            json_votes += 1;
            continue;
        }
        for (column, start) in columns(line).enumerate() {
            let has = |test: &dyn Fn(&[u8]) -> bool| starts_in(line, start).any(|at| test(&line[at..]));
            let known = spellings.iter().map(|spelling| has(&|text| spelling.parse(text).is_some()));
            for (spelling, _) in known.chain([format.is_none() && has(&is_ambiguous)]).enumerate().filter(|vote| vote.1)
            {
                *votes.entry(Candidate { spelling, column }).or_default() += 1;
            }
        }
    }
    // A number in some of the messages is no timestamp, even if the lines have nothing better. Nor is a date in some
    // of them, where the lines start with digits that may be a timestamp in an unknown spelling.
    votes.retain(|&candidate, &mut count| {
        let peers = if is_number(candidate) { unindented } else { led_by_time };
        candidate.column == 0 || format.is_some() || 2 * count > peers
    });
    let rank = |&(candidate, count): &(Candidate, usize)| {
        (count, !is_number(candidate), Reverse((candidate.column, candidate.spelling)))
    };
    match votes.into_iter().max_by_key(rank).filter(|&(_, count)| count > json_votes) {
        Some((Candidate { spelling, column }, _)) => {
            Ok(TimeLayout::Text { spelling: spellings.get(spelling).ok_or(NoTimestamps::Ambiguous)?.clone(), column })
        }
        None if json_votes > 0 => Ok(json.clone()),
        None => Err(if format.is_some() { NoTimestamps::NotAsGiven } else { NoTimestamps::Unknown }),
    }
}
