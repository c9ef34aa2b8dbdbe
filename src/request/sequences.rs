//! The needles of a search of sequences, and their names.

use std::io;

use super::lists::List;
use super::output::Unit;
use crate::matcher::Needles;
use crate::simd::is_letter;
use crate::{Error, Setting};

struct ListedRecord {
    id: Vec<u8>,
    letters: Vec<u8>,
}

fn first_word(text: &[u8]) -> &[u8] {
    text.trim_ascii_start().split(|&byte| !is_letter(byte)).next().unwrap_or_default()
}

/// Calls `add` with each needle of a list, and with its ID if the list is FASTA.
pub(super) fn read_list(
    list: &List,
    unit: Unit,
    mut add: impl FnMut(Option<&[u8]>, &[u8]) -> Result<(), Error>,
) -> io::Result<()> {
    type AddNeedle<'a> = dyn FnMut(Option<&[u8]>, &[u8]) -> Result<(), Error> + 'a;
    let add_record = |record: Option<ListedRecord>, add: &mut AddNeedle| match record {
        Some(ListedRecord { id, .. }) if unit == Unit::SequenceById => add(None, &id),
        Some(ListedRecord { id, letters }) if letters.is_empty() => Err(Error::Invalid {
            setting: Setting::Sequences,
            cause: format!("the needle {} has no letters", id.escape_ascii()),
        }),
        Some(ListedRecord { id, letters }) => add(Some(&id), &letters),
        None => Ok(()),
    };
    let mut record = None;
    list.for_each_line(|_, line| match (line.trim_ascii(), &mut record) {
        ([] | [b';', ..], _) => Ok(()),
        ([b'>', header @ ..], _) => {
            add_record(record.replace(ListedRecord { id: first_word(header).into(), letters: Vec::new() }), &mut add)
        }
        (line, Some(ListedRecord { letters, .. })) => {
            letters.extend(line.iter().filter(|&&byte| is_letter(byte) && !byte.is_ascii_digit()));
            Ok(())
        }
        (line, None) => add(None, line),
    })?;
    add_record(record, &mut add).map_err(io::Error::other)
}

/// The distinct needles, and the name of each. A needle past the end of `names` is its own name.
pub(crate) fn named_needles(needles: &Needles, names: &Needles, unit: Unit) -> Result<[Needles; 2], Error> {
    let mut seen = foldhash::HashSet::default();
    let [mut kept, mut kept_names] = [Needles::default(), Needles::default()];
    for (needle, name) in needles.iter().zip(names.iter().chain(needles.iter().skip(names.len()))) {
        // An ID may be given as its header has it, and may also itself start with such a sign.
        let bare_id = match needle {
            [b'>' | b'@', id @ ..] if unit == Unit::SequenceById => Some(first_word(id)).filter(|id| !id.is_empty()),
            _ => None,
        };
        for needle in bare_id.into_iter().chain([needle]).filter(|&needle| seen.insert((name, needle))) {
            kept.push(needle)?;
            kept_names.push(name)?;
        }
    }
    Ok([kept, kept_names])
}
