//! What to search for, in which files, and what to report: a [`Request`] and its parts.

mod code;
mod git;
pub(crate) mod hex;
mod lists;
mod logs;
mod needles;
mod options;
mod output;
mod policy;
mod sequences;
mod settings;
mod validate;
mod values;

pub use self::code::CodeOptions;
pub use self::git::GitOptions;
pub use self::lists::read_glob_list;
pub use self::logs::{LogOptions, Records};
pub use self::options::{
    Binary, Case, Directories, Distance, NeedleForm, PatternOptions, Reading, Shard, Sort, SortKey, Tuning,
};
pub use self::output::{Context, Details, Excerpt, Hints, JoinLines, Overlap, Report, SequenceOptions, Unit};
pub(crate) use self::policy::NulScope;
pub use self::policy::Policy;
pub(crate) use self::sequences::named_needles;
pub use self::settings::Request;
pub(crate) use self::values::AggregateFunction;
pub use self::values::{Aggregate, CountKey, TimeUnit, ValueOptions};
pub use crate::code::SourcePart;
pub use crate::input::encoding_labels::TextEncoding;
pub use crate::listener::{Listener, Warning, WarningKind};
pub use crate::matcher::{Boundary, LineEnd, Multiline, Strands};
pub use crate::progress::Progress;
pub use crate::walk::{Acceptance, FileFilter, Ignore, IgnoreOptions, NameGlob, TypeChange};
