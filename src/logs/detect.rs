//! Works out an input's layout from its first lines, each of which votes for the spellings that it has.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bstr::ByteSlice;

use super::fields::{self, FieldReader};
use super::layout::{StampPosition, TimeLayout, TimeOptions, is_continuation, without_colours};
use super::reader::{Resolution, StampReader};
use super::timestamp::{Spelling, ambiguous_length};
use crate::Setting::{TimeField, TimeFormat};

/// How much of an input decides on its layout.
pub(crate) const SAMPLE_BYTES: usize = 64 << 10;
/// How far into an input its first timestamp is looked for.
pub(crate) const MAX_PREAMBLE_BYTES: usize = 16 << 20;

/// Why the times of an input cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NoTimestamps {
    /// No line has as much as a time of day.
    #[error("it has no timestamps in a known spelling; give theirs with {TimeFormat}")]
    Absent,
    #[error("it has no timestamps in a known spelling; give theirs with {TimeFormat}")]
    Unknown,
    #[error(
        "its dates could be read in more than one way; give their spelling with {TimeFormat}, such as '%d/%m/%Y %H:%M:%S'"
    )]
    Ambiguous,
    #[error("none of its first lines has a timestamp as {TimeFormat} or {TimeField} says")]
    NotAsGiven,
    #[error("its JSON has several times ({0}); choose one with {TimeField}")]
    SeveralFields(String),
}

/// The lines that have one spelling.
#[derive(Clone, Copy, Default)]
struct Votes {
    at_start: usize,
    after_prefix: usize,
    /// The sum of the columns in which they have it.
    columns: usize,
    has_year: bool,
}

impl Votes {
    fn lines(self) -> usize {
        self.at_start + self.after_prefix
    }
}

#[derive(Default)]
struct Election {
    text: BTreeMap<Spelling, Votes>,
    indented: BTreeMap<Spelling, usize>,
    /// Lines whose time is in a field that was given, or has a usual name.
    by_field: usize,
    /// Other JSON objects that hold a time, and how many of them hold one under each name.
    other_objects: usize,
    other_keys: BTreeMap<Vec<u8>, usize>,
    unindented: usize,
    /// Lines with a time of day and no known timestamp, and those of them whose date is ambiguous.
    unknown: usize,
    ambiguous: usize,
    /// Lines with no known timestamp that may start with one, as `250301 140500` does.
    led_by_digits: usize,
}

fn has_time_of_day(line: &[u8]) -> bool {
    let is_time =
        |part: &[u8]| matches!(part, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9', b':', b'0'..=b'6', b'0'..=b'9']);
    memchr::memchr_iter(b':', line).any(|colon| colon > 0 && line.get(colon - 1..colon + 6).is_some_and(is_time))
}

/// Whether a line starts with as many digits as a time of day has, and no letter among them. `17 more` does not.
fn may_start_with_time(line: &[u8]) -> bool {
    let before_letters = line.iter().take_while(|byte| !byte.is_ascii_alphabetic());
    matches!(line, [b'0'..=b'9', ..] | [b'[', b'0'..=b'9', ..])
        && before_letters.filter(|byte| byte.is_ascii_digit()).nth(5).is_some()
}

impl Election {
    fn add_object(&mut self, options: &TimeOptions, line: &[u8], brace: usize) {
        let mut has_time = false;
        fields::for_each_member(line, brace, |name, value| {
            let Some(parsed) = options.parse(value) else { return };
            let rest = &value[parsed.length..];
            let is_whole = rest.len() <= 5 || rest.starts_with(b"[") && rest.ends_with(b"]");
            if is_whole && (parsed.spelling != Spelling::Number || name.to_ascii_lowercase().contains_str("time")) {
                *self.other_keys.entry(name.into()).or_default() += 1;
                has_time = true;
            }
        });
        self.other_objects += usize::from(has_time);
    }

    /// Says whether the text has a timestamp.
    fn add_text(&mut self, options: &TimeOptions, text: &[u8]) -> bool {
        let first = options.at_start(text).map(|found| found.start);
        let mut seen = Vec::new();
        for found in options.all_in(text) {
            if !seen.contains(&found.parsed.spelling) {
                seen.push(found.parsed.spelling);
                let votes = self.text.entry(found.parsed.spelling).or_default();
                *if Some(found.start) <= first { &mut votes.at_start } else { &mut votes.after_prefix } += 1;
                votes.columns += found.start;
                votes.has_year = found.parsed.stamp.has_year;
            }
        }
        seen.iter().any(|&spelling| spelling != Spelling::Number) || first.is_some()
    }

    fn hold(text: &[u8], terminator: u8, options: &TimeOptions) -> Self {
        let mut election = Self::default();
        let by_field = TimeLayout { options: options.clone(), ..TimeLayout::default() };
        let (mut stamps, mut objects) = (StampReader::new(&by_field, Resolution::Second), FieldReader::new([]));
        for line in text.split_str(&[terminator]) {
            let line = &*without_colours(line);
            let brace = objects.read_json(line);
            let is_dated =
                |brace| options.all_in(&line[..brace]).any(|found| found.parsed.spelling != Spelling::Number);
            if options.field.is_some() || brace.is_some_and(|brace| !is_dated(brace)) {
                match (stamps.read(line, line.len()), brace) {
                    (Some(_), _) => election.by_field += 1,
                    (None, Some(_)) if options.format.is_some() && options.field.is_none() => {
                        _ = election.add_text(options, line)
                    }
                    (None, Some(brace)) if options.field.is_none() => election.add_object(options, line, brace),
                    (None, _) => {}
                }
            } else if is_continuation(line) {
                let first = line.starts_with(b" ").then(|| options.all_in(line).next()).flatten();
                first.into_iter().for_each(|found| *election.indented.entry(found.parsed.spelling).or_default() += 1);
            } else {
                election.unindented += 1;
                let has_timestamp = election.add_text(options, &line[..brace.unwrap_or(line.len())]);
                if !has_timestamp && options.format.is_none() {
                    let is_ambiguous = (0..line.len().min(256)).any(|at| ambiguous_length(&line[at..]).is_some());
                    election.unknown += usize::from(is_ambiguous || has_time_of_day(line));
                    election.led_by_digits += usize::from(may_start_with_time(line));
                    election.ambiguous += usize::from(is_ambiguous);
                }
            }
        }
        election
    }

    /// The one field that all the objects with no usual key have a time in.
    fn json_key(&self) -> Result<Option<Vec<u8>>, NoTimestamps> {
        let mut common = self.other_keys.iter().filter(|&(_, &count)| count == self.other_objects);
        match (common.next(), common.next()) {
            _ if self.other_objects <= self.by_field => Ok(None),
            (Some((name, _)), None) => Ok(Some(name.clone())),
            _ => {
                Err(NoTimestamps::SeveralFields(bstr::join(", ", self.other_keys.keys().take(5)).to_str_lossy().into()))
            }
        }
    }

    fn result(&self, options: &TimeOptions) -> Result<TimeLayout, NoTimestamps> {
        // A number in some of the messages is no timestamp, even if the lines have nothing better.
        let candidates = self.text.iter().filter(|&(&spelling, votes)| {
            spelling != Spelling::Number || votes.at_start >= votes.after_prefix || 2 * votes.lines() > self.unindented
        });
        let most = candidates.clone().map(|(_, votes)| votes.lines()).max().unwrap_or(0);
        let tied = candidates.filter(|(_, votes)| votes.lines() == most);
        let has_full_date = tied.clone().any(|(&spelling, votes)| spelling != Spelling::Number && votes.has_year);
        let best = tied
            .filter(|&(&spelling, _)| spelling != Spelling::Number || !has_full_date)
            .min_by_key(|(_, votes)| votes.columns)
            .map(|(&spelling, votes)| {
                (
                    spelling,
                    if votes.at_start >= votes.after_prefix {
                        StampPosition::Start
                    } else {
                        StampPosition::AfterPrefix
                    },
                )
            });

        let objects = self.by_field + self.other_objects;
        let indented = self.indented.iter().min_by_key(|&(_, &count)| Reverse(count));
        let layout = |text, json_key| Ok(TimeLayout { options: options.clone(), text, json_key });
        let is_in_messages = matches!(best, Some((_, StampPosition::AfterPrefix))) && self.led_by_digits > most;
        match indented {
            _ if objects > most => layout(best.filter(|_| most > self.unknown.max(2)), self.json_key()?),
            Some((&spelling, &count)) if 2 * count > self.unindented && most == 0 => {
                layout(Some((spelling, StampPosition::Indented)), None)
            }
            _ if most > 0 && most >= self.unknown && !is_in_messages => {
                layout(best, self.json_key().ok().flatten().filter(|_| self.other_objects > 1))
            }
            _ if self.ambiguous > 0 && 2 * self.ambiguous >= self.unknown => Err(NoTimestamps::Ambiguous),
            _ if most > 0 => Err(NoTimestamps::Unknown),
            _ => Err(NoTimestamps::Absent),
        }
    }
}

/// `text` is the start of an input. Its last line may be cut short.
pub(crate) fn detect(text: &[u8], terminator: u8, options: &TimeOptions) -> Result<TimeLayout, NoTimestamps> {
    let text = &text[..text.len().min(MAX_PREAMBLE_BYTES)];
    let mut start = 0;
    while start < text.len() {
        let sample = &text[start..text.len().min(start + SAMPLE_BYTES)];
        match Election::hold(sample, terminator, options).result(options) {
            Err(NoTimestamps::Absent) => {}
            outcome => return outcome,
        }
        // A sample starts with the line that the last one cut short, unless that line filled it.
        start += memchr::memrchr(terminator, sample).map_or(sample.len(), |end| end + 1);
    }
    Err(if *options == TimeOptions::default() { NoTimestamps::Absent } else { NoTimestamps::NotAsGiven })
}
