//! What to search for, in which files, and what to report: a [`Request`] and its parts.

mod code;
mod git;
pub(crate) mod hex;
pub(crate) mod lists;
mod logs;
mod needles;
mod needs;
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
pub(crate) use self::needs::Needs;
pub(crate) use self::options::{Binary, Directories, NeedleForm, Shard, Sort, SortKey};
pub use self::options::{Case, Distance, PatternOptions, Reading, Tuning};
pub use self::output::{Context, Overlap, SequenceOptions, Unit};
pub(crate) use self::output::{Details, Excerpt, Hints, JoinLines, Report};
pub(crate) use self::policy::{NulScope, Policy};
pub(crate) use self::sequences::named_needles;
pub(crate) use self::settings::Purpose;
pub use self::settings::Request;
pub use self::values::{Aggregate, CountKey, ValueOptions};
pub(crate) use self::values::{AggregateFunction, TimeUnit};
pub use crate::code::SourcePart;
pub use crate::input::encoding_labels::TextEncoding;
pub use crate::listener::{Listener, Warning};
pub use crate::matcher::{Boundary, Multiline};
pub(crate) use crate::walk::NameGlob;
pub use crate::walk::{FileFilter, Ignore, TypeChange};
