//! Tests of the `ssearch` command, run as a user runs it.
#![cfg_attr(not(unix), allow(dead_code, unused_imports, reason = "the tests that need a shell are left out"))]

#[cfg(unix)]
mod archives;
mod code;
mod compressed;
#[cfg(unix)]
mod crlf;
#[cfg(unix)]
mod defaults;
mod documents;
#[cfg(target_os = "linux")]
mod edits;
mod engines;
#[cfg(unix)]
mod faults;
mod files;
mod fuzzy;
#[cfg(unix)]
mod git;
#[cfg(unix)]
mod grep;
mod hints;
#[cfg(unix)]
mod history;
mod indexes;
#[cfg(target_os = "linux")]
mod limits;
mod logs;
#[cfg(unix)]
mod manual;
mod patterns;
mod pdfs;
#[cfg(unix)]
mod records;
#[cfg(unix)]
mod ripgrep;
#[cfg(unix)]
mod safe_edits;
mod sandbox;
mod sequences;
mod shards;
mod table;
mod trees;
#[cfg(unix)]
mod values;
#[cfg(target_os = "linux")]
mod watch;
#[cfg(windows)]
mod windows;
mod words;
