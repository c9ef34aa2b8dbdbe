//! The front end under ripgrep's name: its configuration file and arguments, read into the `Args` that ours are.

mod apply;
mod flags;
pub(super) mod manual;

use std::ffi::OsString;

use anyhow::{Context, Result, bail};
use bstr::ByteSlice;
use lexopt::Arg;

use self::flags::{ALIASES, FLAGS, Flag};
use super::args::Args;
use super::argv;
use super::messages::report;
use super::usage_error::most_similar;
use crate::sys::os_string;

/// One use of a flag.
enum Setting {
    On,
    Off,
    Value(OsString),
}

#[derive(Default)]
struct Words {
    settings: Vec<(&'static Flag, Setting)>,
    /// Our own long flags, for our own parser.
    ours: Vec<OsString>,
    operands: Vec<OsString>,
}

impl Words {
    fn add_long(&mut self, name: &str, parser: &mut lexopt::Parser) -> Result<()> {
        let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |(_, long)| long);
        if let Some(flag) = FLAGS.iter().find(|flag| flag.long == name) {
            return self.add(flag, parser);
        } else if let Some(flag) = FLAGS.iter().find(|flag| flag.negation == Some(name)) {
            self.settings.push((flag, Setting::Off));
            return Ok(());
        }
        let Some(needs_value) = argv::needs_value(name) else {
            let similar =
                most_similar(name, FLAGS.iter().flat_map(|flag| [flag.long].into_iter().chain(flag.negation)));
            bail!(
                "unrecognized flag --{name}{}",
                similar.map(|flag| format!("; did you mean --{flag}?")).unwrap_or_default()
            );
        };
        let mut word = OsString::from(format!("--{name}"));
        if let Some(value) = if needs_value { Some(parser.value()?) } else { parser.optional_value() } {
            word.extend(["=".into(), value]);
        }
        self.ours.push(word);
        Ok(())
    }

    fn add(&mut self, flag: &'static Flag, parser: &mut lexopt::Parser) -> Result<()> {
        let setting = flag
            .value
            .map(|_| parser.value().with_context(|| format!("missing value for flag --{}", flag.long)))
            .transpose()?;
        self.settings.push((flag, setting.map_or(Setting::On, Setting::Value)));
        Ok(())
    }

    fn read(words: impl IntoIterator<Item = OsString>) -> Result<Self> {
        let mut read = Self::default();
        let mut parser = lexopt::Parser::from_args(words);
        while let Some(arg) = parser.next()? {
            match arg {
                Arg::Value(operand) => read.operands.push(operand),
                Arg::Long(name) => read.add_long(&String::from(name), &mut parser)?,
                Arg::Short(letter) => {
                    let flag = FLAGS
                        .iter()
                        .find(|flag| flag.short == Some(letter))
                        .with_context(|| format!("unrecognized flag -{letter}"))?;
                    read.add(flag, &mut parser)?;
                }
            }
        }
        Ok(read)
    }
}

/// The arguments in the configuration file, one on each line.
fn configured_words() -> Vec<OsString> {
    let Some(path) = std::env::var_os("RIPGREP_CONFIG_PATH").filter(|path| !path.is_empty()) else { return Vec::new() };
    // As in ripgrep, a file that cannot be read is reported, and does not change the exit status.
    let text = std::fs::read(&path)
        .map_err(|error| report(&[b"RIPGREP_CONFIG_PATH: ", path.as_encoded_bytes()].concat(), &error))
        .unwrap_or_default();
    let lines = text.lines().map(<[u8]>::trim_ascii).filter(|line| !line.is_empty() && !line.starts_with(b"#"));
    lines.map(|line| os_string(line).into_owned()).collect()
}

pub(super) fn parse(given: Vec<OsString>) -> Result<Args> {
    let mut words = Words::read(given.clone())?;
    if !words.settings.iter().any(|(flag, _)| matches!(flag.long, "no-config" | "help" | "version" | "pcre2-version")) {
        let configured = configured_words();
        if !configured.is_empty() {
            words = Words::read(configured.into_iter().chain(given))?;
        }
    }
    let args = Args { operands: words.operands, ..argv::parse(words.ours)? };
    apply::settings(args, words.settings)
}
