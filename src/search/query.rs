//! What to look for.

use std::sync::Arc;

use super::algorithm::Algorithm;
use super::boundary::Boundary;
use super::case::Case;
use super::needles::Needles;
use crate::vector::Width;

/// How the needles are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Exact,
    /// Exact, and also as UTF-16LE.
    Wide,
}

#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub needles: Arc<Needles>,
    pub kind: Kind,
    pub case: Case,
    pub boundary: Boundary,
    /// The byte that ends a line.
    pub terminator: u8,
    pub algorithm: Algorithm,
    pub width: Width,
}

impl Query {
    pub fn new(needles: Needles) -> Self {
        Self {
            needles: needles.into(),
            kind: Kind::Exact,
            case: Case::Exact,
            boundary: Boundary::Any,
            terminator: b'\n',
            algorithm: Algorithm::Auto,
            width: Width::chosen(),
        }
    }

    /// The same search for other needles.
    pub fn with(&self, needles: Needles) -> Self {
        Self { needles: needles.into(), ..*self }
    }
}
