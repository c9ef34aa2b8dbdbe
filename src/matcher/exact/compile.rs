//! Compiles a list of needles into the engine that serves it.

use std::sync::Arc;

use super::bm::BoyerMoore;
use super::caseless::{Caseless, Folder, Landmarks};
use super::dfa::Dfa;
use super::empty::EmptyNeedle;
use super::engine::Engine;
use super::kmp::{Kmp, failure_table};
use super::literal::Literal;
use super::naive::Naive;
use super::narrow::Narrow;
use super::options::Options;
use super::set;
use super::simd::Simd;
use super::union::Union;
use super::wildcard::Wildcard;
use crate::Error;
use crate::matcher::{Algorithm, Folding, NeedleId, Needles};

/// Compiled needles.
pub(crate) struct CompiledNeedles {
    pub engine: Box<dyn Engine>,
    /// What does the searching, for statistics.
    pub method: &'static str,
    /// The most bytes that one hit can span.
    pub reach: usize,
    /// The needles as the engine sees them: folded, if case is ignored.
    pub searched: Arc<Needles>,
}

impl CompiledNeedles {
    pub fn new(needles: &Arc<Needles>, options: Options) -> Result<Self, Error> {
        if options.case == Folding::Exact {
            return Self::exact(Arc::clone(needles), options);
        }
        let folder = Folder::new(needles, options.case, options.simd);
        let folded = Self::exact(Arc::new(needles.map(|piece, out| folder.fold_needle(piece, out))?), options)?;
        let reach = folded.reach * folder.growth();
        // A named algorithm must see all the text.
        let is_vector = matches!(options.algorithm, Algorithm::Auto | Algorithm::Simd);
        let landmarks = is_vector.then(|| Landmarks::new(needles, options.simd)).flatten();
        Ok(Self { engine: Box::new(Caseless { folder, landmarks, inner: folded.engine, reach }), reach, ..folded })
    }

    fn exact(needles: Arc<Needles>, options: Options) -> Result<Self, Error> {
        let is_literal = |&id: &NeedleId| !needles.get(id).is_empty() && needles.pieces(id).is_none();
        let (mut together, mut apart): (Vec<NeedleId>, Vec<NeedleId>) = match (options.algorithm, options.between) {
            (Algorithm::Auto, Some(_)) if needles.len() > 1 => (needles.ids().collect(), Vec::new()),
            (Algorithm::Auto, _) => needles.ids().partition(is_literal),
            _ => (Vec::new(), needles.ids().collect()),
        };
        if together.len() == 1 {
            apart.append(&mut together);
        }
        // A repeated needle would only repeat a pass.
        let mut seen = foldhash::HashSet::default();
        apart.retain(|&id| seen.insert((needles.get(id), needles.pieces(id))));

        let mut parts = apart.iter().map(|&id| single(&needles, id, options)).collect::<Result<Vec<_>, _>>()?;
        let mut method = if options.algorithm == Algorithm::Auto { Algorithm::Simd } else { options.algorithm }.name();
        if !together.is_empty() {
            let set = set::compile(&needles, together, options);
            parts.push(set.engine);
            method = set.method;
        }
        let longest = needles.longest();
        Ok(Self { engine: Union::of(parts, longest), method, reach: longest, searched: needles })
    }

    /// Whether two hits can share a byte. It may say yes when they cannot.
    pub fn may_overlap(&self) -> bool {
        let needles = &self.searched;
        let has_border = |needle| failure_table(needle).last() != Some(&0);
        needles.len() > 1 || needles.has_wildcards() || needles.iter().any(has_border)
    }
}

/// The engine for one needle.
fn single(needles: &Arc<Needles>, id: NeedleId, options: Options) -> Result<Box<dyn Engine>, Error> {
    let needle = Literal { bytes: needles.get(id)[needles.longest_piece(id)].into(), id };
    let engine: Box<dyn Engine> = match options.algorithm {
        _ if needle.bytes.is_empty() => Box::new(EmptyNeedle(id)),
        Algorithm::Auto | Algorithm::Simd => Box::new(Simd::new(needle, options.simd)),
        Algorithm::Narrow => Box::new(Narrow { needle, simd: options.simd }),
        Algorithm::BoyerMoore => Box::new(BoyerMoore::new(needle)),
        Algorithm::KnuthMorrisPratt => Box::new(Kmp::new(needle)),
        Algorithm::Dfa => Box::new(Dfa::new(needle)?),
        Algorithm::Naive => Box::new(Naive(needle)),
    };
    Ok(match needles.pieces(id) {
        None => engine,
        Some(_) => Box::new(Wildcard { needles: Arc::clone(needles), id, longest_piece: engine }),
    })
}
