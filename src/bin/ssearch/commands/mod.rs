//! One module for each thing that the command can be asked to do.

mod edit;
mod files;
mod indexes;
mod man;
mod manual;
mod search;
mod watch;
mod words;

use anyhow::Result;
use ssearch::ranking::Words;

use crate::flags::{Invocation, Task};
use crate::output::Exit;

pub(crate) fn run(invocation: Invocation) -> Result<Exit> {
    // The end of the process frees a long list of needles sooner than dropping it would.
    let invocation = &*Box::leak(Box::new(invocation));
    let blame = |error| invocation.origins.blame(&invocation.request, error);
    match &invocation.task {
        Task::Search => search::run(invocation).map_err(blame),
        Task::Edit(mode) => edit::run(invocation, *mode).map_err(blame),
        Task::Explain => search::explain(invocation).map_err(blame),
        Task::Compare => search::compare(invocation).map_err(blame),
        Task::Files => files::list(invocation),
        Task::TypeList => files::types(invocation),
        Task::Words(query) => words::run(invocation, Words::Query(query.as_encoded_bytes())),
        Task::Terms(words) => words::run(invocation, Words::Any(words.as_encoded_bytes())),
        Task::BuildIndex(kind) => indexes::build(invocation, *kind),
        Task::Watch if invocation.stays_attached => watch::attached(invocation),
        Task::Watch => watch::detached(invocation),
        Task::Unwatch => indexes::unwatch(invocation),
        Task::UnwatchAll => indexes::unwatch_all(invocation),
        Task::PruneIndexes => indexes::prune(invocation),
        Task::IndexInfo => indexes::describe(invocation),
        Task::DropIndex => indexes::drop(invocation),
        Task::Manual(manual) => manual::print(manual),
    }
}
