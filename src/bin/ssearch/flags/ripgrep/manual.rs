//! What the program says of itself under ripgrep's name.

use clap::{Arg, ArgAction, Command};

use super::flags::{FLAGS, Flag};
use ssearch::command::process;

const USAGE: &str = "rg [OPTIONS] PATTERN [PATH...]\n       rg [OPTIONS] (-e PATTERN | -f LIST)... [PATH...]\n       rg [OPTIONS] --files [PATH...]";
const ABOUT: &str = "ssearch, standing in for ripgrep: searches directories for a regular expression, skipping hidden, ignored and binary files.";
const MORE: &str =
    "The long options of ssearch, such as --watch, --errors and --archives, work too: see ssearch --help.";

/// The flags as clap describes them, for help, the man page and completions. Parsing does not need it.
pub(super) fn command() -> Command {
    let describe = |flag: &Flag| {
        let arg = Arg::new(flag.long).long(flag.long).short(flag.short).value_name(flag.value);
        let negation = flag.negation.map(|name| Arg::new(name).long(name).action(ArgAction::SetTrue).hide(true));
        let help =
            format!("{}{}", flag.help, flag.negation.map(|name| format!("; --{name} undoes it")).unwrap_or_default());
        [arg.help(help).action(if flag.value.is_some() { ArgAction::Append } else { ArgAction::SetTrue })]
            .into_iter()
            .chain(negation)
    };
    let command = Command::new("rg").about(ABOUT).override_usage(USAGE).after_help(MORE).max_term_width(100);
    let paths = Arg::new("PATH")
        .num_args(0..)
        .value_hint(clap::ValueHint::AnyPath)
        .help("Files and directories, after the pattern unless an option gives one");
    command.disable_help_flag(true).disable_version_flag(true).arg(paths).args(FLAGS.iter().flat_map(describe))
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
