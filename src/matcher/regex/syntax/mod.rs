//! From a pattern's text to a tree, in each syntax.

#[cfg(feature = "fs")]
pub(crate) mod accents;
pub(crate) mod ast;
pub(crate) mod brackets;
pub(crate) mod classes;
pub(crate) mod escapes;
#[cfg(feature = "fs")]
pub(crate) mod perl_approximation;
pub(crate) mod posix;
#[cfg(feature = "fs")]
pub(crate) mod rust;
#[cfg(feature = "fs")]
pub(crate) mod smart_case;
