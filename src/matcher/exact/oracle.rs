//! What every engine must find, worked out in the plainest way. Tests and fuzzers share it.

use std::ops::Range;
use std::sync::Arc;

use bstr::ByteSlice;

use super::{CompiledNeedles, Options};
use crate::matcher::{Algorithm, Flow, Folding, Hit, HitSink, NeedleId, Needles};
use crate::simd::{LineTally, SimdLevel};

/// How many bytes at the start of `text` match a needle that is UTF-8, in any case.
fn caseless_length(needle: &[Vec<char>], text: &[u8]) -> Option<usize> {
    needle.iter().try_fold(0, |at, cases| {
        let (c, len) = bstr::decode_utf8(&text[at..]);
        cases.contains(&c?).then_some(at + len)
    })
}

pub(crate) fn occurrences(needles: &Needles, case: Folding, text: &[u8]) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    for id in needles.ids() {
        let bytes = needles.spelled(id);
        let cases: Vec<_> = needles.get(id).chars().map(|c| case.spellings(c)).collect();
        let agrees = |(wanted, byte): (&Option<u8>, &u8)| wanted.is_none_or(|wanted| wanted == *byte);
        let length = |rest: &[u8]| match case {
            Folding::Exact => (rest.len() >= bytes.len() && bytes.iter().zip(rest).all(agrees)).then_some(bytes.len()),
            Folding::Fold | Folding::FoldAscii => caseless_length(&cases, rest),
        };
        found.extend((0..text.len()).filter_map(|start| Some(start..start + length(&text[start..])?)));
    }
    found.sort_by_key(|hit| (hit.start, hit.end));
    found.dedup();
    found
}

/// Every algorithm, and for those that use vectors every width.
pub(crate) fn variants(case: Folding) -> impl Iterator<Item = Options> {
    Algorithm::ALL.iter().flat_map(move |&algorithm| {
        let simd_levels =
            if matches!(algorithm, Algorithm::Auto | Algorithm::Simd | Algorithm::Narrow) { usize::MAX } else { 1 };
        SimdLevel::available().take(simd_levels).map(move |simd| Options { algorithm, case, simd, between: None })
    })
}

fn search(matcher: &CompiledNeedles, text: &[u8], starts: Range<usize>, mut receive: impl FnMut(Hit) -> Flow) {
    matcher.engine.search(text, starts, &mut HitSink::new(&mut receive));
}

/// Panics unless listing, skipping and both ways of counting agree with `all`, when the text is searched in two parts.
pub(crate) fn check(needles: &Arc<Needles>, options: Options, text: &[u8], all: &[Range<usize>], chunk_end: usize) {
    let matcher = CompiledNeedles::new(needles, options).expect("the needles are within the limits");
    let about = || format!("{options:?}, first needle {:?}, chunk_end {chunk_end}", needles.get(NeedleId(0)).as_bstr());
    let parts = [0..chunk_end, chunk_end..text.len()];

    let mut listed = Vec::new();
    for part in parts.clone() {
        search(&matcher, text, part, |hit| {
            listed.push(hit.start..hit.end);
            Flow::Continue
        });
    }
    listed.dedup();
    assert!(listed == all, "listed {} hits for {}: {}", listed.len(), all.len(), about());

    let mut skipping = Vec::new();
    let mut expected = Vec::<Range<usize>>::new();
    search(&matcher, text, 0..text.len(), |hit| {
        skipping.push(hit.start..hit.end);
        Flow::SkipTo(hit.end + 1)
    });
    for hit in all {
        expected.extend(expected.last().is_none_or(|last| hit.start > last.end).then(|| hit.clone()));
    }
    assert!(skipping == expected, "skipping: {}", about());

    let counted: u64 = parts.iter().map(|part| matcher.engine.count(text, part.clone())).sum();
    assert_eq!(counted, all.len() as u64, "count: {}", about());

    if !needles.may_hold(b'\n') {
        let mut tally = LineTally::new(b'\n');
        parts.into_iter().for_each(|part| matcher.engine.count_lines(text, part, &mut tally));
        let new_lines = all.windows(2).filter(|pair| text[pair[0].start..pair[1].start].contains(&b'\n')).count();
        assert_eq!(tally.total(), (new_lines + usize::from(!all.is_empty())) as u64, "lines: {}", about());
    }
}
