//! What every engine for strings is compiled with.

use crate::matcher::{Algorithm, Folding};
use crate::simd::SimdLevel;

/// How to compile needles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub algorithm: Algorithm,
    pub case: Folding,
    pub simd: SimdLevel,
    /// Set when the caller wants only hits that fill the space between two of these bytes,
    /// so that the others may be left out.
    pub between: Option<u8>,
}
