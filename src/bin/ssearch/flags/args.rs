//! The flags, in the groups that `--help` shows.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use clap::Parser;
use ssearch::Algorithm;
use ssearch::command::settings::{AppliesTo, Directories};
use ssearch::index::IndexKind;
use ssearch::ranking::{DocumentUnit, Language};
use ssearch::request::{Binary, Shard, SortKey, SourcePart, Strands, TextEncoding};

use super::values::{self, Document, When};

pub(crate) fn command() -> clap::Command {
    <Args as clap::CommandFactory>::command()
}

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

/// Finds strings, regular expressions, fuzzy matches and sequences, with the flags and output of grep.
/// No PATH, or -, is standard input. With -r, no PATH is the current directory.
#[derive(Default, Parser)]
#[cfg_attr(test, derive(Debug))]
#[command(name = "ssearch", version, override_usage = USAGE, after_help = EXAMPLES, max_term_width = 100)]
#[command(disable_help_flag = true, disable_version_flag = true, args_override_self = true)]
pub(super) struct Args {
    /// Files and directories, after the needle unless an option gives one
    #[arg(value_name = "PATH", value_hint = clap::ValueHint::AnyPath)]
    pub operands: Vec<OsString>,

    #[command(flatten, next_help_heading = "Needles")]
    pub matching: Matching,
    #[command(flatten, next_help_heading = "What is printed")]
    pub printing: Printing,
    #[command(flatten, next_help_heading = "Prefixes and layout")]
    pub layout: Prefixes,
    #[command(flatten, next_help_heading = "Context")]
    pub context: ContextLines,
    #[command(flatten, next_help_heading = "Inputs")]
    pub inputs: Inputs,
    #[command(flatten, next_help_heading = "Logs and counts")]
    pub logs: Logs,
    #[command(flatten, next_help_heading = "Source code")]
    pub code: Code,
    #[command(flatten, next_help_heading = "Git")]
    pub git: Git,
    #[command(flatten, next_help_heading = "Changing files")]
    pub editing: Editing,
    #[command(flatten, next_help_heading = "Sequences")]
    pub sequences: Sequences,
    #[command(flatten, next_help_heading = "Indexes")]
    pub indexes: Indexes,
    #[command(flatten, next_help_heading = "Ranked search by words")]
    pub ranking: Ranked,
    #[command(flatten, next_help_heading = "Engines")]
    pub engines: Engines,
    #[command(flatten, next_help_heading = "About")]
    pub about: About,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Matching {
    /// Look for NEEDLE; repeatable
    #[arg(short = 'e', long, value_name = "NEEDLE")]
    pub regexp: Vec<OsString>,
    /// Look for each line of LIST; repeatable
    #[arg(short = 'f', long, value_name = "LIST")]
    pub file: Vec<PathBuf>,
    /// Look for the whole content of FILE; implies -O -U
    #[arg(long, value_name = "FILE")]
    pub needle_file: Vec<PathBuf>,
    /// Read needles as hex pairs, with ?? for any byte; implies -O -U
    #[arg(long)]
    pub hex: bool,
    /// Also find each needle as UTF-16LE, at any offset; implies -O -U
    #[arg(long, conflicts_with = "hex")]
    pub wide: bool,
    /// Needles are exact strings (the default)
    #[arg(short = 'F', long, alias = "fixed-regexp")]
    pub fixed_strings: bool,
    /// Needles are basic regular expressions
    #[arg(short = 'G', long)]
    pub basic_regexp: bool,
    /// Needles are extended regular expressions
    #[arg(short = 'E', long)]
    pub extended_regexp: bool,
    /// Needles are Perl regular expressions
    #[arg(short = 'P', long)]
    pub perl_regexp: bool,
    /// Allow K insertions, deletions or substitutions
    #[arg(short = 'k', long, value_name = "K", value_parser = values::errors, overrides_with = "mismatches")]
    pub errors: Option<u8>,
    /// Allow K substitutions
    #[arg(long, value_name = "K", value_parser = values::errors)]
    pub mismatches: Option<u8>,
    /// Ignore case, by Unicode simple folding
    #[arg(short = 'i', short_alias = 'y', long, overrides_with_all = ["no_ignore_case", "smart_case"])]
    pub ignore_case: bool,
    /// Do not ignore case (the default)
    #[arg(long, overrides_with = "smart_case")]
    pub no_ignore_case: bool,
    /// Ignore case unless a needle has a capital
    #[arg(short = 'S', long)]
    pub smart_case: bool,
    /// Take every byte for a character, with classes, case and words as in ASCII
    #[arg(long)]
    pub no_unicode: bool,
    /// Match whole words only
    #[arg(short = 'w', long)]
    pub word_regexp: bool,
    /// Match whole lines only
    #[arg(short = 'x', long)]
    pub line_regexp: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long)]
    pub invert_match: bool,
    /// The line must also hold NEEDLE; repeatable
    #[arg(long, value_name = "NEEDLE")]
    pub and: Vec<OsString>,
    /// The line must not hold NEEDLE; repeatable
    #[arg(long, value_name = "NEEDLE")]
    pub not: Vec<OsString>,
    /// Search only the files that hold every needle
    #[arg(long)]
    pub all_match: bool,
    /// Also match each needle's NFC and NFD spellings
    #[arg(long)]
    pub normalize: bool,
    /// Let a match of a regular expression span lines
    #[arg(long)]
    pub multiline: bool,
    /// With --multiline, let . match a newline
    #[arg(long)]
    pub multiline_dotall: bool,
    /// Lines end with NUL, not newline
    #[arg(short = 'z', long)]
    pub null_data: bool,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Printing {
    /// Print the offset of every occurrence, overlapping ones too
    #[arg(short = 'O', long)]
    pub offsets: bool,
    /// With -O, keep only the occurrences that -o would print
    #[arg(long)]
    pub no_overlap: bool,
    /// Print only the matching part of a line
    #[arg(short = 'o', long)]
    pub only_matching: bool,
    /// Print each match as TEXT, in which $1 and ${name} are its groups
    #[arg(long, value_name = "TEXT")]
    pub replace: Vec<OsString>,
    /// Print the lines that are not selected too
    #[arg(long, alias = "passthrough")]
    pub passthru: bool,
    /// Print a notice for each line of more than N bytes
    #[arg(short = 'M', long, value_name = "N", value_parser = values::number)]
    pub max_columns: Option<u64>,
    /// With -M, print the start of each long line
    #[arg(long)]
    pub max_columns_preview: bool,
    /// Leave out the blanks at the start of each line
    #[arg(long)]
    pub trim: bool,
    /// Order files by KEY: path, modified, accessed, created or none; or lines by time
    #[arg(long, value_name = "KEY", value_parser = values::sort_key, overrides_with = "sortr")]
    pub sort: Option<std::option::Option<SortKey>>,
    /// The same in reverse
    #[arg(long, value_name = "KEY", value_parser = values::sort_key)]
    pub sortr: Option<std::option::Option<SortKey>>,
    /// Print each match with N bytes on each side
    #[arg(long, value_name = "N", value_parser = values::window)]
    pub window: Option<usize>,
    /// Print how many lines, or occurrences, each input has
    #[arg(short = 'c', long, overrides_with = "count_matches")]
    pub count: bool,
    /// Print how many matches -o would print
    #[arg(long)]
    pub count_matches: bool,
    /// Print only the names of inputs with a match
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    pub files_with_matches: bool,
    /// Print only the names of inputs with no match
    #[arg(short = 'L', long)]
    pub files_without_match: bool,
    /// Print nothing, and stop at the first match
    #[arg(short = 'q', long, visible_alias = "silent")]
    pub quiet: bool,
    /// Stop reading an input after N lines, or occurrences
    #[arg(short = 'm', long, value_name = "N", value_parser = values::limit)]
    pub max_count: Option<u64>,
    /// Say nothing of unreadable files, and give no hints
    #[arg(short = 's', long)]
    pub no_messages: bool,
    /// Colour the output: auto, always or never; GREP_COLORS picks the colours
    #[arg(long, alias = "colour", value_name = "WHEN", value_parser = values::when)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    pub color: Option<When>,
    /// Changes nothing: output is never held back
    #[arg(long)]
    pub line_buffered: bool,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Prefixes {
    /// Print line numbers
    #[arg(short = 'n', long)]
    pub line_number: bool,
    /// Print the byte offset of each line, or with -o of each match
    #[arg(short = 'b', long)]
    pub byte_offset: bool,
    /// Print the column of the first match; implies -n
    #[arg(long)]
    pub column: bool,
    /// Always print file names
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    pub with_filename: bool,
    /// Never print file names
    #[arg(short = 'h', long)]
    pub no_filename: bool,
    /// Call standard input LABEL
    #[arg(long)]
    pub label: Option<OsString>,
    /// End file names with NUL
    #[arg(short = 'Z', long)]
    pub null: bool,
    /// Line the text up with tabs
    #[arg(short = 'T', long)]
    pub initial_tab: bool,
    /// Print each file's name once, above its lines
    #[arg(long, overrides_with = "no_heading")]
    pub heading: bool,
    /// Print the name on each line (the default)
    #[arg(long)]
    pub no_heading: bool,
    /// Print PATH:LINE:COLUMN:TEXT for each match
    #[arg(long)]
    pub vimgrep: bool,
    /// Print JSON Lines, as ripgrep does
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct ContextLines {
    /// Print N lines after each selected line
    #[arg(short = 'A', long, value_name = "N", value_parser = values::number)]
    pub after_context: Option<u64>,
    /// Print N lines before each selected line
    #[arg(short = 'B', long, value_name = "N", value_parser = values::number)]
    pub before_context: Option<u64>,
    /// Print N lines on each side; -N is the same
    #[arg(short = 'C', long, value_name = "N", value_parser = values::number)]
    pub context: Option<u64>,
    /// Print TEXT between groups of lines, rather than --
    #[arg(long, value_name = "TEXT", overrides_with = "no_group_separator")]
    pub group_separator: Option<OsString>,
    /// Print nothing between groups of lines
    #[arg(long)]
    pub no_group_separator: bool,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Inputs {
    /// Search directories, following only the links that are named
    #[arg(short = 'r', long)]
    pub recursive: bool,
    /// Search directories, following all links
    #[arg(short = 'R', long)]
    pub dereference_recursive: bool,
    /// What to do with a directory: read, skip or recurse
    #[arg(short = 'd', long, value_name = "ACTION", value_parser = values::directories)]
    pub directories: Option<Directories>,
    /// What to do with a device, FIFO or socket: read or skip
    #[arg(short = 'D', long, value_name = "ACTION", value_parser = values::devices)]
    pub devices: Option<AppliesTo>,
    /// Search only files whose names match GLOB
    #[arg(long, value_name = "GLOB")]
    include: Vec<OsString>,
    /// Skip files whose names match GLOB
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<OsString>,
    /// Skip files whose names match a glob in FILE
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    exclude_from: Vec<OsString>,
    /// The last three, in the order given.
    #[arg(skip)]
    pub file_globs: Vec<FileGlob>,
    /// Skip directories whose names match GLOB
    #[arg(long, value_name = "GLOB")]
    pub exclude_dir: Vec<OsString>,
    /// In directories, search only files of TYPE, such as rust; repeatable
    #[arg(short = 't', long = "type", value_name = "TYPE")]
    pub types: Vec<String>,
    /// In directories, skip files of TYPE; repeatable
    #[arg(long, value_name = "TYPE")]
    pub type_not: Vec<String>,
    /// Define a type as NAME:GLOB, or as NAME:include:TYPE,TYPE; repeatable
    #[arg(long, value_name = "DEFINITION")]
    pub type_add: Vec<String>,
    /// In directories, search only paths that match GLOB, or skip those that match !GLOB; repeatable
    #[arg(short = 'g', long, value_name = "GLOB")]
    pub glob: Vec<String>,
    /// In directories, skip paths that match GLOB; repeatable
    #[arg(long, value_name = "GLOB")]
    pub glob_not: Vec<String>,
    /// The same, ignoring case
    #[arg(long, value_name = "GLOB")]
    pub iglob: Vec<String>,
    /// Go at most N directories down
    #[arg(long, value_name = "N", value_parser = values::number)]
    pub max_depth: Option<u64>,
    /// In directories, skip files of more than BYTES, such as 10M
    #[arg(long, value_name = "BYTES", value_parser = values::bytes)]
    pub max_filesize: Option<u64>,
    /// Search only the first BYTES of each input
    #[arg(long, value_name = "BYTES", value_parser = values::bytes)]
    pub max_bytes: Option<u64>,
    /// Also search the paths in FILE, one on each line; repeatable
    #[arg(long = "in", value_name = "FILE")]
    pub path_lines: Vec<PathBuf>,
    /// The same, with a NUL after each path
    #[arg(long = "in0", value_name = "FILE")]
    pub paths_with_nuls: Vec<PathBuf>,
    /// Enter no directory on another file system
    #[arg(long)]
    pub one_file_system: bool,
    /// Search what COMMAND prints when it is given each file's path
    #[arg(long, value_name = "COMMAND", value_hint = clap::ValueHint::CommandName)]
    pub pre: Option<OsString>,
    /// Run --pre only for files that match GLOB; repeatable
    #[arg(long, value_name = "GLOB")]
    pub pre_glob: Vec<String>,
    /// Print the types of files, and their globs
    #[arg(long, group = "task")]
    pub type_list: bool,
    /// Print the files that -r would search
    #[arg(long, group = "task")]
    pub files: bool,
    /// Skip what git ignores, and .git
    #[arg(long, overrides_with = "no_gitignore")]
    pub gitignore: bool,
    /// Do not skip those (the default, but for --diff and --write)
    #[arg(long)]
    pub no_gitignore: bool,
    /// Print the lines of binary files too
    #[arg(short = 'a', long, overrides_with_all = ["skip_binary", "binary_files"])]
    pub text: bool,
    /// Take binary files to have no match
    #[arg(short = 'I', overrides_with = "binary_files")]
    pub skip_binary: bool,
    /// What a binary file is taken for: binary, text or without-match
    #[arg(long, value_name = "TYPE", value_parser = values::binary_files)]
    pub binary_files: Option<Binary>,
    /// Take bytes as they are: no decompression or byte-order marks, and CR is no line end
    #[arg(short = 'U', long)]
    pub binary: bool,
    /// Decode inputs with no byte-order mark from LABEL, such as latin1 or utf-16le
    #[arg(long, value_name = "LABEL", value_parser = values::encoding)]
    pub encoding: Option<TextEncoding>,
    /// Decompress even with -U, or under the name grep
    #[arg(long)]
    pub decompress: bool,
    /// Open the tar and zip archives in directories too
    #[arg(long)]
    pub archives: bool,
    /// Search the text of PDF, Office and EPUB files in directories and archives too
    #[arg(long)]
    pub documents: bool,
    /// Only lines, or occurrences, that start in these bytes, such as 1G..2G
    #[arg(long, value_name = "START..END", value_parser = values::range)]
    pub range: Option<Range<u64>>,
    /// Only part I of N of the whole search; the parts' outputs, joined, are the whole's
    #[arg(long, value_name = "I/N", value_parser = values::shard, conflicts_with = "task")]
    pub shard: Option<Shard>,
}

#[derive(Debug)]
pub(super) enum FileGlob {
    Include(OsString),
    Exclude(OsString),
    ExcludeFrom(OsString),
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Logs {
    /// Only lines from TIME on, such as 14:05, '2025-03-01 14:05' or 15m
    #[arg(long, value_name = "TIME")]
    pub since: Option<String>,
    /// Only lines before TIME
    #[arg(long, value_name = "TIME")]
    pub until: Option<String>,
    /// Select and print whole records, such as an error with its stack trace
    #[arg(long)]
    pub records: bool,
    /// The same, where a record starts at each line that PATTERN matches
    #[arg(long, value_name = "PATTERN")]
    pub record_start: Option<OsString>,
    /// Only lines whose field passes TEST, such as 'ms>1500'; repeatable
    #[arg(long = "where", value_name = "TEST")]
    pub field_tests: Vec<OsString>,
    /// Timestamps are spelt as FORMAT, such as '%d/%m/%Y %H:%M:%S'
    #[arg(long, value_name = "FORMAT")]
    pub time_format: Option<String>,
    /// The field NAME holds the time
    #[arg(long, value_name = "NAME")]
    pub time_field: Option<OsString>,
    /// Logs are in order, give or take SLACK, so a window may skip the rest [default: 1m]
    #[arg(long, value_name = "SLACK", value_parser = values::slack)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "1m")]
    pub sorted: Option<Duration>,
    /// Count by VALUE: '$1', needle, .FIELD, a time such as minute or 5m, path or message; repeatable
    #[arg(long, value_name = "VALUE")]
    pub count_by: Vec<OsString>,
    /// Add a column: sum, mean, min, max, distinct or a percentile, as in p95:.ms; repeatable
    #[arg(long, value_name = "FUNCTION:VALUE")]
    pub aggregate: Vec<OsString>,
    /// Print these values in place of each line, such as time,.user,.msg
    #[arg(long, value_name = "VALUES")]
    pub fields: Option<OsString>,
    /// Print only the first N counts, or with --words the best N documents
    #[arg(long, value_name = "N", value_parser = values::number)]
    pub top: Option<u64>,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Code {
    /// Above a selected line, print the line that names its function or type
    #[arg(long)]
    pub show_function: bool,
    /// Print that whole definition as context
    #[arg(long)]
    pub function_context: bool,
    /// Only matches in the name of a function, type or macro that is being defined
    #[arg(long)]
    pub definitions: bool,
    /// Only matches that start in PARTS: code, comments or strings, with commas between
    #[arg(long, value_name = "PARTS", value_parser = values::source_part, value_delimiter = ',')]
    pub within: Vec<SourcePart>,
    /// Print at most N lines, or names, in all, and say what was left out
    #[arg(long, value_name = "N", value_parser = values::number)]
    pub max_total: Option<u64>,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Git {
    /// Search the lines that commits added and removed, the newest first
    #[arg(long)]
    pub history: bool,
    /// Search this commit, or each branch and tag that a glob names; with --history, also a range
    #[arg(long, value_name = "REV")]
    pub rev: Vec<OsString>,
    /// Only lines that are new since the merge base of REV (default HEAD) and HEAD
    #[arg(long, value_name = "REV", num_args = 0..=1, require_equals = true, default_missing_value = "HEAD")]
    pub changed: Option<OsString>,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Editing {
    /// Find each style of a name (user_id, userId, USER_ID), and replace it in kind
    #[arg(long)]
    pub keep_case: bool,
    /// With --replace: print what would change, as a unified diff
    #[arg(long, conflicts_with = "task")]
    pub diff: bool,
    /// With --replace: change the files
    #[arg(long, conflicts_with = "task")]
    pub write: bool,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Sequences {
    /// Search the sequences of FASTA or FASTQ; print records, or with -O rows of BED
    #[arg(long, visible_alias = "fastq")]
    pub fasta: bool,
    /// Which strand to search: both, forward or reverse [default: both]
    #[arg(long, value_name = "STRAND", value_parser = values::strands, requires = "fasta")]
    pub strand: Option<Strands>,
    /// Let codes such as N and R in a needle stand for their bases
    #[arg(long, requires = "fasta")]
    pub iupac: bool,
    /// Select the records whose ID is a needle
    #[arg(long, requires = "fasta", conflicts_with_all = ["iupac", "strand", "offsets"])]
    pub by_id: bool,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Indexes {
    /// Index each PATH, or update its index
    #[arg(long, value_name = "KIND", value_parser = values::index_kind(), groups = ["task", "indexing"])]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "ngram")]
    pub build_index: Option<IndexKind>,
    /// The length of an n-gram, 2 to 8 [default: 4]
    #[arg(long, value_name = "N", value_parser = values::gram)]
    pub gram: Option<usize>,
    /// With --build-index or --watch: files only grow or are rotated, so their indexed bytes stay covered
    #[arg(long, requires = "indexing")]
    pub append_only: bool,
    /// Index each PATH and follow its changes, so that searches need not walk it
    #[arg(long, groups = ["task", "indexing"])]
    pub watch: bool,
    /// With --watch: stay attached, and print "watching PATH" when ready
    #[arg(long, requires = "watch")]
    pub foreground: bool,
    /// Stop the watcher that covers each PATH, or the current directory
    #[arg(long, group = "task")]
    pub unwatch: bool,
    /// Stop every watcher
    #[arg(long, group = "task")]
    pub unwatch_all: bool,
    /// Remove the indexes whose paths have gone
    #[arg(long, group = "task")]
    pub prune_indexes: bool,
    /// Describe the indexes of each PATH, or all of them
    #[arg(long, group = "task")]
    pub index_info: bool,
    /// Remove the indexes of each PATH
    #[arg(long, group = "task")]
    pub drop_index: bool,
    /// Keep indexes in DIR, rather than SSEARCH_INDEX_DIR or the cache directory
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub index_dir: Option<PathBuf>,
    /// Use no index
    #[arg(long, overrides_with = "require_index")]
    pub no_index: bool,
    /// Always use an index, and fail where there is none
    #[arg(long)]
    pub require_index: bool,
    /// Take indexed files to be unchanged, without looking
    #[arg(long)]
    pub trust_index: bool,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Ranked {
    /// Rank documents by QUERY: words, OR, -word and "a phrase"
    #[arg(long, value_name = "QUERY", group = "task")]
    pub words: Option<OsString>,
    /// Print the document frequency and postings of each of WORDS
    #[arg(long, value_name = "WORDS", group = "task")]
    pub terms: Option<OsString>,

    /// What a document is [default: file]
    #[arg(long, value_name = "UNIT", value_parser = values::document_unit())]
    pub document: Option<DocumentUnit>,
    /// Stem words as NAME does, or not at all with none [default: english]
    #[arg(long, value_name = "NAME", value_parser = values::language)]
    pub language: Option<Language>,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct Engines {
    /// The search algorithm [default: auto]
    #[arg(long, value_name = "NAME", value_parser = values::algorithm())]
    pub algo: Option<Algorithm>,
    /// Print what the algorithm builds from the needle
    #[arg(long, group = "task")]
    pub explain: bool,
    /// Run every algorithm, check that they agree, and print their times
    #[arg(long, group = "task")]
    pub compare: bool,
    /// Use N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N", value_parser = values::threads)]
    pub threads: Option<usize>,
    /// Cut inputs into chunks of BYTES
    #[arg(long, value_name = "BYTES", value_parser = values::chunk_size)]
    pub chunk_size: Option<usize>,
    /// Read files rather than map them
    #[arg(long)]
    pub no_mmap: bool,
    /// Print statistics on standard error
    #[arg(long)]
    pub stats: bool,
    /// Say on standard error why each file was skipped, and why an index was not used
    #[arg(long)]
    pub debug: bool,
    /// Show a progress bar on standard error
    #[arg(long)]
    pub progress: bool,
}

#[derive(Debug, Default, clap::Args)]
pub(super) struct About {
    /// Print the man page, or completions for a shell
    #[arg(long, value_name = "WHAT")]
    pub generate: Option<Document>,
    /// Print this help
    #[arg(long)]
    pub help: bool,
    /// Print the version
    #[arg(short = 'V', long)]
    pub version: bool,
}
