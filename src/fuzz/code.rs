//! The scanner of source code.

use crate::code::{LANGUAGES, Outline, SpanScanner};

/// Any text has an outline in any language, and scanning only what a line needs gives it the same holder as scanning all.
pub fn outline(input: &[u8]) {
    let Some((&language, text)) = input.split_first() else { return };
    let language = LANGUAGES.get(usize::from(language) % (LANGUAGES.len() + 1));
    // Each byte is in one part, whichever others have been asked about.
    if let Some(language) = language {
        let mut scanner = SpanScanner::new(text, language);
        scanner.part_at(text.len());
        for at in (0..text.len()).step_by(1 + text.len() / 8) {
            assert_eq!(SpanScanner::new(text, language).part_at(at), scanner.part_at(at));
        }
    }
    let whole = Outline::new(text, language, std::slice::from_ref(&(0..text.len())));
    let mut holders = whole.cursor();
    let mut start = 0;
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let line = start..start + line.len();
        let place = |holder: &crate::code::Holder| (holder.title, holder.name.clone(), holder.extent.end);
        let holder = holders.holder_of(line.start);
        assert!(
            holder.is_none_or(|holder| holder.extent.contains(&line.start) && text.get(holder.name.clone()).is_some())
        );
        assert_eq!(
            Outline::new(text, language, std::slice::from_ref(&line)).cursor().holder_of(line.start).map(place),
            holder.map(place)
        );
        start = line.end;
    }
}

#[test]
fn skipping_blocks_changes_no_holder_in_the_samples() {
    let samples = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/code")).unwrap();
    for text in samples.map(|entry| std::fs::read(entry.unwrap().path()).unwrap()) {
        (0..LANGUAGES.len() as u8).for_each(|language| outline(&[&[language], &text[..]].concat()));
    }
}

#[test]
fn scraps_of_code_have_an_outline_in_every_language() {
    let scraps = "\n|\n|\n  | |{|}|(|)|[|]|<|>|;|,|:|=|=>|f|g(a)|def |class |struct |fn |func |function |type |typedef |impl |end|\
                  operator|@|\"|'|`|${|\\|/|/*|*/|//|#|#if|#else|#define |r#\"|R\"(|<<A|A|%w[|?|=begin|# |```|---|é|<?|?>|\
                  <a>|</a>|</script>|<script>|f\"|$|$(|#{|@\"|memo(|#ifdef A|#ifndef A|#endif";
    let scraps = Vec::from_iter(scraps.split('|'));
    let mut rng = fastrand::Rng::with_seed(9);
    for round in 0..40_000 {
        let text = String::from_iter((0..rng.usize(..24)).map(|_| *rng.choice(&scraps).unwrap()));
        let input = [&[round as u8], text.as_bytes()].concat();
        assert!(std::panic::catch_unwind(|| outline(&input)).is_ok(), "language {}: {text:?}", round as u8 % 19);
    }
}
