//! Decides whether a search goes through an index, and which.

mod candidates;
mod choice;
mod locator;
mod lookup;
mod operand;
mod probe;
mod regions;
mod scope;
mod times;
mod walks;
mod watched;

use std::collections::BTreeSet;
use std::io;
use std::sync::{Arc, Mutex};

pub use self::choice::NoIndex;
pub(crate) use self::choice::{IndexChoice, Obstacle};
pub(crate) use self::locator::Locator;
pub(super) use self::lookup::Lookup;
pub(crate) use self::operand::{Content, FilePlan, IndexedRange, OperandIndex, ReadPlan};
pub(crate) use self::regions::Padding;
pub(super) use self::scope::Scope;
pub(crate) use self::times::RecordQuery;
pub use self::walks::FinishedWalk;
pub(crate) use self::walks::Walks;
pub(crate) use self::watched::Wanted;
use super::Freshness;
use super::{IndexKind, IndexUse};
use crate::input::{Compression, Metadata, ReadOptions};
use crate::matcher::{Folding, RequiredLiterals};
use crate::walk::Entry;

/// A smaller file is scanned in less time than it takes to open an index.
const LEAST_FILE_BYTES: u64 = 1 << 20;

/// So is a smaller one decompressed.
const LEAST_COMPRESSED_BYTES: u64 = 64 << 10;

/// What an index must know of a search.
pub(crate) struct IndexQuery {
    pub required: Option<RequiredLiterals>,
    pub records: Option<RecordQuery>,
    pub reading: ReadOptions,
    /// Whether the answer is the number of all occurrences, whatever lies around them.
    pub is_plain_count: bool,
    /// Whether a file with no match is reported otherwise if it holds a NUL.
    pub reports_nuls: bool,
    /// `None` if a compressed file that may match must be read whole.
    pub padding: Option<Padding>,
    /// Why no index can help, if none can.
    pub obstacle: Option<Obstacle>,
}

impl IndexQuery {
    /// What a match must hold, or why no index can help.
    fn required(&self) -> Result<&RequiredLiterals, Obstacle> {
        self.obstacle.map_or(self.required.as_ref().ok_or(Obstacle::NoRequiredLiteral), Err)
    }

    fn rules_out_by_time(&self) -> bool {
        self.obstacle.is_none() && self.records.is_some_and(RecordQuery::rules_out_by_time)
    }

    fn obstacle(&self) -> Option<Obstacle> {
        self.required().err().filter(|_| !self.rules_out_by_time())
    }
}

pub(crate) struct Planner {
    pub locator: Locator,
    query: IndexQuery,
    /// Operands that share an index share its answers.
    lookups: Mutex<Vec<Arc<Lookup>>>,
    choices: Mutex<BTreeSet<IndexChoice>>,
}

impl Planner {
    pub fn new(locator: Locator, query: IndexQuery) -> Self {
        Self { locator, query, lookups: Mutex::default(), choices: Mutex::default() }
    }

    /// What was chosen for the operands, and why.
    pub fn into_choices(self) -> BTreeSet<IndexChoice> {
        self.choices.into_inner().unwrap_or_default()
    }

    /// The index of a named file or directory, if one is worth using.
    pub fn index_for(&self, operand: &Entry, metadata: Option<Metadata>) -> io::Result<Option<Arc<OperandIndex>>> {
        let file = metadata.filter(|_| !operand.is_directory());
        let is_compressed =
            || self.query.reading.decompress && operand.head().is_some_and(|head| Compression::of(&head).is_some());
        let is_small = file.is_some_and(|file| {
            file.version.size < LEAST_COMPRESSED_BYTES || file.version.size < LEAST_FILE_BYTES && !is_compressed()
        });
        let chosen = match (self.locator.policy, self.query.obstacle()) {
            (IndexUse::Never, _) => Err(Obstacle::Disabled),
            (IndexUse::WhenFaster, Some(obstacle)) => Err(obstacle),
            (IndexUse::WhenFaster, None) if is_small => Err(Obstacle::SmallFile),
            _ => {
                // Suffix arrays leave the fewest blocks, but take many searches for a needle of any case, and decompress nothing.
                let mut found = self.locator.find(operand, &[IndexKind::Suffix, IndexKind::Ngram]);
                if found.scopes.is_empty() && !found.has_broken {
                    self.locator.without_index()?;
                }
                found.scopes.sort_by_key(|scope| {
                    let folds = self.query.required().is_ok_and(|required| required.case != Folding::Exact);
                    (
                        scope.changes.is_err(),
                        scope.index.kind() == IndexKind::Suffix
                            && (folds || self.query.records.is_some() || is_compressed()),
                    )
                });
                let none = Err(if found.has_broken { Obstacle::Unusable } else { Obstacle::NotIndexed });
                found
                    .scopes
                    .into_iter()
                    .fold(none, |chosen, scope| chosen.or_else(|_| self.consider(scope, operand, file)))
            }
        };
        let choice = chosen
            .as_ref()
            .map(|indexed| indexed.scope.index.catalogue.header.to_string())
            .map_err(|&obstacle| obstacle);
        self.choices.lock().expect("no worker panics").insert(choice);
        Ok(chosen.ok().map(Arc::new))
    }

    fn consider(&self, scope: Scope, operand: &Entry, file: Option<Metadata>) -> Result<OperandIndex, Obstacle> {
        self.query.obstacle().map_or(Ok(()), Err)?;
        let index = &scope.index;
        let Locator { policy, freshness, .. } = &self.locator;
        if let Some(file) =
            file.filter(|_| *freshness == Freshness::Check && !index.catalogue.header.update_policy.is_append_only)
        {
            let version =
                index.attempt(|| scope.find(&operand.path)?.map(|file| index.catalogue.version(file)).transpose());
            if version.ok_or(Obstacle::Unusable)? != Some(file.version) {
                return Err(Obstacle::Changed);
            }
        }
        let mut lookups = self.lookups.lock().expect("no worker panics");
        let lookup = match lookups.iter().find(|lookup| Arc::ptr_eq(&lookup.index, index)) {
            Some(lookup) => Arc::clone(lookup),
            None => {
                let all = || index.catalogue.segments.iter().map(|segment| segment.size).sum();
                let bytes = file.map_or_else(all, |file| file.version.size);
                let lookup = Arc::new(Lookup::new(Arc::clone(index), &self.query, *policy, bytes)?);
                lookups.push(Arc::clone(&lookup));
                lookup
            }
        };
        Ok(OperandIndex {
            scope,
            lookup,
            reading: self.query.reading,
            freshness: *freshness,
            padding: self.query.padding,
            threads: self.query.reading.threads,
            records: self.query.records,
            reports_nuls: self.query.reports_nuls,
        })
    }
}
