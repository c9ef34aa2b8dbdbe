//! The front end under ripgrep's name: its configuration file and its arguments.

mod flags;
mod manual;
mod set;
mod settings;

use std::ffi::OsString;
use std::io;

use anyhow::Result;
use bstr::ByteSlice;
use ssearch::command::process::{os_string, succeed_on_closed_pipe};

use self::flags::FLAGS;
use self::settings::RipgrepSettings;
use super::draft::About;
use super::invocation::{Invocation, Manual, Task};
use super::parser::{self, Convention};
use super::{slips, table};
use crate::messages::report;
use crate::printer::Messages;

/// The arguments in the configuration file, one on each line.
fn configured_words(path: &OsString) -> io::Result<Vec<OsString>> {
    let text = std::fs::read(path)?;
    let lines = text.lines().map(<[u8]>::trim_ascii).filter(|line| !line.is_empty() && !line.starts_with(b"#"));
    Ok(lines.map(|line| os_string(line).into_owned()).collect())
}

fn read(words: impl IntoIterator<Item = OsString>) -> Result<RipgrepSettings> {
    let mut settings = RipgrepSettings::new();
    if let Ok(Ok(threads @ 1..)) = std::env::var("RIPGREP_THREADS").map(|text| text.trim().parse()) {
        settings.request().tuning.threads = Some(threads);
    }
    parser::read(words, Convention::Ripgrep, FLAGS, settings)
}

pub(super) fn parse(given: Vec<OsString>) -> Result<Invocation> {
    succeed_on_closed_pipe();
    let is_long_flag = |name: &str| FLAGS.iter().any(|flag| flag.has_name(name)) || table::named(name).is_some();
    let replacement_like_flag = slips::flag_as_replacement(&given, &["--replace", "-r"], is_long_flag)
        .or_else(|| slips::switches_as_replacement(&given));
    // The flags say whether the configuration file counts. If it does, they are read again after it.
    let alone = read(given.clone());
    let skips_config = alone.as_ref().is_ok_and(|settings| settings.skips_config || settings.draft.about.is_some());
    let config = std::env::var_os("RIPGREP_CONFIG_PATH").filter(|path| !path.is_empty() && !skips_config);
    let mut settings = match config.map(|path| (configured_words(&path), path)) {
        Some((Ok(configured), _)) => read(configured.into_iter().chain(given))?,
        // As in ripgrep, a file that cannot be read does not change the exit status.
        Some((Err(error), path)) => alone.inspect(|settings| {
            if settings.draft.invocation.messages == Messages::Show {
                report(&[b"RIPGREP_CONFIG_PATH: ", path.as_encoded_bytes()].concat(), &error);
            }
        })?,
        None => alone?,
    };
    settings.draft.given.replacement_like_flag = replacement_like_flag;
    if let Some(about) = settings.draft.about {
        settings.draft.invocation.task = Task::Manual(match about {
            About::Help => Manual::Help(manual::command),
            About::ShortVersion => Manual::Text(manual::short_version()),
            About::Version => Manual::Text(manual::version()),
            About::Pcre2Version => Manual::Text(manual::pcre2_version()),
            About::Generate(document) => Manual::Generate(document, manual::command),
        });
    }
    settings.finish()
}
