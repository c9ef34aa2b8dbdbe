//! A repository's branches, tags and other references, however they are stored.

use std::io;
use std::path::Path;

use bstr::ByteSlice;
use gix_hash::ObjectId;
use gix_ref::file::Store;

use super::errors::unreadable;
use super::reftable::{LogEntry, RefTarget, Tables};

/// Git follows no more symbolic references in a row.
const MAX_LINKS: usize = 5;

pub(super) enum References {
    Files(Box<Store>),
    Tables(Tables),
}

fn failure(error: impl std::fmt::Display) -> io::Error {
    unreadable("references")(&error)
}

impl References {
    pub fn open(own: &Path, common: &Path, hash: gix_hash::Kind) -> io::Result<Self> {
        let Some(mut tables) = Tables::read(common)? else {
            let store = match own == common {
                true => Store::at(own.into(), hash),
                false => Store::for_linked_worktree(own.into(), common.into(), hash),
            };
            return Ok(Self::Files(store.into()));
        };
        if own != common {
            // A linked work tree has its own HEAD, in tables of its own.
            let mut linked = Tables::read(own)?.unwrap_or_default();
            tables.logs.retain(|key, _| key.starts_with(b"refs/"));
            tables.logs.append(&mut linked.logs);
            tables.references.append(&mut linked.references);
        }
        Ok(Self::Tables(tables))
    }

    fn target(&self, name: &[u8]) -> io::Result<Option<RefTarget>> {
        let store = match self {
            Self::Files(store) => store,
            Self::Tables(tables) => return Ok(tables.references.get(name).cloned()),
        };
        let is_full = name.starts_with(b"refs/") || name.iter().all(|&byte| byte.is_ascii_uppercase() || byte == b'_');
        let Some(Ok(partial)) = is_full.then(|| <&gix_ref::PartialNameRef>::try_from(name.as_bstr())) else {
            return Ok(None);
        };
        let found = store.try_find(partial).map_err(failure)?.filter(|found| found.name.as_bstr() == name);
        Ok(found.map(|found| match found.target {
            gix_ref::Target::Object(id) => RefTarget::Object(id),
            gix_ref::Target::Symbolic(name) => RefTarget::Symbolic(name.as_bstr().to_vec()),
        }))
    }

    /// The last reference that a full name leads to, and its object unless it has none yet.
    pub fn follow(&self, name: &[u8]) -> io::Result<(Vec<u8>, Option<ObjectId>)> {
        let mut name = name.to_vec();
        for _ in 0..=MAX_LINKS {
            match self.target(&name)? {
                Some(RefTarget::Symbolic(next)) => name = next,
                Some(RefTarget::Object(id)) => return Ok((name, Some(id))),
                None => return Ok((name, None)),
            }
        }
        Err(failure(format_args!("{} leads to itself", name.as_bstr())))
    }

    /// The full name and the object of what a user means by a name, by git's order of places to look.
    pub fn find(&self, name: &[u8]) -> io::Result<Option<(Vec<u8>, ObjectId)>> {
        let places = ["", "refs/", "refs/tags/", "refs/heads/", "refs/remotes/"].map(|prefix| (prefix, ""));
        for (prefix, suffix) in places.into_iter().chain([("refs/remotes/", "/HEAD")]) {
            let full = [prefix.as_bytes(), name, suffix.as_bytes()].concat();
            if let (_, Some(id)) = self.follow(&full)? {
                return Ok(Some((full, id)));
            }
        }
        Ok(None)
    }

    /// The full names of those below `refs/`, in order.
    pub fn names(&self) -> io::Result<Vec<Vec<u8>>> {
        match self {
            Self::Tables(tables) => {
                Ok(tables.references.keys().filter(|name| name.starts_with(b"refs/")).cloned().collect())
            }
            Self::Files(store) => {
                let listing = store.iter().map_err(failure)?;
                listing.all()?.map(|found| Ok(found.map_err(failure)?.name.as_bstr().to_vec())).collect()
            }
        }
    }

    /// The changes of a reference, the newest first.
    pub fn log(&self, name: &[u8]) -> io::Result<Vec<LogEntry>> {
        let store = match self {
            Self::Files(store) => store,
            Self::Tables(Tables { logs, .. }) => {
                let own = logs.range([name, b"\0"].concat()..[name, b"\x01"].concat());
                return Ok(own.map(|(_, entry)| entry.clone()).collect());
            }
        };
        let mut text = Vec::new();
        let lines = store.reflog_iter(name.as_bstr(), &mut text).map_err(failure)?.into_iter().flatten();
        let entry = |line: gix_ref::file::log::LineRef| LogEntry {
            id: line.new_oid(),
            seconds: line.signature.seconds(),
            message: line.message.to_vec(),
        };
        let mut entries: Vec<_> = lines.map(|line| line.map(entry).map_err(failure)).collect::<io::Result<_>>()?;
        entries.reverse();
        Ok(entries)
    }
}
