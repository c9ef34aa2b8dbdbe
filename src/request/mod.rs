//! What to search for, in which files, and what to report: a [`Request`] and its parts.

mod code;
mod git;
pub(crate) mod hex;
pub(crate) mod lists;
mod logs;
mod needles;
pub(crate) mod options;
pub(crate) mod output;
pub(crate) mod policy;
mod sequences;
mod settings;
mod validate;
mod values;

pub use self::code::CodeOptions;
pub use self::git::GitOptions;
pub use self::logs::{LogOptions, Records};
pub(crate) use self::options::Directories;
pub use self::options::{Binary, Case, Distance, NeedleForm, PatternOptions, Reading, Shard, Sort, SortKey, Tuning};
pub use self::output::{Context, Excerpt, Overlap, Report, SequenceOptions, Unit};
pub(crate) use self::output::{Details, Hints, JoinLines};
pub(crate) use self::policy::{NulScope, Policy};
pub(crate) use self::sequences::named_needles;
pub(crate) use self::settings::Purpose;
pub use self::settings::Request;
pub(crate) use self::values::AggregateFunction;
pub use self::values::{Aggregate, CountKey, TimeUnit, ValueOptions};
pub use crate::code::SourcePart;
pub use crate::input::encoding_labels::TextEncoding;
pub use crate::listener::{Listener, Warning, WarningKind};
pub use crate::matcher::{Boundary, Multiline, Strands};
pub use crate::walk::{FileFilter, Ignore, NameGlob, TypeChange};
