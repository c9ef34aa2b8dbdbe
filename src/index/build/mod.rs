//! Builds an index, or brings one up to date.

mod growth;
mod layout;
mod packed;
mod survey;
mod update;

use std::io;
use std::path::Path;

use indicatif::ProgressBar;

use self::layout::Earlier;
pub(super) use self::survey::Tree;
use self::update::Update;
use super::store::{FileRecord, Header, Home, Index, Locked, Upkeep};
use super::{Design, Kind};
use crate::sys::bytes_of;
use crate::walk::{Rules, Unreadable};
use crate::words::Language;
use crate::workers::Workers;

/// What to build. A parameter that is left out keeps the value that the index has.
pub(crate) struct Request<'a> {
    pub kind: Kind,
    pub gram: Option<usize>,
    pub language: Option<Language>,
    pub upkeep: Upkeep,
    pub rules: &'a Rules,
    pub threads: usize,
    pub progress: ProgressBar,
}

pub(crate) struct Summary {
    pub design: Design,
    pub files: usize,
    pub data_bytes: u64,
    pub read_bytes: u64,
    pub index_bytes: u64,
    /// These are not covered, so every search tries them again.
    pub unreadable: Vec<Unreadable>,
}

impl Request<'_> {
    fn design(&self, earlier: Option<Design>) -> Design {
        match (self.kind, earlier) {
            (_, Some(Design::Ngram { gram })) => Design::Ngram { gram: self.gram.unwrap_or(gram) },
            (_, Some(Design::Words { language })) => Design::Words { language: self.language.unwrap_or(language) },
            (Kind::Ngram, _) => Design::Ngram { gram: self.gram.unwrap_or(Design::DEFAULT_GRAM) },
            (Kind::Suffix, _) => Design::Suffix,
            (Kind::Words, _) => Design::Words { language: self.language.unwrap_or_default() },
        }
    }
}

pub(crate) fn build(home: &Home, path: &Path, request: &Request) -> io::Result<Summary> {
    let root = path.canonicalize()?;
    if !root.is_dir() && !root.is_file() {
        return Err(io::Error::other("only regular files and directories can be indexed"));
    }
    let in_home = |error: io::Error| {
        let cause = crate::sys::describe(&error);
        io::Error::other(format!("cannot write the index in {}: {cause}", home.path().display()))
    };
    home.sweep();
    let locked = home.folder(&root).lock().map_err(in_home)?;
    locked.sweep();
    let threads = request.threads.min(request.kind.appetite().threads);
    Workers::new(threads)
        .run(|| update(&locked, Tree::walk(&root, request.rules, home), request, threads))
        .map_err(in_home)
}

fn update(locked: &Locked, tree: Tree, request: &Request, threads: usize) -> io::Result<Summary> {
    let Tree { root, mut files, undated, coverage, unreadable } = tree;
    let index = Index::open(&locked.folder, request.kind).ok();
    let known = index.as_ref().map(|index| &index.catalogue.header);
    let (design, kept) =
        (request.design(known.map(|header| header.design)), known.map(|header| header.upkeep).unwrap_or_default());
    let upkeep = Upkeep {
        is_append_only: request.upkeep.is_append_only || kept.is_append_only,
        unpacks: request.upkeep.unpacks || kept.unpacks,
    };
    let header = Header::new(design, bytes_of(&root).into_owned(), coverage, upkeep);

    let mut earlier = index.as_ref().filter(|index| header.continues(&index.catalogue.header)).and_then(Earlier::read);
    let (earlier_files, mut segments) = (earlier.as_ref().map(|earlier| earlier.files.clone()), Vec::new());
    if let Some(earlier) = &mut earlier {
        if upkeep.is_append_only {
            growth::follow(&root, &files, earlier);
        }
        earlier.files.retain(|file| !undated.contains(&file.path));
        segments = layout::reuse(&mut files, earlier, &request.kind.appetite());
    }

    let mut update = Update {
        locked,
        root: &root,
        header: &header,
        earlier: index.as_ref(),
        progress: &request.progress,
        threads,
        files,
        segments,
        unreadable,
    };
    let read_bytes = update.run()?;
    let Update { files, segments, unreadable, .. } = update;
    let is_same = index
        .as_ref()
        .is_some_and(|index| (&index.catalogue.header, &index.catalogue.segments) == (&header, &segments));
    if !is_same || earlier_files.is_none_or(|earlier| earlier != files) {
        locked.publish(&header, &segments, &files)?;
    }
    Ok(Summary {
        design,
        files: files.len(),
        data_bytes: files.iter().map(FileRecord::text_size).sum(),
        read_bytes,
        index_bytes: Index::open(&locked.folder, request.kind).map_or(0, |index| index.size()),
        unreadable,
    })
}
