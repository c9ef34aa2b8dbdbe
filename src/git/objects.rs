//! A repository's objects, loose and packed.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::PathBuf;
use std::sync::Arc;

use bstr::ByteSlice;
use flate2::bufread::ZlibDecoder;
use flate2::{Decompress, FlushDecompress, Status};
use foldhash::HashMap;
use gix_hash::{ObjectId, Prefix};
use gix_object::Kind;
use gix_pack::data::entry::Header;
use thread_local::ThreadLocal;

use super::delta::{self, Delta};
use super::errors::unreadable;
use crate::contain::contain;

const MAX_OBJECT_BYTES: usize = 1 << 30;
/// Git makes no longer chain of deltas, so this also ends one that is circular.
const MAX_DELTAS: usize = 4095;
/// What the deltas of one chain may make in all.
const MAX_REBUILT_BYTES: u64 = 16 << 30;
/// The caches of all threads hold about this much, and that of one no more than `CACHE_BYTES`.
const ALL_CACHES_BYTES: usize = 128 << 20;
const CACHE_BYTES: usize = 24 << 20;

#[derive(Clone)]
pub(crate) struct Object {
    pub kind: Kind,
    pub data: Arc<Vec<u8>>,
}

impl Object {
    pub(super) fn into_data(self, id: ObjectId, kind: Kind) -> io::Result<Arc<Vec<u8>>> {
        if self.kind == kind { Ok(self.data) } else { Err(io::Error::other(format!("git's object {id} is no {kind}"))) }
    }
}

/// Where an object is stored.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Location {
    Packed { pack: usize, offset: u64 },
    Loose(ObjectId),
}

struct Pack {
    index: gix_pack::index::File,
    data: gix_pack::data::File,
}

impl Pack {
    fn compressed(&self, entry: &gix_pack::data::Entry) -> io::Result<&[u8]> {
        self.data.entry_slice(entry.data_offset..self.data.pack_end() as u64).ok_or_else(damaged)
    }
}

/// The objects that a thread has used last. When the newer half is full, the older is dropped.
#[derive(Default)]
struct Cache {
    newer: HashMap<Location, Object>,
    older: HashMap<Location, Object>,
    newer_bytes: usize,
    capacity: usize,
}

impl Cache {
    fn get(&mut self, location: Location) -> Option<Object> {
        self.newer.get(&location).cloned().or_else(|| {
            let object = self.older.remove(&location)?;
            Some(self.keep(location, object))
        })
    }

    fn forget(&mut self, location: Location) {
        let object = self.newer.remove(&location);
        self.newer_bytes -= object.map_or(0, |object| object.data.len());
    }

    fn keep(&mut self, location: Location, object: Object) -> Object {
        if self.newer_bytes > self.capacity / 2 {
            std::mem::swap(&mut self.newer, &mut self.older);
            self.newer.clear();
            self.newer_bytes = 0;
        }
        self.newer_bytes += object.data.len() + size_of::<(Location, Object, Vec<u8>)>();
        self.newer.insert(location, object.clone());
        object
    }
}

struct Reader {
    inflater: Decompress,
    cache: Cache,
}

impl Reader {
    fn inflate(&mut self, pack: &Pack, entry: &gix_pack::data::Entry) -> io::Result<Vec<u8>> {
        // The inflater's fast loop needs room for the longest match.
        const SPARE_BYTES: usize = 264;
        let size = within_limit(entry.decompressed_size)?;
        let mut data = Vec::new();
        data.try_reserve_exact(size + SPARE_BYTES)?;
        self.inflater.reset(true);
        let compressed = pack.compressed(entry)?;
        let compressed = &compressed[..compressed.len().min(u32::MAX as usize)];
        match self.inflater.decompress_vec(compressed, &mut data, FlushDecompress::Finish) {
            Ok(Status::StreamEnd) if data.len() == size => Ok(data),
            _ => Err(damaged()),
        }
    }
}

fn damaged() -> io::Error {
    io::Error::other("is damaged")
}

fn within_limit(size: u64) -> io::Result<usize> {
    let size = usize::try_from(size).ok().filter(|&size| size <= MAX_OBJECT_BYTES);
    size.ok_or_else(|| io::Error::other("is over the limit of 1 GiB"))
}

/// A loose object whose header has been read.
struct Loose {
    kind: Kind,
    size: u64,
    content: BufReader<ZlibDecoder<BufReader<File>>>,
}

pub(crate) struct Objects {
    /// The repository's own, and then its alternates.
    directories: Vec<PathBuf>,
    packs: Vec<Pack>,
    pub(super) hash: gix_hash::Kind,
    readers: ThreadLocal<RefCell<Reader>>,
    cache_bytes: usize,
}

impl Objects {
    pub(super) fn open(mut directories: Vec<PathBuf>, hash: gix_hash::Kind, threads: usize) -> io::Result<Self> {
        for own in directories.clone() {
            let alternates = gix_odb::alternate::resolve(own, &std::env::current_dir()?);
            directories.extend(alternates.map_err(|error| unreadable("list of alternates")(&error))?);
        }
        let files = directories.iter().flat_map(|directory| fs::read_dir(directory.join("pack"))).flatten().flatten();
        let is_index = |path: &PathBuf| {
            path.extension() == Some("idx".as_ref()) && path.is_file() && path.with_extension("pack").is_file()
        };
        let open = |path: PathBuf| {
            let pack = contain(|| {
                let index = gix_pack::index::File::at(&path, hash).ok()?;
                Some(Pack { index, data: gix_pack::data::File::at(path.with_extension("pack"), hash).ok()? })
            });
            pack.flatten().ok_or_else(|| unreadable("pack")(&path.display()))
        };
        let mut packs: Vec<Pack> =
            files.map(|file| file.path()).filter(is_index).map(open).collect::<Result<_, _>>()?;
        packs.sort_by_key(|pack| std::cmp::Reverse(pack.index.num_objects()));
        let cache_bytes = CACHE_BYTES.min(ALL_CACHES_BYTES / threads);
        Ok(Self { directories, packs, hash, readers: ThreadLocal::new(), cache_bytes })
    }

    /// An object that is in no pack is taken to be loose.
    pub(super) fn locate(&self, id: ObjectId) -> Location {
        let in_pack = |(pack, Pack { index, .. }): (usize, &Pack)| {
            Some(Location::Packed { pack, offset: index.pack_offset_at_index(index.lookup(id)?) })
        };
        contain(|| self.packs.iter().enumerate().find_map(in_pack)).flatten().unwrap_or(Location::Loose(id))
    }

    /// The objects whose hashes start so.
    pub(super) fn with_prefix(&self, prefix: Prefix) -> std::collections::BTreeSet<ObjectId> {
        let packed = self.packs.iter().flat_map(|Pack { index, .. }| {
            let mut found = 0..0;
            index.lookup_prefix(prefix, Some(&mut found));
            found.map(|entry| index.oid_at_index(entry).to_owned())
        });
        let first = prefix.as_oid().to_hex_with_len(2).to_string();
        let files = self.directories.iter().flat_map(|directory| fs::read_dir(directory.join(&first))).flatten();
        let loose = files
            .flatten()
            .flat_map(|file| ObjectId::from_hex(&[first.as_bytes(), file.file_name().as_encoded_bytes()].concat()));
        packed.chain(loose.filter(|id| id.kind() == self.hash && prefix.cmp_oid(id).is_eq())).collect()
    }

    fn open_loose(&self, id: ObjectId) -> io::Result<Loose> {
        let name = id.to_string();
        let mut paths = self.directories.iter().map(|directory| directory.join(&name[..2]).join(&name[2..]));
        let path = paths.find(|path| path.is_file()).ok_or_else(|| io::Error::other("is missing"))?;
        let file = File::open(path).map_err(|error| io::Error::other(format!("cannot be opened ({error})")))?;
        let mut content = BufReader::new(ZlibDecoder::new(BufReader::new(file)));
        let mut header = Vec::new();
        (&mut content).take(32).read_until(0, &mut header).map_err(|_| damaged())?;
        let parsed = header.strip_suffix(b"\0").and_then(|header| {
            let (kind, size) = header.split_once_str(" ")?;
            Kind::from_bytes(kind).ok().zip(size.to_str().ok()?.parse().ok())
        });
        parsed.map(|(kind, size)| Loose { kind, size, content }).ok_or_else(damaged)
    }

    fn read_loose(&self, id: ObjectId) -> io::Result<Object> {
        let Loose { kind, size, content } = self.open_loose(id)?;
        let mut data = Vec::new();
        data.try_reserve_exact(within_limit(size)?)?;
        match content.take(size + 1).read_to_end(&mut data) {
            Ok(length) if length as u64 == size => Ok(Object { kind, data: data.into() }),
            _ => Err(damaged()),
        }
    }

    fn base_of_entry(&self, pack: usize, entry: &gix_pack::data::Entry) -> Option<Location> {
        match entry.header {
            Header::OfsDelta { base_distance } => {
                entry.checked_base_pack_offset(base_distance).map(|offset| Location::Packed { pack, offset })
            }
            Header::RefDelta { base_id } => Some(self.locate(base_id)),
            _ => None,
        }
    }

    /// What an object is a delta of, if it is one.
    pub(super) fn base_of(&self, location: Location) -> Option<Location> {
        let Location::Packed { pack, offset } = location else { return None };
        self.base_of_entry(pack, &contain(|| self.packs[pack].data.entry(offset).ok())??)
    }

    /// Follows an object's deltas down to a base that is cached or stored whole, and applies them from there. Gives the
    /// last one too.
    fn rebuild(&self, mut location: Location, reader: &mut Reader) -> io::Result<(Object, Option<Delta>)> {
        let mut deltas = Vec::new();
        let mut object = loop {
            let (number, offset) = match (reader.cache.get(location), location) {
                (Some(object), _) => break object,
                (None, Location::Loose(id)) => break reader.cache.keep(location, self.read_loose(id)?),
                (None, Location::Packed { pack, offset }) => (pack, offset),
            };
            let pack = &self.packs[number];
            let entry = pack.data.entry(offset).map_err(|_| damaged())?;
            if let Some(kind) = entry.header.as_kind() {
                let data = reader.inflate(pack, &entry)?.into();
                break reader.cache.keep(location, Object { kind, data });
            } else if deltas.len() > MAX_DELTAS {
                return Err(io::Error::other("has a chain of deltas that is circular, or deeper than git makes"));
            }
            let base = self.base_of_entry(number, &entry).ok_or_else(damaged)?;
            deltas.push((std::mem::replace(&mut location, base), pack, entry));
        };
        let (mut rebuilt, mut last) = (0, None);
        for (location, pack, entry) in deltas.into_iter().rev() {
            let delta = reader.inflate(pack, &entry)?;
            let data = delta::apply(&object.data, &delta, MAX_OBJECT_BYTES);
            let data = data.ok_or_else(|| io::Error::other("is damaged, or over the limit of 1 GiB"))?;
            rebuilt += (data.len() + delta.len()) as u64;
            if rebuilt > MAX_REBUILT_BYTES {
                return Err(io::Error::other("has deltas that make more than 16 GiB"));
            }
            object = reader.cache.keep(location, Object { data: data.into(), ..object });
            last = Some(Delta(delta));
        }
        Ok((object, last))
    }

    /// Frees an object that this thread will not need again, so that the next one gets memory that is in the CPU's cache.
    pub(super) fn forget(&self, location: Location) {
        self.readers.get().inspect(|reader| reader.borrow_mut().cache.forget(location));
    }

    pub(super) fn read_at(&self, id: ObjectId, location: Location) -> io::Result<(Object, Option<Delta>)> {
        let reader = self.readers.get_or(|| {
            let cache = Cache { capacity: self.cache_bytes, ..Cache::default() };
            Reader { inflater: Decompress::new(true), cache }.into()
        });
        let object = contain(|| self.rebuild(location, &mut reader.borrow_mut())).unwrap_or_else(|| Err(damaged()));
        object.map_err(|cause| io::Error::other(format!("git's object {id} {cause}")))
    }

    pub(super) fn read_any(&self, id: ObjectId) -> io::Result<Object> {
        self.read_at(id, self.locate(id)).map(|(object, _)| object)
    }

    pub(super) fn read(&self, id: ObjectId, kind: Kind) -> io::Result<Arc<Vec<u8>>> {
        self.read_any(id)?.into_data(id, kind)
    }

    /// A blob that is wanted once, and so is not cached.
    pub fn blob(&self, id: ObjectId) -> io::Result<Arc<Vec<u8>>> {
        let location = self.locate(id);
        let (object, _) = self.read_at(id, location)?;
        self.forget(location);
        object.into_data(id, Kind::Blob)
    }

    pub(super) fn head_if_large(&self, location: Location, length: usize) -> Option<Vec<u8>> {
        let is_large = |size: u64| size > 32 * length as u64;
        let content: Box<dyn Read> = match location {
            Location::Loose(id) => Box::new(self.open_loose(id).ok().filter(|loose| is_large(loose.size))?.content),
            Location::Packed { pack, offset } => {
                let pack = &self.packs[pack];
                let entry = contain(|| pack.data.entry(offset).ok())??;
                (entry.header.is_base() && is_large(entry.decompressed_size)).then_some(())?;
                Box::new(ZlibDecoder::new(pack.compressed(&entry).ok()?))
            }
        };
        let mut head = Vec::new();
        content.take(length as u64).read_to_end(&mut head).ok().map(|_| head)
    }
}
