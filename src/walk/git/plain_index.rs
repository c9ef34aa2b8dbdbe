//! Reads some of the paths in git's index, where it has the commonest form. That takes a tenth of the time that
//! decoding all its entries does, which a search of one subdirectory would notice.

use std::fs::File;
use std::path::Path;

use crate::sys::Mapping;

/// Times, device, inode, mode, owner, group and size.
const STAT_BYTES: usize = 40;
const EXTENDED_FLAG: usize = 0x4000;
/// Among the extended flags: the file is left out of a sparse checkout.
const SKIP_WORKTREE: usize = 0x4000;
/// A path of this length or more does not have its length in the flags.
const LONG_PATH: usize = 0xfff;

fn take_number<const N: usize>(bytes: &mut &[u8]) -> Option<usize> {
    Some(bytes.split_off(..N)?.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)))
}

/// The tracked paths that start with `prefix`. `None` for an index that is compressed, split, sparse or damaged.
pub(super) fn paths(index: &Path, hash_bytes: usize, prefix: &[u8]) -> Option<Vec<Box<[u8]>>> {
    let file = File::open(index).ok()?;
    let mapping = Mapping::new(&file, file.metadata().ok()?.len()).ok()?;
    let mut rest = mapping.strip_prefix(b"DIRC")?;
    take_number::<4>(&mut rest).filter(|version| matches!(version, 2 | 3))?;
    let mut paths = Vec::new();
    for _ in 0..take_number::<4>(&mut rest)? {
        rest.split_off(..STAT_BYTES + hash_bytes)?;
        let flags = take_number::<2>(&mut rest)?;
        let is_extended = flags & EXTENDED_FLAG != 0;
        let is_absent = is_extended && take_number::<2>(&mut rest)? & SKIP_WORKTREE != 0;
        let length = if flags & LONG_PATH == LONG_PATH { memchr::memchr(0, rest)? } else { flags & LONG_PATH };
        // From one to eight NULs bring an entry to a multiple of eight bytes.
        let padding = 8 - (STAT_BYTES + hash_bytes + if is_extended { 4 } else { 2 } + length) % 8;
        let (path, end) = rest.split_off(..length + padding)?.split_at(length);
        // Git still obeys an absent ignore file, which has to be read from its object database.
        if end[0] != 0 || is_absent && path.ends_with(b".gitignore") {
            return None;
        }
        paths.extend(path.starts_with(prefix).then(|| path.into()));
    }
    while rest.len() > hash_bytes {
        // An extension that changes the meaning of the entries has a name in lower case.
        rest.split_off(..4).filter(|name| name[0].is_ascii_uppercase())?;
        let size = take_number::<4>(&mut rest)?;
        rest.split_off(..size)?;
    }
    (rest.len() == hash_bytes && !mapping.is_broken()).then_some(paths)
}
