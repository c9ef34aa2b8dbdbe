//! Turns a git repository into texts for the scan: the files of a revision, or the lines that commits changed.

mod bag;
mod changed;
mod history;
mod paths;

use std::sync::Arc;

pub(crate) use self::changed::{BaseCommit, ChangedLines};
use self::paths::PathChoice;
use super::text::{Text, TextInput, TextOrigin};
use crate::error::SearchError;
use crate::git::{ChangedFile, Repository};
use crate::input::Places;
use crate::searcher::api::operand::Target;
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::scan::Observers;

/// Searches some texts, and reports their results in order.
type ScanTexts<'a> = &'a dyn Fn(Vec<TextInput>) -> Result<(), SearchError>;

pub(crate) fn search(
    compiled: &Compiled,
    operands: &[Target],
    observers: &Observers,
    scan: ScanTexts,
) -> Result<(), SearchError> {
    let config = &compiled.config;
    let repository = Arc::new(Repository::open(compiled.workers.count()).map_err(SearchError::Repository)?);
    let paths = PathChoice::new(&repository, operands, &config.walk).map_err(SearchError::Repository)?;
    if config.request.git.history {
        return history::search(compiled, &repository, &paths, observers, scan);
    }
    let commits: Result<Vec<_>, _> = config.request.git.revisions.iter().map(|text| repository.commits(text)).collect();
    let max_size = config.walk.max_file_size.unwrap_or(u64::MAX);
    for commit in commits.map_err(SearchError::Repository)?.iter().flatten().take_while(|_| !observers.is_over()) {
        let input = |ChangedFile { path, versions }| {
            let (repository, blob) = (Arc::clone(&repository), versions[0]);
            let load = move || {
                let bytes = blob.map(|blob| repository.objects.blob(blob)).transpose()?;
                let bytes = bytes.filter(|bytes| bytes.len() as u64 <= max_size);
                Ok(bytes.map(|bytes| Text { bytes, origin: TextOrigin::Stored, places: Places::default() }))
            };
            TextInput {
                path: [&commit.name[..], b":", &paths.shown(&path)].concat(),
                commit: None,
                load: Box::new(load),
            }
        };
        let files = repository
            .node(commit.id)
            .and_then(|node| repository.objects.changed_files(node.tree, &[], &|path, kind| paths.takes(path, kind)));
        scan(match files {
            Ok(files) => files.into_iter().map(input).collect(),
            Err(error) => vec![TextInput::failed(commit.name.clone(), error)],
        })?;
    }
    Ok(())
}
