//! Tests of the `ssearch` command, run as a user runs it.

mod archives;
mod engines;
mod faults;
mod files;
mod grep;
mod hints;
mod indexes;
mod limits;
mod logs;
mod near;
mod packed;
mod patterns;
mod sandbox;
mod sequences;
mod shards;
mod table;
mod trees;
mod words;
