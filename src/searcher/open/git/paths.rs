//! Which of a repository's paths a search takes, and what results call them.

use std::borrow::Cow;
use std::io;
use std::path::{Component, Path};

use bstr::ByteSlice;

use crate::git::{EntryKind, Repository};
use crate::input::Choice;
use crate::searcher::api::operand::Target;
use crate::sys::path_of;
use crate::walk::Rules;

/// The paths that a search takes. They start at the top of the repository, which is the empty path.
pub(super) struct PathChoice<'a> {
    current_directory: Vec<u8>,
    operands: Vec<Vec<u8>>,
    rules: &'a Rules,
}

/// Follows `relative` from a directory of the repository by the names alone. `None` if that leads out of it.
pub(super) fn joined(directory: &[u8], relative: &Path) -> Option<Vec<u8>> {
    let mut names = Vec::from_iter(directory.split_str("/").filter(|name| !name.is_empty()));
    for component in relative.components() {
        match component {
            Component::Normal(name) => names.push(name.as_encoded_bytes()),
            Component::ParentDir => _ = names.pop()?,
            Component::CurDir => {}
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(bstr::join("/", names))
}

/// The rest of a path that is `directory` itself, or lies below it.
fn below<'p>(directory: &[u8], path: &'p [u8]) -> Option<&'p [u8]> {
    let rest = path.strip_prefix(directory)?;
    if directory.is_empty() || rest.is_empty() { Some(rest) } else { rest.strip_prefix(b"/") }
}

impl<'a> PathChoice<'a> {
    pub fn new(repository: &Repository, operands: &[Target], rules: &'a Rules) -> io::Result<Self> {
        let from_top = |path: &Path| {
            let existing = path.ancestors().find_map(|above| Some((above.canonicalize().ok()?, above)));
            let (real, above) = existing?;
            joined(b"", real.join(path.strip_prefix(above).ok()?).strip_prefix(repository.top.as_ref()?).ok()?)
        };
        let current_directory = from_top(&std::env::current_dir()?).unwrap_or_default();
        let operand = |operand: &Target| {
            let Target::Entry(entry) = operand else {
                return Err(io::Error::other("a stream is no path of a git repository"));
            };
            let path = path_of(&entry.path);
            let found = joined(&current_directory, &path).or_else(|| from_top(&std::path::absolute(&path).ok()?));
            found.ok_or_else(|| io::Error::other(format!("{}: it is outside the git repository", path.display())))
        };
        Ok(Self { operands: operands.iter().map(operand).collect::<io::Result<_>>()?, current_directory, rules })
    }

    pub fn takes(&self, path: &[u8], kind: EntryKind) -> bool {
        self.operands.iter().any(|operand| match (below(operand, path), kind) {
            (None, EntryKind::Tree) => below(path, operand).is_some(),
            (None, _) => false,
            (Some(b""), _) | (Some(_), EntryKind::Tree) => true,
            (Some(rest), _) => {
                let shown = self.shown(path);
                self.rules.max_depth.is_none_or(|most| rest.split_str("/").count() <= most)
                    && self.rules.choose_below(&shown) == Choice::Included
            }
        })
    }

    /// The path from the current directory.
    pub fn shown<'p>(&self, path: &'p [u8]) -> Cow<'p, [u8]> {
        let (mut directory, mut ups) = (&self.current_directory[..], 0);
        loop {
            match below(directory, path).filter(|rest| !rest.is_empty() || directory.is_empty()) {
                Some(rest) if ups == 0 => return rest.into(),
                Some(rest) => return [&b"../".repeat(ups), rest].concat().into(),
                None => (directory, ups) = (&directory[..directory.rfind_byte(b'/').unwrap_or(0)], ups + 1),
            }
        }
    }
}
