//! The names by which messages refer to the settings of a request.

use std::fmt;
use std::sync::OnceLock;

/// Declares each setting with the field or value that asks for it.
macro_rules! settings {
    ($($name:ident: $path:literal,)*) => {
        /// Something that a request may ask for. It is displayed as the field or value that asks for it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Setting {
            $(#[doc = $path] $name,)*
        }

        #[cfg(feature = "fs")]
        impl Setting {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];
        }

        fn library_name(setting: Setting) -> &'static str {
            match setting {
                $(Setting::$name => concat!("`", $path, "`"),)*
            }
        }
    };
}

settings! {
    Invert: "Request::invert",
    WholeLines: "Boundary::Line",
    WholeWords: "Boundary::Word",
    NulLines: "LineEnd::Nul",
    Context: "Request::context",
    Required: "Request::required",
    Forbidden: "Request::forbidden",
    Regex: "PatternOptions::syntax",
    Basic: "Syntax::Basic",
    Extended: "Syntax::Extended",
    Perl: "Syntax::Perl",
    NoUnicode: "PatternOptions::unicode = false",
    Normalize: "PatternOptions::normalize",
    Distance: "PatternOptions::distance",
    AllMatch: "Request::all_match",
    ByteNeedles: "PatternOptions::form",
    Window: "Excerpt::Window",
    MatchCount: "Report::MatchCount",
    MaxCount: "Request::max_count",
    Range: "Request::range",
    Raw: "Reading::raw",
    Archives: "Reading::archives",
    Documents: "Reading::documents",
    MaxBytes: "Reading::max_bytes",
    Replacement: "Request::replacement",
    Multiline: "PatternOptions::multiline",
    Preprocessor: "Reading::preprocessor",
    Sort: "Request::sort",
    FileOrder: "Request::sort",
    Shard: "Request::shard",
    Occurrences: "Unit::Occurrence",
    Sequences: "Unit::Sequence",
    SequenceIds: "Unit::SequenceById",
    Iupac: "SequenceOptions::iupac",
    Encoding: "Reading::encoding",
    Words: "WordSearch",
    History: "GitOptions::history",
    Revisions: "GitOptions::revisions",
    Changes: "GitOptions::changed_since",
    Types: "FileFilter::types",
    Globs: "FileFilter::globs",
    Include: "NameGlob::Include",
    VectorWidth: "SSEARCH_SIMD",
    TimeWindow: "LogOptions::since",
    TimeFormat: "LogOptions::time_format",
    TimeField: "LogOptions::time_field",
    TimeOrder: "SortKey::Time",
    Records: "LogOptions::records",
    Fields: "LogOptions::field_tests",
    CountBy: "Request::count_by",
    Aggregate: "ValueOptions::aggregates",
    ChosenFields: "ValueOptions::fields",
    ShowFunction: "CodeOptions::show_function",
    FunctionContext: "CodeOptions::function_context",
    Definitions: "CodeOptions::only_definitions",
    Within: "CodeOptions::within",
    KeepCase: "PatternOptions::keep_case",
    MaxTotal: "Request::max_total",
    StopOnNonmatch: "Request::stop_on_nonmatch",
    Editing: "Editor",
    Decompression: "Reading::decompress",
    IndexBuild: "IndexDirectory::build",
    IndexDirectory: "IndexDirectory::at",
    NoIndex: "IndexUse::Never",
    TrustedIndex: "Freshness::Assume",
}

static NAMING: OnceLock<fn(Setting) -> &'static str> = OnceLock::new();

/// Makes every later message of this process name settings by `name`, as the command does by its flags.
///
/// Messages quote users' text too, so a program cannot safely replace the names in a finished one.
#[cfg(feature = "fs")]
pub fn name_settings_by(name: fn(Setting) -> &'static str) {
    NAMING.get_or_init(|| name);
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMING.get().map_or_else(|| library_name(*self), |name| name(*self)))
    }
}
