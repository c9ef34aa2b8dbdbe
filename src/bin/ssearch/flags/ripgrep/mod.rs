//! The front end under ripgrep's name: its configuration file and its arguments.

mod flags;
mod manual;
mod set;
mod settings;

use std::ffi::OsString;
use std::io;

use anyhow::{Context, Result, anyhow, bail};
use bstr::ByteSlice;
use lexopt::Arg;
use ssearch::command::process::{os_string, succeed_on_closed_pipe};

use self::flags::{ALIASES, Action, FLAGS, Flag, Special};
use self::settings::Settings;
use super::invocation::{Invocation, Manual, Task};
use super::usage_error::most_similar;
use super::values::{self, Document};
use super::{argv, slips};
use crate::messages::report;
use crate::printer::Messages;

/// One use of a flag.
#[derive(Clone)]
enum Use {
    Long,
    Short,
    Negated,
    Value(OsString),
}

fn apply(action: Action, given: Use, settings: &mut Settings) -> Result<(), String> {
    let is_short = matches!(given, Use::Short);
    let is_on = !matches!(given, Use::Negated);
    let value = if let Use::Value(value) = given { Some(value) } else { None };
    let text = || set::utf8(value.clone().unwrap_or_default());
    match action {
        Action::Switch(set) => set(settings, is_on),
        Action::Repeated(set) => set(settings)?,
        Action::Number(set) => set(settings, values::number(&text()?)?),
        Action::Size(set) => set(settings, set::size(&text()?)?),
        Action::Plain(set) => set(settings, text()?),
        Action::Text(set) => set(settings, text()?)?,
        Action::Os(set) => set(settings, value.unwrap_or_default()),
        Action::Undoable(set) => set(settings, value)?,
        Action::Special(special) => {
            let documents = [
                ("man", Document::PlainMan),
                ("complete-bash", Document::Bash),
                ("complete-zsh", Document::Zsh),
                ("complete-fish", Document::Fish),
                ("complete-powershell", Document::Powershell),
                ("complete-nushell", Document::Nushell),
            ];
            settings.draft.invocation.task = Task::Manual(match special {
                Special::NoConfig => return Ok(()),
                Special::Help => Manual::Help(manual::command),
                Special::Version if is_short => Manual::Text(manual::short_version()),
                Special::Version => Manual::Text(manual::version()),
                Special::Pcre2Version => Manual::Text(manual::pcre2_version()),
                Special::Generate => Manual::Generate(set::choose(&text()?, &documents)?, manual::command),
            });
        }
    }
    Ok(())
}

#[derive(Default)]
struct Words {
    settings: Vec<(&'static Flag, Use)>,
    /// Our own long flags, for our own parser.
    ours: Vec<OsString>,
    operands: Vec<OsString>,
}

impl Words {
    fn add_long(&mut self, name: &str, parser: &mut lexopt::Parser) -> Result<()> {
        let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |(_, long)| long);
        if let Some(flag) = FLAGS.iter().find(|flag| flag.long == name) {
            return self.add(flag, Use::Long, parser);
        } else if let Some(flag) = FLAGS.iter().find(|flag| flag.negation == Some(name)) {
            self.settings.push((flag, Use::Negated));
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

    fn add(&mut self, flag: &'static Flag, spelling: Use, parser: &mut lexopt::Parser) -> Result<()> {
        let setting = flag
            .value
            .map(|_| parser.value().with_context(|| format!("missing value for flag --{}", flag.long)))
            .transpose()?;
        self.settings.push((flag, setting.map_or(spelling, Use::Value)));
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
                    read.add(flag, Use::Short, &mut parser)?;
                }
            }
        }
        Ok(read)
    }
}

/// The arguments in the configuration file, one on each line.
fn configured_words(path: &OsString) -> io::Result<Vec<OsString>> {
    let text = std::fs::read(path)?;
    let lines = text.lines().map(<[u8]>::trim_ascii).filter(|line| !line.is_empty() && !line.starts_with(b"#"));
    Ok(lines.map(|line| os_string(line).into_owned()).collect())
}

pub(super) fn parse(given: Vec<OsString>) -> Result<Invocation> {
    succeed_on_closed_pipe();
    let is_long_flag = |name: &str| FLAGS.iter().any(|flag| flag.long == name) || argv::needs_value(name).is_some();
    let replacement_like_flag = slips::flag_as_replacement(&given, &["--replace", "-r"], is_long_flag)
        .or_else(|| slips::switches_as_replacement(&given));
    let mut words = Words::read(given.clone())?;
    let is_special =
        |(flag, _): &(&Flag, _)| matches!(flag.action, Action::Special(special) if special != Special::Generate);
    let config = std::env::var_os("RIPGREP_CONFIG_PATH")
        .filter(|path| !path.is_empty() && !words.settings.iter().any(is_special));
    let mut config_error = None;
    match config.as_ref().map(configured_words) {
        Some(Ok(configured)) => words = Words::read(configured.into_iter().chain(given))?,
        Some(Err(error)) => config_error = config.zip(Some(error)),
        None => {}
    }
    let mut ours = argv::parse(words.ours)?;
    ours.operands = words.operands;
    let has_devices = ours.inputs.devices.is_some();
    let binary = ours.inputs.binary_files.filter(|&binary| binary != ssearch::request::Binary::Skip);
    let mut settings = Settings { draft: ours.into_draft()?, binary, ..Settings::default() };
    settings.draft.given.replacement_like_flag = replacement_like_flag;
    settings.draft.given.replacements = words.settings.iter().filter(|(flag, _)| flag.long == "replace").count();
    if let Ok(Ok(threads @ 1..)) = std::env::var("RIPGREP_THREADS").map(|text| text.trim().parse()) {
        settings.request().tuning.threads = Some(threads);
    }
    for (flag, given) in words.settings {
        apply(flag.action, given, &mut settings)
            .map_err(|cause| anyhow!("error parsing flag --{}: {cause}", flag.long))?;
    }
    // As in ripgrep, a file that cannot be read does not change the exit status.
    if let Some((path, error)) = config_error.filter(|_| settings.draft.invocation.messages == Messages::Show) {
        report(&[b"RIPGREP_CONFIG_PATH: ", path.as_encoded_bytes()].concat(), &error);
    }
    settings.finish(has_devices)
}

#[test]
fn each_flag_has_an_action_of_its_own_type() {
    assert_eq!(FLAGS.len(), 108);
    for flag in FLAGS {
        let is_switch = matches!(flag.action, Action::Switch(_) | Action::Repeated(_));
        let can_be_undone = matches!(flag.action, Action::Switch(_) | Action::Undoable(_));
        assert!(is_switch == flag.value.is_none() || matches!(flag.action, Action::Special(_)), "--{}", flag.long);
        assert!(can_be_undone || flag.negation.is_none(), "--{}", flag.long);
    }
}
