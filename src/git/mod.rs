//! Reads git repositories. Nothing in one is written, and none of its programs is run.

mod directories;
mod errors;
mod reftable;
mod settings;

pub(crate) use self::directories::{common_directory, git_directory, pointer};
pub(crate) use self::errors::unreadable;
pub(crate) use self::settings::Settings;
