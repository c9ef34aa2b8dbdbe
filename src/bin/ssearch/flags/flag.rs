//! One row of a table of flags: its names, its help, and what it does to the settings `S`.

use std::ffi::OsString;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ValueHint};

use super::values::{self, Parsed};

/// What a flag does, by the type of its value. A later flag undoes an earlier rival.
pub(super) enum Action<S> {
    /// The function is given `false` by the flag's negation.
    Switch(fn(&mut S, bool)),
    /// A switch that may be refused.
    Repeated(fn(&mut S) -> Parsed<()>),
    Number(fn(&mut S, u64)),
    /// Any UTF-8.
    Plain(fn(&mut S, String)),
    /// UTF-8 that may be refused.
    Text(fn(&mut S, &str) -> Parsed<()>),
    Bytes(fn(&mut S, Vec<u8>)),
    Os(fn(&mut S, OsString)),
    /// The function is given `None` by the flag's negation.
    Undoable(fn(&mut S, Option<OsString>) -> Parsed<()>),
}

/// One use of a flag.
pub(super) enum Use {
    Alone,
    Negated,
    Value(OsString),
}

/// How a flag goes with those that name a task other than a search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TaskRole {
    Setting,
    /// The flag names such a task, and excludes the others.
    Task,
    /// The flag excludes them all.
    ForSearches,
}

pub(super) struct Flag<S> {
    /// Empty if the flag has only a letter.
    pub long: &'static str,
    /// The flag's letters, of which help shows the first.
    pub letters: &'static str,
    /// What help calls its value. Empty for a switch.
    pub value: &'static str,
    pub help: &'static str,
    pub action: Action<S>,
    pub alias: Option<&'static str>,
    shows_alias: bool,
    /// The flag that undoes this one, and takes no value.
    pub negation: Option<&'static str>,
    /// The value that is meant if none follows an `=`.
    pub default: Option<&'static str>,
    /// The values that help and completions list.
    choices: fn() -> Vec<&'static str>,
    pub role: TaskRole,
    /// If there are any, one of these flags must be given too.
    pub needs: &'static [&'static str],
    pub excludes: &'static [&'static str],
}

impl<S> Flag<S> {
    pub const fn new(
        long: &'static str,
        letters: &'static str,
        value: &'static str,
        help: &'static str,
        action: Action<S>,
    ) -> Self {
        Self {
            long,
            letters,
            value,
            help,
            action,
            alias: None,
            shows_alias: false,
            negation: None,
            default: None,
            choices: Vec::new,
            role: TaskRole::Setting,
            needs: &[],
            excludes: &[],
        }
    }

    pub const fn alias(self, name: &'static str) -> Self {
        Self { alias: Some(name), ..self }
    }

    pub const fn shown_alias(self, name: &'static str) -> Self {
        Self { shows_alias: true, ..self.alias(name) }
    }

    pub const fn negation(self, name: &'static str) -> Self {
        Self { negation: Some(name), ..self }
    }

    pub const fn default(self, value: &'static str) -> Self {
        Self { default: Some(value), ..self }
    }

    pub const fn choices(self, choices: fn() -> Vec<&'static str>) -> Self {
        Self { choices, ..self }
    }

    pub const fn role(self, role: TaskRole) -> Self {
        Self { role, ..self }
    }

    pub const fn needs(self, needs: &'static [&'static str]) -> Self {
        Self { needs, ..self }
    }

    pub const fn excludes(self, excludes: &'static [&'static str]) -> Self {
        Self { excludes, ..self }
    }

    pub fn has_name(&self, name: &str) -> bool {
        !name.is_empty() && (self.long == name || self.alias == Some(name))
    }

    pub fn apply(&self, given: Use, settings: &mut S) -> Parsed<()> {
        let is_on = !matches!(given, Use::Negated);
        let value = if let Use::Value(value) = given { Some(value) } else { None };
        let text = || values::utf8(value.clone().unwrap_or_default());
        match self.action {
            Action::Switch(set) => set(settings, is_on),
            Action::Repeated(set) => set(settings)?,
            Action::Number(set) => set(settings, values::number(&text()?)?),
            Action::Plain(set) => set(settings, text()?),
            Action::Text(set) => set(settings, &text()?)?,
            Action::Bytes(set) => set(settings, value.unwrap_or_default().into_encoded_bytes()),
            Action::Os(set) => set(settings, value.unwrap_or_default()),
            Action::Undoable(set) => set(settings, value)?,
        }
        Ok(())
    }

    /// The flag and its negation as clap describes them, for help, the man page and completions.
    pub fn describe(&self) -> impl Iterator<Item = Arg> + use<S> {
        let undoing = self.negation.map(|name| format!("; --{name} undoes it")).unwrap_or_default();
        let long = Some(self.long).filter(|long| !long.is_empty());
        let mut arg = Arg::new(long.unwrap_or(self.letters))
            .long(long)
            .short(self.letters.chars().next())
            .help(format!("{}{undoing}", self.help))
            .visible_aliases(self.alias.filter(|_| self.shows_alias))
            .action(ArgAction::SetTrue);
        if !self.value.is_empty() {
            arg = arg.action(ArgAction::Append).value_name(self.value).value_hint(match self.value {
                "FILE" | "LIST" => ValueHint::FilePath,
                "DIR" => ValueHint::DirPath,
                "COMMAND" => ValueHint::CommandName,
                _ => ValueHint::Unknown,
            });
        }
        if self.default.is_some() {
            arg = arg.num_args(0..=1).require_equals(true);
        }
        if let choices @ [_, ..] = &(self.choices)()[..] {
            arg = arg.value_parser(PossibleValuesParser::new(choices));
        }
        let negation = self.negation.map(|name| Arg::new(name).long(name).action(ArgAction::SetTrue).hide(true));
        [arg].into_iter().chain(negation)
    }

    /// Whether the row's value and negation suit its action.
    #[cfg(test)]
    pub fn is_consistent(&self) -> bool {
        let is_switch = matches!(self.action, Action::Switch(_) | Action::Repeated(_));
        let can_be_undone = matches!(self.action, Action::Switch(_) | Action::Undoable(_));
        is_switch == self.value.is_empty() && (can_be_undone || self.negation.is_none())
    }
}
