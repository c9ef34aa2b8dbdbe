//! What the program says of itself under ripgrep's name.

use clap::Command;
use ssearch::command::process;

use super::flags::FLAGS;
use crate::flags::flag::Flag;
use crate::flags::manual::described;

const USAGE: &str = "rg [OPTIONS] PATTERN [PATH...]\n       rg [OPTIONS] (-e PATTERN | -f LIST)... [PATH...]\n       rg [OPTIONS] --files [PATH...]";
const ABOUT: &str = "ssearch, standing in for ripgrep: searches directories for a regular expression, skipping hidden, ignored and binary files.";
const MORE: &str =
    "The long options of ssearch, such as --watch, --errors and --archives, work too: see ssearch --help.";

pub(super) fn command() -> Command {
    let command = described("rg", "Files and directories, after the pattern unless an option gives one");
    command.about(ABOUT).override_usage(USAGE).after_help(MORE).args(FLAGS.iter().flat_map(Flag::describe))
}

pub(super) fn pcre2_version() -> String {
    format!(
        "PCRE2 {} is available (JIT is {}available)\n",
        process::pcre2_version(),
        if process::pcre2_has_jit() { "" } else { "un" }
    )
}

pub(super) fn short_version() -> String {
    format!("ripgrep 15.2.0 (ssearch {})\n", env!("CARGO_PKG_VERSION"))
}

pub(super) fn version() -> String {
    format!("{}\nfeatures:+pcre2\n\n{}", short_version(), pcre2_version())
}
