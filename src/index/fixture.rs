//! Opens and questions a copy of a fixture, for tests and fuzzers.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::plan::{Lookup, Scope};
pub(crate) use super::store::reseal;
use super::store::{Index, IndexError};
use super::words::WordIndex;
use super::{Freshness, IndexDirectory, IndexKind, IndexQuery, IndexUse, OperandIndex, Padding};
use crate::input::{FileKind, ReadOptions};
use crate::matcher::{Folding, LiteralScope, Needles, RequiredLiterals, Strings};
use crate::walk::Entry;

const ROOT: &str = "/srv/fixture";

pub(crate) struct Fixture(pub IndexDirectory);

impl Fixture {
    pub fn original(format: impl std::fmt::Display) -> Self {
        Self::at(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{format}")))
    }

    pub fn at(index_directory: PathBuf) -> Self {
        Self(IndexDirectory::at(index_directory))
    }

    pub fn catalogue(&self, kind: IndexKind) -> PathBuf {
        self.0.folder(Path::new(ROOT)).catalogue(kind)
    }

    /// All of an index, as if its root were named `root` on the command line.
    pub(super) fn scope(&self, kind: IndexKind) -> Result<Scope, IndexError> {
        let index = Index::open(&self.0.folder(Path::new(ROOT)), kind)?;
        Ok(Scope::new(Arc::new(index), &Entry::known(b"root", FileKind::Directory), b""))
    }

    pub fn operand_index(&self, kind: IndexKind, needle: &[u8], case: Folding) -> Option<OperandIndex> {
        let scope = self.scope(kind).ok()?;
        let reading = ReadOptions {
            decompress: scope.index.catalogue.header.update_policy.decompresses,
            ..ReadOptions::default()
        };
        let needles = Arc::new(Needles::from_list([needle]).ok()?);
        let query = IndexQuery {
            records: None,
            required: Some(RequiredLiterals { strings: Strings::OneOf(needles), case, site: LiteralScope::Match }),
            reading,
            is_plain_count: true,
            obstacle: None,
            padding: None,
            reports_nuls: false,
        };
        let lookup = Arc::new(Lookup::new(Arc::clone(&scope.index), &query, IndexUse::Always, 0).ok()?);
        Some(OperandIndex {
            records: None,
            scope,
            lookup,
            reading,
            freshness: Freshness::Assume,
            padding: Some(Padding { bytes: 0, lines: 1 }),
            threads: Some(1),
            reports_nuls: false,
        })
    }

    pub fn words(&self) -> Option<WordIndex> {
        Some(WordIndex { scope: self.scope(IndexKind::Words).ok()?, freshness: Freshness::Assume, decompresses: false })
    }
}
