//! What the program says of itself under its own name and grep's.

use clap::{Arg, Command, ValueHint};
use ssearch::command::process;

use super::flag::Flag;
use super::table::GROUPS;

const ABOUT: &str = "Finds strings, regular expressions, fuzzy matches and sequences, with the flags and output of grep. \
    No PATH, or -, is standard input. With -r, no PATH is the current directory";

const USAGE: &str = "ssearch [OPTIONS] NEEDLE [PATH...]
       ssearch [OPTIONS] (-e NEEDLE | -f LIST | --needle-file FILE)... [PATH...]
       ssearch --build-index[=ngram|suffix|words] PATH...";

pub(crate) const EXAMPLES: &str = "Examples:
  ssearch -n ERROR app.log                              lines that hold ERROR, numbered
  ssearch --since 15m --records ERROR app.log           recent errors, with their traces
  ssearch --where 'ms>1500' '' events.jsonl             lines by a field of JSON or logfmt
  ssearch -E 'user=(\\w+)' --count-by '$1' app.log       how often each user appears
  ssearch -rn --gitignore --show-function NAME .        each hit under its function
  ssearch -rw --gitignore OLD --replace NEW --diff .    a rename; --write makes it
  ssearch ERROR bundle.tgz app.log.1.gz                 inside archives and compressed files
  ssearch --hex '7f 45 ?? 46' disk.img                  bytes, with a wildcard
  ssearch -k2 Tchaikovsky notes.txt                     a name, with up to two errors
  ssearch --fasta -O GGTCTC genome.fa                   every site, on both strands, as BED
  ssearch --watch --gitignore .                         later searches take milliseconds
  ssearch --words 'page fault' docs/                    the ten most relevant files

Exit status: 0 if something was selected, 1 if nothing was, 2 after an error.";

/// A command that clap can write help, a man page and completions for. Clap parses nothing.
pub(super) fn described(name: &'static str, operands: &'static str) -> Command {
    let paths = Arg::new("PATH").num_args(0..).value_hint(ValueHint::AnyPath).help(operands);
    Command::new(name).max_term_width(100).disable_help_flag(true).disable_version_flag(true).arg(paths)
}

pub(crate) fn command() -> Command {
    let command = described("ssearch", "Files and directories, after the needle unless an option gives one");
    let command = command.version(env!("CARGO_PKG_VERSION")).about(ABOUT).override_usage(USAGE).after_help(EXAMPLES);
    GROUPS.iter().fold(command, |command, (heading, flags)| {
        command.next_help_heading(heading).args(flags.iter().flat_map(Flag::describe))
    })
}

pub(super) fn version() -> String {
    let widths = process::vector_widths().0.join(" ");
    let jit = if process::pcre2_has_jit() { "with" } else { "without" };
    format!(
        "ssearch {}\nvector widths: {widths}\nPCRE2 {}, {jit} JIT\n",
        env!("CARGO_PKG_VERSION"),
        process::pcre2_version()
    )
}
