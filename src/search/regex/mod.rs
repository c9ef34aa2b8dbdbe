//! Regular expressions.

mod brackets;
mod classes;
mod parse;
mod tree;
