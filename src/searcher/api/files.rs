//! Lists the files that a search would read.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;

use super::operand::{Operand, Target};
use super::statistics::Statistics;
use crate::error::{Error, SearchError};
use crate::index::{Walks, Wanted};
use crate::pipeline::workers::Workers;
use crate::request::{Request, SortKey};
use crate::searcher::merge::total::TotalLimit;
use crate::searcher::open::file_order;
use crate::sys::path_of;
use crate::walk::{self, Entry, Paths, Unreadable};

/// The path of a file that was listed.
#[derive(Clone, Copy, Debug)]
pub struct FilePath<'a>(&'a [u8]);

impl<'a> FilePath<'a> {
    /// The operand and the names below it, with `/` between them on every system.
    #[doc(hidden)]
    pub fn as_bytes(self) -> &'a [u8] {
        self.0
    }

    /// The path as the system writes it.
    pub fn to_path(self) -> Cow<'a, Path> {
        path_of(self.0)
    }
}

/// Some files in order, with the errors for what could not be listed among them.
pub type FileBatch<'a> = Vec<Result<FilePath<'a>, SearchError>>;

/// Calls `receive` with the files that a request would search, as soon as they are found, until it breaks.
/// A watcher spares the walk. The request needs no needle.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let mut paths = Vec::new();
/// ssearch::list_files(&ssearch::Request::default(), ["examples"], |batch| {
///     paths.extend(batch.into_iter().flatten().map(|file| file.to_path().into_owned()));
///     ControlFlow::Continue(())
/// })?;
/// assert!(paths.iter().any(|path| path.ends_with("todos.rs")));
/// # Ok::<(), ssearch::Error>(())
/// ```
pub fn list_files(
    request: &Request,
    operands: impl IntoIterator<Item = impl Into<Operand>>,
    mut receive: impl FnMut(Vec<Result<FilePath, SearchError>>) -> ControlFlow<()> + Send,
) -> Result<Statistics, Error> {
    let mut total = TotalLimit::new(request.max_total.unwrap_or(u64::MAX));
    let mut receive = |mut batch: FileBatch| {
        batch.retain(|file| file.as_ref().map_or(true, |file| total.admits(file.0)));
        receive(batch)
    };
    let rules = request.files.rules(&request.listener)?;
    let mut rules = walk::Rules { loops_fail: request.policy.loops_fail, ..rules };
    let walks = Walks::default();
    let workers = &Workers::new(request.tuning.threads);
    let locator = request.locator();
    let root = |operand: Operand| match operand.0 {
        Target::Stdin(label) | Target::Reader(label, _) => Some(Entry::known(&label, crate::sys::FileKind::Live)),
        Target::Entry(mut entry) => {
            entry.kind = entry.metadata().ok().map(|metadata| metadata.kind);
            if entry.is_directory() {
                // Without a watcher's word, the walk finds the same files.
                let reason = locator.skip_unchanged(&mut entry, &rules, Wanted::All).err();
                walks.start(&entry.path, reason, Vec::new());
                let below = if rules.stays_on_file_system { Vec::new() } else { locator.watched_below(&entry) };
                for path in below {
                    let mut root = Entry::known(&path, crate::sys::FileKind::Directory);
                    let _ = locator.skip_unchanged(&mut root, &rules, Wanted::All);
                    rules.restricted.extend(root.subtree.map(|subtree| (path, subtree)));
                }
            }
            rules.takes_named(&entry).then_some(entry)
        }
    };
    let roots = Vec::from_iter(operands.into_iter().map(Into::into).filter_map(root));

    let rules = &rules;
    if let Some(order) = request.sort.filter(|sort| sort.key() != SortKey::Time) {
        let timed = |file: &Entry| Ok((file_order::time_of(order, &file.path), file.path.to_vec()));
        let mut batch = FileBatch::new();
        let found = roots.iter().flat_map(|root| walk::map_files(root, rules, workers, timed));
        let mut files =
            Vec::from_iter(found.filter_map(|file| file.map_err(|problem| batch.push(Err(problem.into()))).ok()));
        file_order::apply(order, &mut files, |path| path);
        batch.extend(files.iter().map(|(_, path)| Ok(FilePath(path))));
        let _ = receive(batch);
    } else {
        walk::walk_files(
            roots,
            rules,
            workers,
            |files| {
                files.first().inspect(|first| walks.add(&first.path, files.len()));
                Paths::of(files.iter().map(|file| &file.path[..]))
            },
            |runs| {
                let (runs, errors): (Vec<Paths>, Vec<_>) = runs
                    .into_iter()
                    .map(|run| run.map_or_else(|problem| (Paths::default(), Some(problem)), |paths| (paths, None)))
                    .unzip();
                let mut batch = FileBatch::with_capacity(runs.iter().map(Paths::len).sum());
                for (paths, error) in runs.iter().zip(errors) {
                    batch.extend(
                        (0..paths.len())
                            .map(|number| Ok(FilePath(paths.get(number))))
                            .chain(error.map(|problem: Unreadable| Err(problem.into()))),
                    );
                }
                receive(batch)
            },
        );
    }
    // A file that a watcher has listed was counted too, so only the walks that had none can tell of their size.
    let walks = walks.finish().into_iter().filter(|walk| walk.reason.is_some()).collect();
    Ok(Statistics { left_out: total.left_out, walks, ..Statistics::default() })
}
