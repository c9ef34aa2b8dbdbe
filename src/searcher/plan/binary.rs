//! Binary detection: where NULs are looked for, and what one does to the search of its input.

use std::ops::Range;

use memchr::{memchr, memchr2, memrchr, memrchr2};

use super::config::Config;
use super::selection::Selection;
use crate::input::{Chunk, Input};
use crate::request::{Binary, NulScope, Report, Unit};

/// When only part of a line is reported, this much of the line on each side is checked for a NUL.
pub(crate) const NUL_REACH: usize = 4096;
/// A look around one part of a line takes about as long as `memchr` takes for this many bytes.
const DENSE_GAP: usize = 512;
/// Ripgrep reads a file this much at a time, and prints no line of a read that holds a NUL.
pub(crate) const NUL_WINDOW: u64 = 64 << 10;

/// What a NUL after an input's head does, wherever it lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnNul {
    /// No NUL is looked for.
    Nothing,
    /// The NUL's offset is reported.
    Note,
    /// The lines from there on are withheld.
    Withhold,
    /// The input ends before its line.
    Quit,
}

#[derive(Clone, Copy)]
pub(crate) struct BinaryRules {
    /// Whether a NUL keeps a line from being reported.
    pub withholds_lines: bool,
    /// Whether text must be UTF-8 to be reported.
    pub checks_text: bool,
    quits_inside: bool,
    quits_named: bool,
    /// Whether every NUL counts, and not only those in the head and in the lines that are reported.
    looks_everywhere: bool,
    /// What a NUL does in an input that it does not end.
    otherwise: OnNul,
}

impl BinaryRules {
    pub fn new(config: &Config, selection: &Selection) -> Self {
        let is_detected = config.request.unit == Unit::Line && config.request.reading.binary != Binary::Text;
        let withholds = is_detected && config.request.report == Report::Results && !config.request.details.binary_lines;
        let withholds_lines = withholds && selection.terminator != 0;
        Self {
            withholds_lines,
            checks_text: withholds && config.request.reading.hide_invalid_text,
            quits_inside: config.request.reading.binary == Binary::Skip,
            quits_named: config.request.reading.binary == Binary::Skip && config.request.policy.skips_named_binary,
            looks_everywhere: is_detected
                && config.request.policy.nul_scope == NulScope::Anywhere
                && selection.terminator != 0
                && !selection.is_multiline(),
            otherwise: match (withholds_lines, config.request.details.binary_lines) {
                (true, _) => OnNul::Withhold,
                (false, true) => OnNul::Note,
                (false, false) => OnNul::Nothing,
            },
        }
    }

    /// Whether a NUL ends the search of an input that was found in a directory, or else named.
    pub fn quits_at_nul(self, is_inside: bool) -> bool {
        if is_inside { self.quits_inside } else { self.quits_named }
    }

    /// Whether a search that goes on in a binary input takes each NUL for a line end, as ripgrep's does.
    pub fn splits_at_nul(self, is_inside: bool) -> bool {
        self.looks_everywhere && !self.quits_at_nul(is_inside)
    }

    pub fn on_nul(self, is_inside: bool, nul_in_head: Option<u64>) -> OnNul {
        match self.quits_at_nul(is_inside) {
            _ if !self.looks_everywhere || nul_in_head.is_some() => OnNul::Nothing,
            true => OnNul::Quit,
            false => self.otherwise,
        }
    }
}

/// A NUL that a chunk holds, or that lies soon enough after it to withhold some of its lines.
pub(crate) struct LateNul {
    pub offset: u64,
    /// Where the chunk's lines that are still reported end, if there are any.
    pub clear_to: Option<usize>,
}

/// `file` is given if the text's offsets are its own. Its first `nul_free` bytes are known to hold none.
pub(crate) fn late_nul(chunk: &Chunk, file: Option<&Input>, nul_free: u64) -> Option<LateNul> {
    let own = &chunk.own;
    let unknown_from = chunk.index_at_offset(nul_free);
    let find = |range: Range<usize>| {
        let start = range.start.max(unknown_from);
        Some(chunk.offsets().at(start + memchr(0, chunk.text().get(start..range.end)?)?))
    };
    let in_last_window = || {
        let end = chunk.offsets().at(own.end);
        let ahead = end.next_multiple_of(NUL_WINDOW).min(file?.size()?).saturating_sub(end) as usize;
        if own.end + ahead <= chunk.text().len() {
            return find(own.end..own.end + ahead);
        }
        let mut bytes = vec![0; ahead];
        file?.read_exact_at(end, &mut bytes).ok()?;
        Some(end + memchr(0, &bytes)? as u64)
    };
    let offset = find(own.clone()).or_else(in_last_window)?;
    let text = &chunk.text()[own.clone()];
    let clear = match file {
        Some(_) => (offset - offset % NUL_WINDOW).saturating_sub(chunk.offsets().at(own.start)) as usize,
        None => memchr(0, text)?,
    };
    Some(LateNul { offset, clear_to: memrchr(b'\n', &text[..clear.min(text.len())]).map(|end| own.start + end + 1) })
}

/// Looks for a NUL in the part of a line that is near what is shown of it.
#[derive(Default)]
pub(crate) struct NearbyNuls {
    /// What an earlier look found clean is not read again, so dense hits stay linear.
    clean_to: usize,
}

impl NearbyNuls {
    /// Whether there is none near any of `count` parts of lines that lie within `all`. It says so only where the parts
    /// are so dense that one look at all the text is quicker than a look around each.
    pub fn are_absent(text: &[u8], all: Range<usize>, count: usize) -> bool {
        let near = all.start.saturating_sub(NUL_REACH)..text.len().min(all.end + NUL_REACH);
        near.len() < count * DENSE_GAP && memchr(0, &text[near]).is_none()
    }

    pub fn find(&mut self, text: &[u8], shown: Range<usize>, terminator: u8) -> Option<usize> {
        let start = shown.start.saturating_sub(NUL_REACH).max(self.clean_to).min(shown.start);
        let rest = shown.start.max(self.clean_to)..text.len().min(shown.end + NUL_REACH);
        let before = memrchr2(0, terminator, &text[start..shown.start]).map(|length| start + length);
        let after =
            memchr2(0, terminator, text.get(rest.clone()).unwrap_or_default()).map(|length| rest.start + length);
        self.clean_to = after.unwrap_or(rest.end.max(rest.start));
        [before, after].into_iter().flatten().find(|&at| text[at] == 0)
    }
}
