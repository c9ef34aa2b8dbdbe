//! Several values as one string of bytes. Each but the last follows its length, so a single value is itself.

use crate::words::varint;

#[inline]
pub(super) fn push(key: &mut Vec<u8>, value: &[u8], is_last: bool) {
    if !is_last {
        varint::push(key, value.len() as u64);
    }
    key.extend_from_slice(value);
}

/// The `count` values of a key.
pub(super) fn split(mut key: &[u8], count: usize) -> impl Iterator<Item = &[u8]> + Clone {
    (1..=count).map(move |number| {
        let length = if number == count { key.len() } else { varint::pop(&mut key).unwrap_or(0) as usize };
        key.split_off(..length).unwrap_or_default()
    })
}
