//! Rebuilds an object from its base and a delta (git's `gitformat-pack`, "Deltified representation").

use std::ops::Range;

/// A size, in groups of seven bits with the least significant first.
fn take_size(delta: &mut &[u8]) -> Option<usize> {
    let mut size = 0;
    for shift in (0..usize::BITS).step_by(7) {
        let byte = *delta.split_off_first()?;
        size |= usize::from(byte & 0x7f) << shift;
        if byte & 0x80 == 0 {
            return Some(size);
        }
    }
    None
}

/// A little-endian number, of which only the bytes that `present` has a bit for are stored.
fn take_sparse(delta: &mut &[u8], present: u8) -> Option<usize> {
    let mut stored = (0..4).filter(|place| present >> place & 1 == 1);
    stored.try_fold(0, |number, place| Some(number | usize::from(*delta.split_off_first()?) << (8 * place)))
}

enum Instruction<'a> {
    Insert(&'a [u8]),
    Copy(Range<usize>),
}

fn take_instruction<'a>(delta: &mut &'a [u8]) -> Option<Instruction<'a>> {
    match *delta.split_off_first()? {
        0 => None,
        length @ 1..0x80 => delta.split_off(..usize::from(length)).map(Instruction::Insert),
        present => {
            let start = take_sparse(delta, present & 0xf)?;
            let length = take_sparse(delta, present >> 4 & 0x7)?;
            Some(Instruction::Copy(start..start.checked_add(if length == 0 { 0x1_0000 } else { length })?))
        }
    }
}

/// `None` if the delta does not fit the base, or makes more than `limit` bytes.
pub(super) fn apply(base: &[u8], mut delta: &[u8], limit: usize) -> Option<Vec<u8>> {
    let delta = &mut delta;
    take_size(delta).filter(|&size| size == base.len())?;
    let size = take_size(delta).filter(|&size| size <= limit)?;
    let mut object = Vec::new();
    object.try_reserve_exact(size).ok()?;
    while !delta.is_empty() {
        let part = match take_instruction(delta)? {
            Instruction::Insert(bytes) => bytes,
            Instruction::Copy(range) => base.get(range)?,
        };
        if part.len() > size - object.len() {
            return None;
        }
        object.extend_from_slice(part);
    }
    (object.len() == size).then_some(object)
}

/// A delta that has been applied.
pub(crate) struct Delta(pub(super) Vec<u8>);

/// Bytes that an object has in common with its base.
pub(crate) struct Copied {
    pub range: Range<usize>,
    pub start_in_base: usize,
}

impl Delta {
    /// In the order of the object's bytes.
    pub fn copies(&self) -> impl Iterator<Item = Copied> {
        let (mut rest, mut at) = (&self.0[..], 0);
        let _sizes = (take_size(&mut rest), take_size(&mut rest));
        std::iter::from_fn(move || take_instruction(&mut rest)).filter_map(move |instruction| {
            let start = at;
            match instruction {
                Instruction::Insert(bytes) => at += bytes.len(),
                Instruction::Copy(source) => {
                    at += source.len();
                    return Some(Copied { range: start..at, start_in_base: source.start });
                }
            }
            None
        })
    }
}

#[test]
fn a_delta_copies_and_inserts_only_within_its_sizes() {
    let delta = b"\x06\x05\x91\x02\x03\x02hi";
    assert_eq!(apply(b"abcdef", delta, 5).unwrap(), b"cdehi");
    assert_eq!(apply(b"abcdef", delta, 4), None);
    assert_eq!(apply(b"abcde", delta, 5), None);
    assert_eq!(apply(b"abcdef", b"\x06\x05\x91\x04\x03\x02hi", 5), None);
    assert!((0..delta.len()).all(|length| apply(b"abcdef", &delta[..length], 5).is_none()));
}
