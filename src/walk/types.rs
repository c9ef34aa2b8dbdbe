//! `--type` and `--type-not`, with ripgrep's names for the types of files.

use ignore::Match;
use ignore::types::{Types, TypesBuilder};

use crate::input::Choice;

#[derive(Debug, Default)]
pub(crate) struct FileTypes(Option<Types>);

impl FileTypes {
    pub fn new(wanted: &[String], unwanted: &[String]) -> Result<Self, ignore::Error> {
        if wanted.is_empty() && unwanted.is_empty() {
            return Ok(Self(None));
        }
        let mut types = TypesBuilder::new();
        types.add_defaults();
        wanted.iter().for_each(|name| _ = types.select(name));
        unwanted.iter().for_each(|name| _ = types.negate(name));
        types.build().map(Some).map(Self)
    }

    /// Each type's name and globs.
    pub fn all() -> impl Iterator<Item = (String, Vec<String>)> {
        let definitions = TypesBuilder::new().add_defaults().definitions();
        definitions.into_iter().map(|definition| (definition.name().to_owned(), definition.globs().to_vec()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn choose(&self, name: &[u8]) -> Choice {
        match self.0.as_ref().map(|types| types.matched(crate::sys::path_of(name), false)) {
            Some(Match::Ignore(glob)) if glob.file_type_def().is_some() => Choice::Excluded,
            Some(Match::Ignore(_)) => Choice::PassedOver,
            _ => Choice::Included,
        }
    }
}
