//! Searches a document as its text.

use std::io;

use bstr::ByteSlice;

use super::start::Name;
use super::text::{Text, TextOrigin};
use crate::documents::{self, Document, Join, as_typed};
use crate::input::StoredDocument;
use crate::listener::WarningKind;
use crate::matcher::{Flow, LineReach, MatchResult, Needles};
use crate::request::{NeedleForm, Request};
use crate::searcher::api::events::{InputEnd, SkipReason};
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::selection::Selection;
use crate::searcher::scan::Scan;
use crate::searcher::tasks::TaskOutput;

/// Where a match may have any length, this much on each side of a join is searched for one across it.
const JOIN_CONTEXT: usize = 120;

/// A document that waits for a worker to parse it.
pub(crate) struct DocumentInput {
    pub path: Vec<u8>,
    pub is_inside: bool,
    pub stored: StoredDocument,
}

/// The same request with its needles spelt as the text of documents is. `None` if they are spelt so already.
pub(crate) fn respelled(request: &Request) -> Option<Request> {
    let respell = |needle: &[u8]| needle.to_str().map_or(needle.into(), |text| as_typed(text).as_bytes().to_vec());
    let conditions = request.required.iter().flatten().chain(&request.forbidden).map(Vec::as_slice);
    let differs =
        request.needles.iter().chain(conditions).any(|needle| !needle.is_ascii() && respell(needle) != needle);
    (differs && request.pattern.form == NeedleForm::Text).then_some(())?;
    let all = |needles: &Vec<Vec<u8>>| Vec::from_iter(needles.iter().map(|needle| respell(needle)));
    Some(Request {
        needles: Needles::from_list(request.needles.iter().map(respell)).ok()?.into(),
        required: request.required.iter().map(all).collect(),
        forbidden: all(&request.forbidden),
        ..request.clone()
    })
}

/// Whether a match reaches across a joint, which stands between two texts.
fn has_match_across(
    selection: &Selection,
    [before, joint, after]: [&[u8]; 3],
    window: &mut Vec<u8>,
) -> MatchResult<bool> {
    window.clear();
    [before, joint, after].into_iter().for_each(|part| window.extend(part));
    let mut is_found = false;
    selection.hits(window, 0..window.len(), |hit| {
        is_found = hit.start < before.len() && hit.end > before.len() + joint.len();
        if is_found || hit.start >= before.len() { Flow::Stop } else { Flow::Continue }
    })?;
    Ok(is_found)
}

/// The joins that have a match across them only in their other reading.
fn joins_to_change(selection: &Selection, document: &Document) -> Vec<Join> {
    let least = if selection.reach.lines < LineReach::Whole { 0 } else { JOIN_CONTEXT };
    let reach = (selection.reach.before + selection.reach.after + char::MAX_LEN_UTF8).clamp(least, 8 * JOIN_CONTEXT);
    let mut window = Vec::new();
    let is_to_change = |join: &Join| {
        let (text, range) = (&document.text, join.range());
        let before = &text[range.start.saturating_sub(reach)..range.start];
        let before = before.rsplit_once_str("\n").map_or(before, |(_, line)| line);
        let after = &text[range.end..text.len().min(range.end + reach)];
        let after = after.split_once_str("\n").map_or(after, |(line, _)| line);
        // A search that fails here fails again on the whole text, and is reported then.
        let mut has_match = |joint| has_match_across(selection, [before, joint, after], &mut window).unwrap_or(false);
        has_match(join.other.text()) && !has_match(join.written.text())
    };
    document.joins.iter().copied().filter(is_to_change).collect()
}

fn holds_all_needles(compiled: &Compiled, text: &[u8]) -> io::Result<bool> {
    let Some(all_needles) = &compiled.all_needles else { return Ok(true) };
    let mut seen = all_needles.blank();
    all_needles.note_matches(&*compiled.selection.search, text, 0..text.len(), &mut seen)?;
    Ok(seen.is_complete())
}

impl Scan<'_> {
    pub fn parse_document(&self, DocumentInput { path, is_inside, stored }: DocumentInput, out: &mut TaskOutput) {
        let name = Name { is_inside, ..Name::given(&path) };
        match documents::read(stored, self.compiled.workers.count()) {
            Ok(document) => self.start_document(name, document, out),
            Err(error) => out.skip(&path, SkipReason::Unreadable(error)),
        }
    }

    pub fn start_document(&self, name: Name, mut document: Document, out: &mut TaskOutput) {
        let scan = self.for_documents();
        let Compiled { config, selection, .. } = scan.compiled;
        document
            .notice
            .iter()
            .for_each(|notice| config.request.listener.warn(WarningKind::Incomplete, name.path, notice));
        if let Some(damage) = document.damage.take() {
            out.skip(name.path, SkipReason::Unreadable(io::Error::other(damage)));
        }
        let joins = joins_to_change(selection, &document);
        if !joins.is_empty() {
            document.rejoin(&joins);
        }
        let Document { text, places, sheets, .. } = document;
        match holds_all_needles(scan.compiled, &text) {
            Ok(true) => scan.start_text(
                name,
                Text { bytes: text.into(), origin: TextOrigin::Document(sheets), places },
                None,
                out,
            ),
            Ok(false) => scan.end(name, InputEnd::default(), out),
            Err(error) => scan.end(name, InputEnd::failed(error), out),
        }
    }
}
