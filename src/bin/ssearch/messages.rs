//! Writes messages to standard error, in terms of flags, and with the flag that remedies an error where there is one.

use std::io::{self, Write};
use std::sync::OnceLock;

use anyhow::anyhow;
use bstr::ByteSlice;
use ssearch::command::process::{NoIndex, TooLong, bytes_of, describe, is_containing};
use ssearch::command::results::{Hint, LeftOut};
use ssearch::command::settings::{Setting, WarningKind};
use ssearch::request::{Listener, Warning};
use ssearch::{Error, SearchError};

use crate::printer::{Diagnostics, printable};

static PROGRAM: OnceLock<&str> = OnceLock::new();

/// Sets the name that messages start with.
pub(crate) fn set_program_name(program: &'static str) {
    PROGRAM.get_or_init(|| program);
}

/// Writes one line to standard error: the program's name and the parts, with colons between.
pub(crate) fn print_error(parts: &[&[u8]]) {
    let program = PROGRAM.get().unwrap_or(&"ssearch").as_bytes();
    let parts = [&[program], parts].concat();
    let line = [&*printable(&parts.join(&b": "[..])), b"\n"].concat();
    // If standard error fails too, there is nobody left to tell.
    let _ = io::stderr().write_all(&line);
}

fn explain(error: &io::Error) -> String {
    let remedy = match error.get_ref() {
        Some(cause) if cause.is::<NoIndex>() => "; build one with --build-index",
        Some(cause) => match cause.downcast_ref() {
            Some(TooLong::Line) => "; try --window, -c or -O",
            Some(TooLong::Record) => "; for FASTA, try -c or -O",
            _ => "",
        },
        None => "",
    };
    describe(error) + remedy
}

/// The flags that ask for a setting.
pub(crate) fn flag(setting: Setting) -> &'static str {
    match setting {
        Setting::Invert => "-v",
        Setting::WholeLines => "-x",
        Setting::WholeWords => "-w",
        Setting::NulLines => "-z",
        Setting::Context => "context (-A, -B, -C)",
        Setting::Required => "--and",
        Setting::Forbidden => "--not",
        Setting::Regex => "a regular expression (-G, -E or -P)",
        Setting::Perl => "-P",
        Setting::Normalize => "--normalize",
        Setting::Distance => "-k or --mismatches",
        Setting::AllMatch => "--all-match",
        Setting::ByteNeedles => "--hex, --needle-file or --wide",
        Setting::Window => "--window",
        Setting::MatchCount => "--count-matches",
        Setting::MaxCount => "-m",
        Setting::Range => "--range",
        Setting::Archives => "--archives",
        Setting::Documents => "--documents",
        Setting::MaxBytes => "--max-bytes",
        Setting::Replacement => "--replace",
        Setting::Multiline => "--multiline",
        Setting::Preprocessor => "--pre",
        Setting::Sort | Setting::FileOrder => "--sort or --sortr",
        Setting::History => "--history",
        Setting::Revisions => "--rev",
        Setting::Changes => "--changed",
        Setting::Shard => "--shard",
        Setting::Occurrences => "-O",
        Setting::Sequences => "--fasta",
        Setting::TimeWindow => "--since or --until",
        Setting::TimeFormat => "--time-format",
        Setting::TimeOrder => "--sort time",
        Setting::Records => "--records or --record-start",
        Setting::Fields => "--where",
        Setting::CountBy => "--count-by",
        Setting::Aggregate => "--aggregate",
        Setting::ChosenFields => "--fields",
        Setting::ShowFunction => "--show-function",
        Setting::FunctionContext => "--function-context",
        Setting::Definitions => "--definitions",
        Setting::Within => "--within",
        Setting::KeepCase => "--keep-case",
        Setting::MaxTotal => "--max-total",
        Setting::StopOnNonmatch => "--stop-on-nonmatch",
        Setting::Editing => "--diff or --write",
        Setting::Decompression => "--decompress",
        Setting::TrustedIndex => "--trust-index",
        Setting::Basic => "-G",
        Setting::Extended => "-E",
        Setting::NoUnicode => "--no-unicode",
        Setting::Raw => "-U",
        Setting::SequenceIds => "--by-id",
        Setting::Iupac => "--iupac",
        Setting::Encoding => "--encoding",
        Setting::Words => "--words",
        Setting::Types => "--type",
        Setting::Globs => "--glob",
        Setting::Include => "--include",
        Setting::VectorWidth => "SSEARCH_SIMD",
        Setting::TimeField => "--time-field",
        Setting::IndexBuild => "--build-index",
        Setting::IndexDirectory => "--index-dir",
        Setting::NoIndex => "--no-index",
    }
}

/// Says that a flag has no meaning beside a setting.
pub(crate) fn refusal(flag: &str, with: Setting) -> String {
    match with {
        Setting::Occurrences => {
            format!("{flag} is for lines, and cannot be used with occurrences (-O, --hex, --needle-file, --wide)")
        }
        Setting::Sequences => format!("{flag} cannot be used with --fasta, which searches records and not lines"),
        Setting::Words => format!("a search by words cannot be used with {flag}"),
        Setting::Regex => format!("{flag} is for exact strings, not for -G, -E or -P"),
        Setting::Perl => format!("{flag} cannot be used with -P; try -E"),
        _ => format!("{flag} cannot be used with {with}"),
    }
}

/// The message for an error that ends the run.
pub(crate) fn word(error: &anyhow::Error) -> String {
    use Setting::{Aggregate, ChosenFields, CountBy, Fields, Records, TimeFormat, TimeWindow};
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(&Error::Conflict { setting: Setting::Words, with }), _) => refusal(flag(with), Setting::Words),
        (Some(&Error::Conflict { setting, with }), _) => refusal(flag(setting), with),
        (Some(Error::Invalid { setting: Setting::Types, cause }), _) => format!("{cause}; see --type-list"),
        (Some(Error::Invalid { setting: setting @ (Setting::Multiline | Setting::Perl), cause }), _) => {
            format!("{cause}; give {setting}")
        }
        (Some(Error::Invalid { setting: Setting::Encoding, cause }), _) => {
            format!("{cause}, so -O, -b, --json and --range cannot be used")
        }
        (
            Some(Error::Invalid {
                setting: setting @ (TimeWindow | TimeFormat | Records | Fields | CountBy | Aggregate | ChosenFields),
                cause,
            }),
            _,
        ) => {
            format!("{setting}: {cause}")
        }
        (_, Some(SearchError::Input { path, source })) => format!("{}: {}", path.display(), explain(source)),
        _ => format!("{error:#}"),
    }
}

/// The error `PATH: cause`.
pub(crate) fn failure(path: &[u8], error: &io::Error) -> anyhow::Error {
    anyhow!("{}: {}", String::from_utf8_lossy(path), explain(error))
}

/// Reports an error that does not end the run.
pub(crate) fn report(path: &[u8], error: &io::Error) {
    print_error(&[path, explain(error).as_bytes()]);
}

pub(crate) fn report_search_error(error: &SearchError) {
    match error {
        SearchError::Input { path, source } => report(&bytes_of(path), source),
        other => print_error(&[other.to_string().as_bytes()]),
    }
}

/// A number and its noun, such as "1 file" or "2 files".
pub(crate) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Says what `--max-total` left out, if anything. `noun` is what it counts, unless that is files.
pub(crate) fn report_left_out(left_out: &LeftOut, noun: Option<&str>) {
    if left_out.count > 0 {
        let files = counted(left_out.inputs, "file", "files");
        let what =
            noun.map(|noun| format!("{} in ", counted(left_out.count, noun, &format!("{noun}s")))).unwrap_or_default();
        let directories =
            left_out.directories().into_iter().take(3).map(|(path, count)| format!("{} ({count})", path.as_bstr()));
        let directories = Vec::from_iter(directories).join(", ");
        print_error(&[format!("--max-total left out {what}{files}; most are in {directories}").as_bytes()]);
    }
}

pub(crate) fn report_hint(hint: &Hint) {
    print_error(&Vec::from_iter(hint.path().into_iter().chain([b"hint", hint.to_string().as_bytes()])));
}

/// A line of `--debug`.
pub(crate) fn debug(subject: &[u8], text: &str) {
    print_error(&[b"debug", subject, text.as_bytes()]);
}

/// Which of the library's warnings are printed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Warnings {
    pub ignore_files: bool,
    pub broken_indexes: bool,
    /// Hints, and warnings that neither grep nor ripgrep would give.
    pub advice: bool,
    /// Notices that some text could not be had.
    pub notices: bool,
    pub skips: bool,
    pub waits: bool,
}

impl Warnings {
    pub fn listener(self) -> Listener {
        let listener = Listener::new(move |Warning { kind, path, message, .. }| match kind {
            WarningKind::IgnoreFile if self.ignore_files => print_error(&[path, message.as_bytes()]),
            WarningKind::NeedleList if self.advice => print_error(&[path, b"warning", message.as_bytes()]),
            WarningKind::BrokenIndex(kind) if self.broken_indexes => {
                print_error(&[path, b"warning", format!("{message}; --build-index={kind} renews it").as_bytes()])
            }
            WarningKind::Waiting if self.waits => print_error(&[path, message.as_bytes()]),
            WarningKind::Incomplete if self.notices => print_error(&[path, message.as_bytes()]),
            WarningKind::Skipped => debug(path, &format!("skipped: {message}")),
            _ => {}
        });
        if self.skips { listener.with_skips() } else { listener }
    }
}

pub(crate) const DIAGNOSTICS: Diagnostics =
    Diagnostics { error: report, warning: |path, text| print_error(&[path, text.as_bytes()]) };

/// Makes a panic one line and exit status 2, unless it is one that the library expects and contains.
pub(crate) fn exit_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        if !is_containing() {
            print_error(&[b"internal error", panic.to_string().replace('\n', " ").as_bytes()]);
            std::process::exit(2);
        }
    }));
}
