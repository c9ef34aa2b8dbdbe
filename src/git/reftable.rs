//! Reads references that are kept in reftables (git's `reftable.adoc`), which gitoxide does not.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read};
use std::path::Path;

use bstr::ByteSlice;
use flate2::bufread::ZlibDecoder;
use gix_hash::ObjectId;

use super::errors::unreadable;

const DELETION: usize = 0;
const SYMBOLIC: usize = 3;

#[derive(Clone)]
pub(super) enum RefTarget {
    Object(ObjectId),
    /// The full name of another reference.
    Symbolic(Vec<u8>),
}

/// One change of a reference.
#[derive(Clone)]
pub(super) struct LogEntry {
    pub id: ObjectId,
    pub seconds: i64,
    pub message: Vec<u8>,
}

/// What a stack of tables holds.
#[derive(Default)]
pub(super) struct Tables {
    pub references: BTreeMap<Vec<u8>, RefTarget>,
    /// A key is a name, a NUL, and a number that is less for a later change.
    pub logs: BTreeMap<Vec<u8>, LogEntry>,
}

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

fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = take_number(bytes)?;
    bytes.split_off(..length)
}

/// Calls `take_value` with each record's key and type, and the bytes that start with its value.
fn for_each_record(block: &[u8], mut take_value: impl FnMut(&[u8], usize, &mut &[u8]) -> Option<()>) -> Option<()> {
    let (block, restarts) = block.split_last_chunk()?;
    let records = &mut block.get(..block.len().checked_sub(3 * usize::from(u16::from_be_bytes(*restarts)))?)?;
    let mut key = Vec::new();
    while !records.is_empty() {
        key.truncate(take_number(records)?);
        let length_and_type = take_number(records)?;
        key.extend(records.split_off(..length_and_type >> 3)?);
        take_value(&key, length_and_type & 7, records)?;
    }
    Some(())
}

impl Tables {
    /// `None` if the git directory has no reftables.
    pub fn read(git_directory: &Path) -> io::Result<Option<Self>> {
        let directory = git_directory.join("reftable");
        let Some(list) = Some(directory.join("tables.list")).filter(|list| list.is_file()) else { return Ok(None) };
        let mut tables = Self::default();
        for name in fs::read(list)?.lines() {
            let path = Some(directory.join(crate::sys::path_of(name))).filter(|path| path.is_file());
            let added = path.and_then(|path| tables.add(&fs::read(path).ok()?));
            added.ok_or_else(|| unreadable("reftable")(&name.as_bstr()))?;
        }
        Ok(Some(tables))
    }

    /// Applies a table that is newer than all the others.
    fn add(&mut self, table: &[u8]) -> Option<()> {
        let (header_bytes, id_bytes) = match table.strip_prefix(b"REFT")?.first()? {
            1 => (24, 20),
            _ => (28, if table.get(24..28)? == b"s256" { 32 } else { 20 }),
        };
        let (blocks, footer) = table.split_at(table.len().checked_sub(header_bytes + 44)?);
        let log_start = u64::from_be_bytes(*footer[header_bytes + 24..].first_chunk()?) as usize;
        // A block's length counts from its start, which for the first is the start of the file.
        let block_at = |at: usize, kind: u8| {
            let [own_kind, high, middle, low] = *blocks.get(at..)?.first_chunk()?;
            let length = u32::from_be_bytes([0, high, middle, low]) as usize;
            length.checked_sub(if at == header_bytes { at + 4 } else { 4 }).filter(|_| own_kind == kind)
        };
        let mut at = header_bytes;
        while let Some(length) = block_at(at, b'r') {
            self.add_references(blocks.get(at + 4..at + 4 + length)?, id_bytes)?;
            at += 4 + length;
            at += blocks[at..].iter().take_while(|&&padding| padding == 0).count();
        }
        at = log_start.max(header_bytes);
        while let Some(length) = block_at(at, b'g') {
            let mut inflater = ZlibDecoder::new(&blocks[at + 4..]);
            let mut block = Vec::new();
            (&mut inflater).take(length as u64 + 1).read_to_end(&mut block).ok().filter(|&read| read == length)?;
            self.add_logs(&block, id_bytes)?;
            at += 4 + inflater.total_in() as usize;
        }
        Some(())
    }

    fn add_references(&mut self, block: &[u8], id_bytes: usize) -> Option<()> {
        for_each_record(block, |name, value_type, value| {
            let _update_index = take_number(value)?;
            match value_type {
                DELETION => self.references.remove(name),
                SYMBOLIC => self.references.insert(name.into(), RefTarget::Symbolic(take_text(value)?.into())),
                ids => {
                    let id = ObjectId::from_bytes_or_panic(&value.split_off(..ids * id_bytes)?[..id_bytes]);
                    self.references.insert(name.into(), RefTarget::Object(id))
                }
            };
            Some(())
        })
    }

    fn add_logs(&mut self, block: &[u8], id_bytes: usize) -> Option<()> {
        for_each_record(block, |key, value_type, value| {
            self.logs.remove(key);
            if value_type != DELETION {
                let id = ObjectId::from_bytes_or_panic(&value.split_off(..2 * id_bytes)?[id_bytes..]);
                let (_name, _address) = (take_text(value)?, take_text(value)?);
                let (seconds, _zone) = (take_number(value)? as i64, value.split_off(..2)?);
                self.logs.insert(key.into(), LogEntry { id, seconds, message: take_text(value)?.into() });
            }
            Some(())
        })
    }
}

/// The full name of the current branch, which is empty if there is none. `None` if the git directory has no reftables.
pub(super) fn branch(git_directory: &Path) -> Option<Vec<u8>> {
    match Tables::read(git_directory).ok()??.references.remove(&b"HEAD"[..])? {
        RefTarget::Symbolic(branch) => Some(branch),
        RefTarget::Object(_) => Some(Vec::new()),
    }
}
