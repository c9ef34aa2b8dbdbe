//! Reads the current branch of a repository that keeps its references in reftables (git's `reftable.adoc`).

use std::fs;
use std::path::Path;

use bstr::ByteSlice;

const SYMBOLIC: usize = 3;

/// Git's variable-length number, in which each continuation also adds one.
fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    let mut byte = *bytes.split_off_first()?;
    let mut number = usize::from(byte & 0x7f);
    while byte & 0x80 != 0 {
        byte = *bytes.split_off_first()?;
        number = (number + 1).checked_mul(128)? | usize::from(byte & 0x7f);
    }
    Some(number)
}

/// The target of `HEAD`, which is empty unless it is a branch. `None` if the table has no record of it.
fn head_in(table: &[u8]) -> Option<&[u8]> {
    let (header_bytes, hash_bytes) = match table.strip_prefix(b"REFT")?.first()? {
        1 => (24, 20),
        _ => (28, if table.get(24..28)? == b"s256" { 32 } else { 20 }),
    };
    // Names are sorted, so `HEAD` is in the first block, after that block's type and length.
    let [b'r', high, middle, low, ..] = *table.get(header_bytes..)? else { return None };
    let block = table.get(..u32::from_be_bytes([0, high, middle, low]) as usize)?;
    let (block, restarts) = block.split_last_chunk()?;
    let records_end = block.len().checked_sub(3 * usize::from(u16::from_be_bytes(*restarts)))?;
    let records = &mut block.get(header_bytes + 4..records_end)?;
    let mut name = Vec::<u8>::new();
    loop {
        name.truncate(take_number(records)?);
        let length_and_type = take_number(records)?;
        name.extend(records.split_off(..length_and_type >> 3)?);
        let _update_index = take_number(records)?;
        let value_type = length_and_type & 7;
        let length = if value_type == SYMBOLIC { take_number(records)? } else { value_type * hash_bytes };
        let value = records.split_off(..length)?;
        if name == b"HEAD" {
            return Some(if value_type == SYMBOLIC { value } else { b"" });
        }
    }
}

/// The full name of the current branch. `None` if the git directory has no reftables.
pub(super) fn branch(git_directory: &Path) -> Option<Vec<u8>> {
    let directory = git_directory.join("reftable");
    let oldest_first = fs::read(directory.join("tables.list")).ok()?;
    oldest_first
        .lines()
        .rev()
        .find_map(|name| head_in(&fs::read(directory.join(name.to_str().ok()?)).ok()?).map(Vec::from))
}
