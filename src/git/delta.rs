//! Rebuilds an object from its base and a delta (git's `gitformat-pack`, "Deltified representation").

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

/// `None` if the delta does not fit the base, or makes more than `limit` bytes.
pub(super) fn apply(base: &[u8], mut delta: &[u8], limit: usize) -> Option<Vec<u8>> {
    let delta = &mut delta;
    take_size(delta).filter(|&size| size == base.len())?;
    let size = take_size(delta).filter(|&size| size <= limit)?;
    let mut object = Vec::new();
    object.try_reserve_exact(size).ok()?;
    while let Some(&instruction) = delta.split_off_first() {
        let part = match instruction {
            0 => return None,
            1..0x80 => delta.split_off(..usize::from(instruction))?,
            _ => {
                let start = take_sparse(delta, instruction & 0xf)?;
                let length = take_sparse(delta, instruction >> 4 & 0x7)?;
                base.get(start..)?.get(..if length == 0 { 0x1_0000 } else { length })?
            }
        };
        if part.len() > size - object.len() {
            return None;
        }
        object.extend_from_slice(part);
    }
    (object.len() == size).then_some(object)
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
