//! Damaged and forged indexes.

use std::fs;
use std::path::Path;

use crate::index::IndexKind;
use crate::index::fixture::{Fixture, reseal};
use crate::matcher::Folding;
use crate::walk::Rules;

/// All that an index says of a few needles. `None` stands where it says that the file must be read.
fn answers(fixture: &Fixture, kind: IndexKind) -> Vec<Option<String>> {
    if kind == IndexKind::Words {
        let recalled = fixture
            .words()
            .and_then(|index| index.recall_listed(&Rules::default(), &["ear".into(), "haystack".into()]));
        let texts = |texts: &[crate::words::MatchedFile]| {
            texts.iter().map(|text| format!("{:?}", text.evidence)).collect::<String>()
        };
        return vec![
            recalled.map(|recalled| format!("{:?} {:?} {}", recalled.totals, recalled.unknown, texts(&recalled.texts))),
        ];
    }
    let ask = |(needle, case): (&[u8], Folding)| {
        let index = fixture.operand_index(kind, needle, case)?;
        let listed: Vec<_> = index
            .trusted_listing(&Rules::default(), false, &crate::pipeline::workers::Workers::new(Some(1)), &mut 0)?
            .into_iter()
            .map(|entry| entry.path)
            .collect();
        let plans =
            listed.iter().map(|path| Some(format!("{path:?} {:?}", index.plan(path).map(|plan| plan.read_plan))));
        let plans: Option<String> = plans.collect();
        // An index that has been found damaged plans nothing more.
        index.plan(b"root/big").and(plans)
    };
    [(&b"Latecomer"[..], Folding::Exact), (b"ROMANS", Folding::Fold), (b"stack\nhay", Folding::Exact)].map(ask).into()
}

/// Changes bytes of an index. It must give the same answers or none.
/// If the checksums are forged too, it must not panic.
pub fn index(input: &[u8]) {
    let Some((&options, edits)) = input.split_first() else { return };
    let kind = IndexKind::ALL[usize::from(options & 3) % 3];
    let original = Fixture::original(["1", "2", "3", "3-tagged"][usize::from(options >> 4 & 3)]);
    let scratch = tempfile::tempdir().expect("there is a temporary directory");
    let copy = Fixture::at(scratch.path().to_owned());
    let folder = |fixture: &Fixture| fixture.catalogue(kind).parent().map(Path::to_owned).unwrap_or_default();
    fs::create_dir(folder(&copy)).expect("the directory is writable");

    let mut is_forged = false;
    for file in fs::read_dir(folder(&original)).expect("the fixture is there").flatten() {
        let name = file.file_name().into_string().unwrap_or_default();
        let Some(extension) = name.strip_prefix(kind.name()) else { continue };
        let mut bytes = fs::read(file.path()).expect("it is readable");
        let id = u64::from_str_radix(&extension[1..], 16).unwrap_or(0);
        if (id == 0) == (options & 4 == 0) {
            let len = bytes.len();
            let checked_len = crate::simd::word_at(&bytes, len - 20) as usize;
            for &[low, middle, high, value] in edits.as_chunks().0 {
                let at = u32::from_le_bytes([low, middle, high >> 1, 0]) as usize % len;
                bytes[if high & 1 == 0 { at } else { len - 1 - at }] = value;
            }
            is_forged = options & 8 != 0;
            if is_forged {
                reseal(&mut bytes, id, checked_len);
            }
        }
        fs::write(folder(&copy).join(&name), bytes).expect("the directory is writable");
    }
    for (answer, expected) in answers(&copy, kind).into_iter().zip(answers(&original, kind)) {
        assert!(expected.is_some() && (is_forged || answer.is_none() || answer == expected));
    }
}
