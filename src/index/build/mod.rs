//! Builds an index, or brings one up to date.

mod compressed;
mod growth;
mod layout;
mod listing;
mod update;

use std::io;
use std::path::{Path, PathBuf};

use self::layout::Earlier;
pub(super) use self::listing::Tree;
use self::update::Update;
use super::store::{BuildSettings, FileRecord, Generation, Header, Index, IndexDirectory, Locked, UpdatePolicy};
use super::{BuildOptions, IndexKind, IndexSpec, texts, zone_map};
use crate::Setting;
use crate::error::SearchError;
use crate::listener::{Listener, WarningKind};
use crate::pipeline::workers::{self, Workers};
use crate::sys::bytes_of;
use crate::walk::Rules;

/// One build.
pub(super) struct BuildJob<'a> {
    pub options: &'a BuildOptions,
    pub rules: &'a Rules,
    /// Files that are still being written. If they have changed, they are left for searches to read.
    pub postponed: &'a foldhash::HashSet<Vec<u8>>,
    /// Files that are read again even if their versions are the same, as they are on tmpfs after a store through a mapping.
    pub rewritten: &'a foldhash::HashSet<Vec<u8>>,
    /// A function that is told of a new catalogue before any search can open that.
    pub before_publishing: &'a dyn Fn(Generation),
}

/// What a build has made.
#[derive(Debug)]
#[non_exhaustive]
pub struct BuildSummary {
    /// The index's kind and parameters.
    #[doc(hidden)]
    pub spec: IndexSpec,
    /// How many files it lists.
    pub files: usize,
    /// The size of the listed files.
    #[doc(hidden)]
    pub data_bytes: u64,
    /// How much of them this build had to read.
    #[doc(hidden)]
    pub read_bytes: u64,
    /// The index's own size.
    #[doc(hidden)]
    pub index_bytes: u64,
    /// What could not be read. It is not covered, so every search tries it again.
    pub errors: Vec<SearchError>,
}

impl BuildOptions {
    fn spec(&self, earlier: Option<IndexSpec>) -> IndexSpec {
        match (self.kind, earlier) {
            (_, Some(IndexSpec::Ngram { gram })) => IndexSpec::Ngram { gram: self.gram.unwrap_or(gram) },
            (_, Some(IndexSpec::Words { language })) => {
                IndexSpec::Words { language: self.language.unwrap_or(language) }
            }
            (IndexKind::Ngram, _) => IndexSpec::Ngram { gram: self.gram.unwrap_or(IndexSpec::DEFAULT_GRAM) },
            (IndexKind::Suffix, _) => IndexSpec::Suffix,
            (IndexKind::Words, _) => IndexSpec::Words { language: self.language.unwrap_or_default() },
        }
    }
}

pub(super) fn build(index_directory: &IndexDirectory, path: &Path, options: &BuildOptions) -> io::Result<BuildSummary> {
    let none = &Default::default();
    let request =
        &BuildJob { options, rules: &options.rules()?, postponed: none, rewritten: none, before_publishing: &|_| {} };
    let root = root_of(path)?;
    build_locked(index_directory, &lock(index_directory, &root, &options.listener)?, &root, request, |_| {})
}

/// The canonical form of a path, if it can be indexed.
pub(super) fn root_of(path: &Path) -> io::Result<PathBuf> {
    let root = path.canonicalize()?;
    if root.is_dir() || root.is_file() {
        Ok(root)
    } else {
        Err(io::Error::other("only regular files and directories can be indexed"))
    }
}

fn write_error(index_directory: &IndexDirectory, error: &io::Error) -> io::Error {
    let is_forbidden = matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem);
    let remedy = format!("; give a writable {}, or run this outside the sandbox", Setting::IndexDirectory);
    let remedy = if is_forbidden { &remedy } else { "" };
    io::Error::other(format!(
        "cannot write the index in {}: {}{remedy}",
        index_directory.path().display(),
        crate::sys::describe(error)
    ))
}

pub(super) fn lock(index_directory: &IndexDirectory, root: &Path, listener: &Listener) -> io::Result<Locked> {
    let announce = || listener.warn(WarningKind::Waiting, &bytes_of(root), "waiting for another build of its index");
    index_directory.sweep();
    let locked = index_directory.folder(root).lock(announce).map_err(|error| write_error(index_directory, &error))?;
    locked.sweep();
    Ok(locked)
}

/// `on_listed` sees the tree before any of its files is read.
pub(super) fn build_locked(
    index_directory: &IndexDirectory,
    locked: &Locked,
    root: &Path,
    request: &BuildJob,
    on_listed: impl FnOnce(&Tree) + Send,
) -> io::Result<BuildSummary> {
    let workers =
        Workers::new(Some(workers::count(request.options.threads).min(request.options.kind.build_limits().threads)));
    let tree = Tree::walk(root, request.rules, index_directory, &workers);
    on_listed(&tree);
    update(locked, tree, request, &workers).map_err(|error| write_error(index_directory, &error))
}

fn update(locked: &Locked, tree: Tree, request: &BuildJob, workers: &Workers) -> io::Result<BuildSummary> {
    let Tree { root, mut files, undated, coverage, unreadable, .. } = tree;
    let index = Index::open(&locked.folder, request.options.kind).ok();
    let known = index.as_ref().map(|index| &index.catalogue.header);
    let spec = request.options.spec(known.map(|header| header.spec));
    let kept = known.map(|header| header.update_policy).unwrap_or_default();
    let update_policy = UpdatePolicy {
        is_append_only: request.options.update_policy().is_append_only || kept.is_append_only,
        decompresses: request.options.update_policy().decompresses || kept.decompresses,
        keeps_documents: request.options.documents || kept.keeps_documents,
    };
    let header = Header::new(spec, bytes_of(&root).into_owned(), coverage, update_policy);

    let mut earlier = index
        .as_ref()
        .filter(|index| header.continues(&index.catalogue.header))
        .and_then(|index| Earlier::read(index, workers));
    let earlier_files = earlier.as_ref().map(|earlier| earlier.files.clone());
    let mut segments = Vec::new();
    if let Some(earlier) = &mut earlier {
        if update_policy.is_append_only {
            growth::follow(&root, &files, earlier);
        }
        let is_rewritten = |file: &FileRecord| request.rewritten.contains(&file.path) && !update_policy.is_append_only;
        earlier.files.retain(|file| !undated.contains(&file.path) && !is_rewritten(file));
        segments = layout::reuse(&mut files, earlier, &request.options.kind.build_limits());
    }

    let mut update = Update {
        locked,
        root: &root,
        header: &header,
        earlier: index.as_ref(),
        progress: &request.options.progress,
        postponed: request.postponed,
        workers,
        files,
        segments,
        unreadable,
    };
    let read_bytes = update.run()?;
    let Update { files, segments, unreadable, .. } = update;
    if request.options.kind == IndexKind::Ngram {
        let rewritten =
            files.iter().filter(|file| request.rewritten.contains(&file.path) && !update_policy.is_append_only);
        let inodes = foldhash::HashSet::from_iter(rewritten.map(|file| file.version.inode));
        locked.remove_zone_maps(|inode| inodes.contains(&inode));
        zone_map::update(locked, &root, &files, workers)?;
    }
    if update_policy.keeps_documents {
        let rewritten = request.rewritten;
        texts::update(locked, &root, &files, |file| rewritten.contains(&file.path), workers)?;
    }
    let is_same = index
        .as_ref()
        .is_some_and(|index| (&index.catalogue.header, &index.catalogue.segments) == (&header, &segments));
    if !is_same || earlier_files.is_none_or(|earlier| earlier != files) {
        locked.publish(&header, &segments, &files, request.before_publishing)?;
    }
    let BuildOptions { kind, origin, is_attached, files: filter, .. } = request.options;
    locked.save_settings(
        *kind,
        &BuildSettings { root: header.root.clone(), origin: *origin, is_attached: *is_attached, files: filter.clone() },
    )?;
    Ok(BuildSummary {
        spec,
        files: files.len(),
        data_bytes: files.iter().map(FileRecord::text_size).sum(),
        read_bytes,
        index_bytes: Index::open(&locked.folder, request.options.kind).map_or(0, |index| index.size()),
        errors: unreadable.into_iter().map(SearchError::from).collect(),
    })
}
