//! Our own flags, in the groups that `--help` shows. In each action, `d` is the draft.

use ssearch::Syntax;
use ssearch::command::indexes::{Freshness, IndexUse};
use ssearch::command::settings::{Binary, Directories, LineEnd, NameGlob, NeedleForm, Report, Sort};
use ssearch::edit::EditMode;
use ssearch::request::{Boundary, Case, Distance, Ignore, Records, TypeChange};

use super::draft::{About, Draft, FileGlob, PathList};
use super::flag::Action::{Bytes, Number, Os, Plain, Switch, Text, Undoable};
use super::flag::{self, TaskRole};
use super::invocation::Task;
use super::values::{self, DOCUMENT_UNITS, GENERATED_FILES, algorithms, choose, in_memory, index_kinds, names};
use crate::printer::{Messages, Names};

type Flag = flag::Flag<Draft>;

/// Each group's heading and flags.
pub(super) const GROUPS: &[(&str, &[Flag])] = &[
    ("Needles", NEEDLES),
    ("What is printed", PRINTING),
    ("Prefixes and layout", LAYOUT),
    ("Context", CONTEXT),
    ("Inputs", INPUTS),
    ("Logs and counts", LOGS),
    ("Source code", CODE),
    ("Git", GIT),
    ("Changing files", EDITING),
    ("Sequences", SEQUENCES),
    ("Indexes", INDEXES),
    ("Ranked search by words", RANKING),
    ("Engines", ENGINES),
    ("About", ABOUT),
];

pub(super) fn flags() -> impl Iterator<Item = &'static Flag> {
    GROUPS.iter().flat_map(|(_, flags)| *flags)
}

pub(super) fn named(name: &str) -> Option<&'static Flag> {
    flags().find(|flag| flag.has_name(name))
}

#[rustfmt::skip]
const NEEDLES: &[Flag] = &[
    Flag::new("regexp", "e", "NEEDLE", "Look for NEEDLE; repeatable",
        Os(|d, needle| d.needles.words.push(needle))),
    Flag::new("file", "f", "LIST", "Look for each line of LIST; repeatable",
        Os(|d, path| d.needles.lists.push(path.into()))),
    Flag::new("needle-file", "", "FILE", "Look for the whole content of FILE; implies -O -U",
        Os(|d, path| d.needles.files.push(path.into()))),
    Flag::new("hex", "", "", "Read needles as hex pairs, with ?? for any byte; implies -O -U",
        Switch(|d, _| d.request().pattern.form = NeedleForm::Hex)),
    Flag::new("wide", "", "", "Also find each needle as UTF-16LE, at any offset; implies -O -U",
        Switch(|d, _| d.request().pattern.wide = true)).excludes(&["hex"]),
    Flag::new("fixed-strings", "F", "", "Needles are exact strings (the default)",
        Switch(|d, _| d.choose_syntax(None))).alias("fixed-regexp"),
    Flag::new("basic-regexp", "G", "", "Needles are basic regular expressions",
        Switch(|d, _| d.choose_syntax(Some(Syntax::Basic)))),
    Flag::new("extended-regexp", "E", "", "Needles are extended regular expressions",
        Switch(|d, _| d.choose_syntax(Some(Syntax::Extended)))),
    Flag::new("perl-regexp", "P", "", "Needles are Perl regular expressions",
        Switch(|d, _| d.choose_syntax(Some(Syntax::Perl)))),
    Flag::new("errors", "k", "K", "Allow K insertions, deletions or substitutions",
        Text(|d, text| values::errors(text).map(|most| d.request().pattern.distance = Some(Distance::Edits(most))))),
    Flag::new("mismatches", "", "K", "Allow K substitutions",
        Text(|d, text| values::errors(text).map(|most| d.request().pattern.distance = Some(Distance::Mismatches(most))))),
    Flag::new("ignore-case", "iy", "", "Ignore case, by Unicode simple folding",
        Switch(|d, _| d.request().pattern.case = Case::Insensitive)),
    Flag::new("no-ignore-case", "", "", "Do not ignore case (the default)",
        Switch(|d, _| d.request().pattern.case = Case::Sensitive)),
    Flag::new("smart-case", "S", "", "Ignore case unless a needle has a capital",
        Switch(|d, _| d.request().pattern.case = Case::Smart)),
    Flag::new("no-unicode", "", "", "Take every byte for a character, with classes, case and words as in ASCII",
        Switch(|d, _| d.request().pattern.unicode = false)),
    Flag::new("word-regexp", "w", "", "Match whole words only",
        Switch(|d, _| if d.request().pattern.boundary == Boundary::Any { d.request().pattern.boundary = Boundary::Word })),
    Flag::new("line-regexp", "x", "", "Match whole lines only",
        Switch(|d, _| d.request().pattern.boundary = Boundary::Line)),
    Flag::new("invert-match", "v", "", "Select the lines that do not match",
        Switch(|d, _| d.request().invert = true)),
    Flag::new("and", "", "NEEDLE", "The line must also hold NEEDLE; repeatable",
        Os(|d, needle| d.needles.required.push(needle))),
    Flag::new("not", "", "NEEDLE", "The line must not hold NEEDLE; repeatable",
        Os(|d, needle| d.needles.forbidden.push(needle))),
    Flag::new("all-match", "", "", "Search only the files that hold every needle",
        Switch(|d, _| d.request().all_match = true)),
    Flag::new("normalize", "", "", "Also match each needle's NFC and NFD spellings",
        Switch(|d, _| d.request().pattern.normalize = true)),
    Flag::new("multiline", "", "", "Let a match of a regular expression span lines",
        Switch(|d, _| d.is_multiline = true)),
    Flag::new("multiline-dotall", "", "", "With --multiline, let . match a newline",
        Switch(|d, _| d.dot_matches_all = true)),
    Flag::new("null-data", "z", "", "Lines end with NUL, not newline",
        Switch(|d, _| d.line_end = Some(LineEnd::Nul))),
];

#[rustfmt::skip]
const PRINTING: &[Flag] = &[
    Flag::new("offsets", "O", "", "Print the offset of every occurrence, overlapping ones too",
        Switch(|d, _| d.unit.offsets = true)),
    Flag::new("no-overlap", "", "", "With -O, keep only the occurrences that -o would print",
        Switch(|d, _| d.unit.no_overlap = true)),
    Flag::new("only-matching", "o", "", "Print only the matching part of a line",
        Switch(|d, _| d.layout.only_matching = true)),
    Flag::new("replace", "", "TEXT", "Print each match as TEXT, in which $1 and ${name} are its groups",
        Bytes(Draft::replace)),
    Flag::new("passthru", "", "", "Print the lines that are not selected too",
        Switch(|d, _| d.context.passes_through = true)).alias("passthrough"),
    Flag::new("max-columns", "M", "N", "Print a notice for each line of more than N bytes",
        Number(|d, number| d.layout.max_columns = Some(number))),
    Flag::new("max-columns-preview", "", "", "With -M, print the start of each long line",
        Switch(|d, _| d.layout.previews = true)),
    Flag::new("trim", "", "", "Leave out the blanks at the start of each line",
        Switch(|d, _| d.layout.trim = true)),
    Flag::new("sort", "", "KEY", "Order files by KEY: path, modified, accessed, created or none; or lines by time",
        Text(|d, text| d.sort(text, Sort::Ascending))),
    Flag::new("sortr", "", "KEY", "The same in reverse",
        Text(|d, text| d.sort(text, Sort::Descending))),
    Flag::new("window", "", "N", "Print each match with N bytes on each side",
        Text(|d, text| values::window(text).map(|value| d.layout.window = Some(value)))),
    Flag::new("count", "c", "", "Print how many lines, or occurrences, each input has",
        Switch(|d, _| d.count = Some(Report::Count))),
    Flag::new("count-matches", "", "", "Print how many matches -o would print",
        Switch(|d, _| d.count = Some(Report::MatchCount))),
    Flag::new("files-with-matches", "l", "", "Print only the names of inputs with a match",
        Switch(|d, _| d.list = Some(Report::FilesWith))),
    Flag::new("files-without-match", "L", "", "Print only the names of inputs with no match",
        Switch(|d, _| d.list = Some(Report::FilesWithout))),
    Flag::new("quiet", "q", "", "Print nothing, and stop at the first match",
        Switch(|d, _| d.invocation.is_quiet = true)).shown_alias("silent"),
    Flag::new("max-count", "m", "N", "Stop reading an input after N lines, or occurrences",
        Text(|d, text| values::limit(text).map(|value| d.request().max_count = Some(value)))),
    Flag::new("no-messages", "s", "", "Say nothing of unreadable files, and give no hints",
        Switch(|d, _| d.invocation.messages = Messages::Hide)),
    Flag::new("color", "", "WHEN", "Colour the output: auto, always or never; GREP_COLORS picks the colours",
        Text(|d, text| values::when(text).map(|value| d.layout.color = Some(value)))).alias("colour").default("auto"),
    Flag::new("line-buffered", "", "", "Changes nothing: output is never held back",
        Switch(|_, _| {})),
];

#[rustfmt::skip]
const LAYOUT: &[Flag] = &[
    Flag::new("line-number", "n", "", "Print line numbers",
        Switch(|d, _| d.layout.line_number = true)),
    Flag::new("byte-offset", "b", "", "Print the byte offset of each line, or with -o of each match",
        Switch(|d, _| d.layout.byte_offset = true)),
    Flag::new("column", "", "", "Print the column of the first match; implies -n",
        Switch(|d, _| d.layout.column = true)),
    Flag::new("with-filename", "H", "", "Always print file names",
        Switch(|d, _| d.layout.names = Some(Names::Always))),
    Flag::new("no-filename", "h", "", "Never print file names",
        Switch(|d, _| d.layout.names = Some(Names::Never))),
    Flag::new("label", "", "LABEL", "Call standard input LABEL",
        Bytes(|d, label| d.label = Some(label))),
    Flag::new("null", "Z", "", "End file names with NUL",
        Switch(|d, _| d.layout.null = true)),
    Flag::new("initial-tab", "T", "", "Line the text up with tabs",
        Switch(|d, _| d.layout.initial_tab = true)),
    Flag::new("heading", "", "", "Print each file's name once, above its lines",
        Switch(|d, _| d.heading = Some(true))),
    Flag::new("no-heading", "", "", "Print the name on each line (the default)",
        Switch(|d, _| d.heading = Some(false))),
    Flag::new("vimgrep", "", "", "Print PATH:LINE:COLUMN:TEXT for each match",
        Switch(|d, _| d.layout.vimgrep = true)),
    Flag::new("json", "", "", "Print JSON Lines, as ripgrep does",
        Switch(|d, _| d.layout.json = true)),
];

#[rustfmt::skip]
const CONTEXT: &[Flag] = &[
    Flag::new("after-context", "A", "N", "Print N lines after each selected line",
        Number(|d, number| d.context.after = Some(number))),
    Flag::new("before-context", "B", "N", "Print N lines before each selected line",
        Number(|d, number| d.context.before = Some(number))),
    Flag::new("context", "C", "N", "Print N lines on each side; -N is the same",
        Number(|d, number| d.context.around = Some(number))),
    Flag::new("group-separator", "", "TEXT", "Print TEXT between groups of lines, rather than --",
        Bytes(|d, text| (d.layout.group_separator, d.layout.no_group_separator) = (Some(text), false))),
    Flag::new("no-group-separator", "", "", "Print nothing between groups of lines",
        Switch(|d, _| d.layout.no_group_separator = true)),
];

#[rustfmt::skip]
const INPUTS: &[Flag] = &[
    Flag::new("recursive", "r", "", "Search directories, following only the links that are named",
        Switch(|d, _| d.directories = Some(Directories::Recurse))),
    Flag::new("dereference-recursive", "R", "", "Search directories, following all links",
        Switch(|d, _| (d.directories, d.request().files.follow_links) = (Some(Directories::Recurse), true))),
    Flag::new("directories", "d", "ACTION", "What to do with a directory: read, skip or recurse",
        Text(|d, text| values::directories(text).map(|value| d.directories = Some(value)))),
    Flag::new("devices", "D", "ACTION", "What to do with a device, FIFO or socket: read or skip",
        Text(|d, text| values::devices(text).map(|value| d.devices = Some(value)))),
    Flag::new("include", "", "GLOB", "Search only files whose names match GLOB",
        Bytes(|d, glob| d.file_globs.push(FileGlob::Given(NameGlob::Include(glob))))),
    Flag::new("exclude", "", "GLOB", "Skip files whose names match GLOB",
        Bytes(|d, glob| d.file_globs.push(FileGlob::Given(NameGlob::Exclude(glob))))),
    Flag::new("exclude-from", "", "FILE", "Skip files whose names match a glob in FILE",
        Os(|d, path| d.file_globs.push(FileGlob::ExcludedList(path.into())))),
    Flag::new("exclude-dir", "", "GLOB", "Skip directories whose names match GLOB",
        Bytes(|d, glob| d.request().files.excluded_directories.push(glob))),
    Flag::new("type", "t", "TYPE", "In directories, search only files of TYPE, such as rust; repeatable",
        Plain(|d, name| d.request().files.types.push(TypeChange::Select(name)))),
    Flag::new("type-not", "", "TYPE", "In directories, skip files of TYPE; repeatable",
        Plain(|d, name| d.request().files.types.push(TypeChange::Negate(name)))),
    Flag::new("type-add", "", "DEFINITION", "Define a type as NAME:GLOB, or as NAME:include:TYPE,TYPE; repeatable",
        Plain(|d, text| d.request().files.types.push(TypeChange::Add(text)))),
    Flag::new("glob", "g", "GLOB", "In directories, search only paths that match GLOB, or skip those that match !GLOB; repeatable",
        Plain(|d, glob| d.request().files.globs.push(glob))),
    Flag::new("glob-not", "", "GLOB", "In directories, skip paths that match GLOB; repeatable",
        Plain(|d, glob| d.request().files.globs.push(format!("!{glob}")))),
    Flag::new("iglob", "", "GLOB", "The same, ignoring case",
        Plain(|d, glob| d.request().files.caseless_globs.push(glob))),
    Flag::new("max-depth", "", "N", "Go at most N directories down",
        Number(|d, number| d.request().files.max_depth = Some(in_memory(number)))),
    Flag::new("max-filesize", "", "BYTES", "In directories, skip files of more than BYTES, such as 10M",
        Text(|d, text| values::bytes(text).map(|value| d.request().files.max_file_size = Some(value)))),
    Flag::new("max-bytes", "", "BYTES", "Search only the first BYTES of each input",
        Text(|d, text| values::bytes(text).map(|value| d.request().reading.max_bytes = Some(value)))),
    Flag::new("in", "", "FILE", "Also search the paths in FILE, one on each line; repeatable",
        Os(|d, path| d.path_lists.push(PathList { path: path.into(), line_end: LineEnd::Text }))),
    Flag::new("in0", "", "FILE", "The same, with a NUL after each path",
        Os(|d, path| d.path_lists.push(PathList { path: path.into(), line_end: LineEnd::Nul }))),
    Flag::new("one-file-system", "", "", "Enter no directory on another file system",
        Switch(|d, _| d.request().files.one_file_system = true)),
    Flag::new("pre", "", "COMMAND", "Search what COMMAND prints when it is given each file's path",
        Os(|d, command| d.request().reading.preprocessor = Some(command))),
    Flag::new("pre-glob", "", "GLOB", "Run --pre only for files that match GLOB; repeatable",
        Plain(|d, glob| d.request().reading.preprocessor_globs.push(glob))),
    Flag::new("type-list", "", "", "Print the types of files, and their globs",
        Switch(|d, _| d.invocation.task = Task::TypeList)).role(TaskRole::Task),
    Flag::new("files", "", "", "Print the files that -r would search",
        Switch(|d, _| d.invocation.task = Task::Files)).role(TaskRole::Task),
    Flag::new("gitignore", "", "", "Skip what git ignores, and .git",
        Switch(|d, _| (d.request().files.ignore, d.request().files.edit_ignored) = (Ignore::Git, false))),
    Flag::new("no-gitignore", "", "", "Do not skip those (the default, but for --diff and --write)",
        Switch(|d, _| (d.request().files.ignore, d.request().files.edit_ignored) = (Ignore::Nothing, true))),
    Flag::new("text", "a", "", "Print the lines of binary files too",
        Switch(|d, _| d.binary = Some(Binary::Text))),
    Flag::new("", "I", "", "Take binary files to have no match",
        Switch(|d, _| d.binary = Some(Binary::Skip))),
    Flag::new("binary-files", "", "TYPE", "What a binary file is taken for: binary, text or without-match",
        Text(|d, text| values::binary_files(text).map(|value| d.binary = Some(value)))),
    Flag::new("binary", "U", "", "Take bytes as they are: no decompression or byte-order marks, and CR is no line end",
        Switch(|d, _| d.request().reading.raw = true)),
    Flag::new("encoding", "", "LABEL", "Decode inputs with no byte-order mark from LABEL, such as latin1 or utf-16le",
        Text(|d, text| values::encoding(text).map(|value| d.request().reading.encoding = Some(value)))),
    Flag::new("decompress", "", "", "Decompress even with -U, or under the name grep",
        Switch(|d, _| d.request().reading.decompress = true)),
    Flag::new("archives", "", "", "Open the tar and zip archives in directories too",
        Switch(|d, _| d.request().reading.archives = true)),
    Flag::new("documents", "", "", "Search the text of PDF, Office and EPUB files in directories and archives too",
        Switch(|d, _| d.request().reading.documents = true)),
    Flag::new("range", "", "START..END", "Only lines, or occurrences, that start in these bytes, such as 1G..2G",
        Text(|d, text| values::range(text).map(|value| d.request().range = Some(value)))),
    Flag::new("shard", "", "I/N", "Only part I of N of the whole search; the parts' outputs, joined, are the whole's",
        Text(|d, text| values::shard(text).map(|value| d.request().shard = Some(value)))).role(TaskRole::ForSearches),
];

#[rustfmt::skip]
const LOGS: &[Flag] = &[
    Flag::new("since", "", "TIME", "Only lines from TIME on, such as 14:05, '2025-03-01 14:05' or 15m",
        Plain(|d, time| d.request().logs.since = Some(time))),
    Flag::new("until", "", "TIME", "Only lines before TIME",
        Plain(|d, time| d.request().logs.until = Some(time))),
    Flag::new("records", "", "", "Select and print whole records, such as an error with its stack trace",
        Switch(|d, _| if d.request().logs.records == Records::Off { d.request().logs.records = Records::ByTimestamp })),
    Flag::new("record-start", "", "PATTERN", "The same, where a record starts at each line that PATTERN matches",
        Bytes(|d, pattern| d.request().logs.records = Records::ByPattern(pattern))),
    Flag::new("where", "", "TEST", "Only lines whose field passes TEST, such as 'ms>1500'; repeatable",
        Bytes(|d, test| d.request().logs.field_tests.push(test))),
    Flag::new("time-format", "", "FORMAT", "Timestamps are spelt as FORMAT, such as '%d/%m/%Y %H:%M:%S'",
        Plain(|d, format| d.request().logs.time_format = Some(format))),
    Flag::new("time-field", "", "NAME", "The field NAME holds the time",
        Bytes(|d, name| d.request().logs.time_field = Some(name))),
    Flag::new("sorted", "", "SLACK", "Logs are in order, give or take SLACK, so a window may skip the rest [default: 1m]",
        Text(|d, text| values::slack(text).map(|value| d.request().logs.sorted = Some(value)))).default("1m"),
    Flag::new("count-by", "", "VALUE", "Count by VALUE: '$1', needle, .FIELD, a time such as minute or 5m, path or message; repeatable",
        Bytes(|d, name| d.invocation.value_names.keys.push(name))),
    Flag::new("aggregate", "", "FUNCTION:VALUE", "Add a column: sum, mean, min, max, distinct or a percentile, as in p95:.ms; repeatable",
        Bytes(|d, name| d.invocation.value_names.aggregates.push(name))),
    Flag::new("fields", "", "VALUES", "Print these values in place of each line, such as time,.user,.msg",
        Bytes(|d, list| d.invocation.value_names.fields = values::comma_separated(&list))),
    Flag::new("top", "", "N", "Print only the first N counts, or with --words the best N documents",
        Number(|d, number| d.invocation.top = Some(number))),
];

#[rustfmt::skip]
const CODE: &[Flag] = &[
    Flag::new("show-function", "", "", "Above a selected line, print the line that names its function or type",
        Switch(|d, _| d.request().code.show_function = true)),
    Flag::new("function-context", "", "", "Print that whole definition as context",
        Switch(|d, _| d.request().code.function_context = true)),
    Flag::new("definitions", "", "", "Only matches in the name of a function, type or macro that is being defined",
        Switch(|d, _| d.request().code.only_definitions = true)),
    Flag::new("within", "", "PARTS", "Only matches that start in PARTS: code, comments or strings, with commas between",
        Text(|d, text| values::source_parts(text).map(|parts| d.request().code.within.extend(parts)))),
    Flag::new("max-total", "", "N", "Print at most N lines, or names, in all, and say what was left out",
        Number(|d, number| d.request().max_total = Some(number))),
];

#[rustfmt::skip]
const GIT: &[Flag] = &[
    Flag::new("history", "", "", "Search the lines that commits added and removed, the newest first",
        Switch(|d, _| d.request().git.history = true)),
    Flag::new("rev", "", "REV", "Search this commit, or each branch and tag that a glob names; with --history, also a range",
        Bytes(|d, revision| d.request().git.revisions.push(revision))),
    Flag::new("changed", "", "REV", "Only lines that are new since the merge base of REV (default HEAD) and HEAD",
        Bytes(|d, revision| d.request().git.changed_since = Some(revision))).default("HEAD"),
];

#[rustfmt::skip]
const EDITING: &[Flag] = &[
    Flag::new("keep-case", "", "", "Find each style of a name (user_id, userId, USER_ID), and replace it in kind",
        Switch(|d, _| d.request().pattern.keep_case = true)),
    Flag::new("diff", "", "", "With --replace: print what would change, as a unified diff",
        Switch(|d, _| d.edit(EditMode::Diff))).role(TaskRole::ForSearches),
    Flag::new("write", "", "", "With --replace: change the files",
        Switch(|d, _| d.edit(EditMode::Write))).role(TaskRole::ForSearches),
];

#[rustfmt::skip]
const SEQUENCES: &[Flag] = &[
    Flag::new("fasta", "", "", "Search the sequences of FASTA or FASTQ; print records, or with -O rows of BED",
        Switch(|d, _| d.unit.fasta = true)).shown_alias("fastq"),
    Flag::new("strand", "", "STRAND", "Which strand to search: both, forward or reverse [default: both]",
        Text(|d, text| values::strands(text).map(|value| d.unit.sequences.strands = value))).needs(&["fasta"]),
    Flag::new("iupac", "", "", "Let codes such as N and R in a needle stand for their bases",
        Switch(|d, _| d.unit.sequences.iupac = true)).needs(&["fasta"]),
    Flag::new("by-id", "", "", "Select the records whose ID is a needle",
        Switch(|d, _| d.unit.by_id = true)).needs(&["fasta"]).excludes(&["iupac", "strand", "offsets"]),
];

#[rustfmt::skip]
const INDEXES: &[Flag] = &[
    Flag::new("build-index", "", "KIND", "Index each PATH, or update its index",
        Text(|d, text| choose(text, index_kinds()).map(|kind| d.invocation.task = Task::BuildIndex(kind))))
        .role(TaskRole::Task).default("ngram").choices(|| names(index_kinds())),
    Flag::new("gram", "", "N", "The length of an n-gram, 2 to 8 [default: 4]",
        Text(|d, text| values::gram(text).map(|value| d.invocation.build.gram = Some(value)))),
    Flag::new("append-only", "", "", "With --build-index or --watch: files only grow or are rotated, so their indexed bytes stay covered",
        Switch(|d, _| d.invocation.build.append_only = true)).needs(&["build-index", "watch"]),
    Flag::new("watch", "", "", "Index each PATH and follow its changes, so that searches need not walk it",
        Switch(|d, _| d.invocation.task = Task::Watch)).role(TaskRole::Task),
    Flag::new("foreground", "", "", "With --watch: stay attached, and print \"watching PATH\" when ready",
        Switch(|d, _| d.invocation.stays_attached = true)).needs(&["watch"]),
    Flag::new("unwatch", "", "", "Stop the watcher that covers each PATH, or the current directory",
        Switch(|d, _| d.invocation.task = Task::Unwatch)).role(TaskRole::Task),
    Flag::new("unwatch-all", "", "", "Stop every watcher",
        Switch(|d, _| d.invocation.task = Task::UnwatchAll)).role(TaskRole::Task),
    Flag::new("prune-indexes", "", "", "Remove the indexes whose paths have gone",
        Switch(|d, _| d.invocation.task = Task::PruneIndexes)).role(TaskRole::Task),
    Flag::new("index-info", "", "", "Describe the indexes of each PATH, or all of them",
        Switch(|d, _| d.invocation.task = Task::IndexInfo)).role(TaskRole::Task),
    Flag::new("drop-index", "", "", "Remove the indexes of each PATH",
        Switch(|d, _| d.invocation.task = Task::DropIndex)).role(TaskRole::Task),
    Flag::new("index-dir", "", "DIR", "Keep indexes in DIR, rather than SSEARCH_INDEX_DIR or the cache directory",
        Undoable(|d, path| values::index_directory(path).map(|directory| d.request().index.directory = Some(directory)))),
    Flag::new("no-index", "", "", "Use no index",
        Switch(|d, _| d.request().index.when = IndexUse::Never)),
    Flag::new("require-index", "", "", "Always use an index, and fail where there is none",
        Switch(|d, _| d.request().index.when = IndexUse::Always)),
    Flag::new("trust-index", "", "", "Take indexed files to be unchanged, without looking",
        Switch(|d, _| d.request().index.freshness = Freshness::Assume)),
];

#[rustfmt::skip]
const RANKING: &[Flag] = &[
    Flag::new("words", "", "QUERY", "Rank documents by QUERY: words, OR, -word and \"a phrase\"",
        Os(|d, query| d.invocation.task = Task::Words(query))).role(TaskRole::Task),
    Flag::new("terms", "", "WORDS", "Print the document frequency and postings of each of WORDS",
        Os(|d, words| d.invocation.task = Task::Terms(words))).role(TaskRole::Task),
    Flag::new("document", "", "UNIT", "What a document is [default: file]",
        Text(|d, text| choose(text, DOCUMENT_UNITS).map(|unit| d.invocation.document = Some(unit))))
        .choices(|| names(DOCUMENT_UNITS)),
    Flag::new("language", "", "NAME", "Stem words as NAME does, or not at all with none [default: english]",
        Text(|d, text| values::language(text).map(|value| d.invocation.build.language = Some(value)))),
];

#[rustfmt::skip]
const ENGINES: &[Flag] = &[
    Flag::new("algo", "", "NAME", "The search algorithm [default: auto]",
        Text(|d, text| choose(text, algorithms()).map(|algorithm| d.request().pattern.algorithm = algorithm)))
        .choices(|| names(algorithms())),
    Flag::new("explain", "", "", "Print what the algorithm builds from the needle",
        Switch(|d, _| d.invocation.task = Task::Explain)).role(TaskRole::Task),
    Flag::new("compare", "", "", "Run every algorithm, check that they agree, and print their times",
        Switch(|d, _| d.invocation.task = Task::Compare)).role(TaskRole::Task),
    Flag::new("threads", "j", "N", "Use N threads [default: one for each core]",
        Text(|d, text| values::threads(text).map(|value| d.request().tuning.threads = Some(value)))),
    Flag::new("chunk-size", "", "BYTES", "Cut inputs into chunks of BYTES",
        Text(|d, text| values::chunk_size(text).map(|value| d.request().tuning.chunk_size = Some(value)))),
    Flag::new("no-mmap", "", "", "Read files rather than map them",
        Switch(|d, _| d.request().tuning.memory_map = false)),
    Flag::new("stats", "", "", "Print statistics on standard error",
        Switch(|d, _| d.invocation.shows_statistics = true)),
    Flag::new("debug", "", "", "Say on standard error why each file was skipped, and why an index was not used",
        Switch(|d, _| d.invocation.is_debugging = true)),
    Flag::new("progress", "", "", "Show a progress bar on standard error",
        Switch(|d, _| d.invocation.shows_progress = true)),
];

#[rustfmt::skip]
const ABOUT: &[Flag] = &[
    Flag::new("generate", "", "WHAT", "Print the man page, or completions for a shell",
        Text(|d, text| choose(text, GENERATED_FILES).map(|file| d.about = Some(About::Generate(file)))))
        .choices(|| names(GENERATED_FILES)),
    Flag::new("help", "", "", "Print this help",
        Switch(|d, _| _ = d.about.get_or_insert(About::Help))),
    Flag::new("version", "V", "", "Print the version",
        Switch(|d, _| d.about = Some(About::Version))),
];

#[test]
fn each_row_is_consistent_and_names_only_flags_that_exist() {
    for flag in flags() {
        assert!(flag.is_consistent(), "--{}", flag.long);
        assert!(flag.needs.iter().chain(flag.excludes).all(|name| named(name).is_some()), "--{}", flag.long);
    }
}
