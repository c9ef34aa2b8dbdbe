//! Regular expressions.

mod brackets;
mod classes;
mod formulas;
mod narrow;
mod parse;
mod strings;
mod tree;
