//! File types, by ripgrep's names for them.

use ignore::Match;
use ignore::types::{Types, TypesBuilder};

use crate::input::Choice;

/// One step in defining and choosing types. Later ones build on earlier ones.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TypeChange {
    /// Defines a type as `NAME:GLOB`, or as `NAME:include:TYPE,TYPE`.
    #[doc(hidden)]
    Add(String),
    /// Forgets the globs of a type.
    #[doc(hidden)]
    Clear(String),
    /// Takes the files of a type, and no others but those of other selected types.
    Select(String),
    /// Leaves out the files of a type.
    Negate(String),
}

fn builder(changes: &[TypeChange]) -> Result<TypesBuilder, ignore::Error> {
    let mut types = TypesBuilder::new();
    types.add_defaults();
    for change in changes {
        match change {
            TypeChange::Add(definition) => types.add_def(definition)?,
            TypeChange::Clear(name) => _ = types.clear(name),
            TypeChange::Select(name) => _ = types.select(name),
            TypeChange::Negate(name) => _ = types.negate(name),
        }
    }
    Ok(types)
}

#[derive(Debug, Default)]
pub(crate) struct FileTypes(Option<Types>);

impl FileTypes {
    pub fn new(changes: &[TypeChange]) -> Result<Self, ignore::Error> {
        let types = (!changes.is_empty()).then(|| builder(changes)?.build()).transpose()?;
        Ok(Self(
            types.filter(|_| {
                changes.iter().any(|change| matches!(change, TypeChange::Select(_) | TypeChange::Negate(_)))
            }),
        ))
    }

    /// Each type's name and globs.
    pub fn all(changes: &[TypeChange]) -> Result<impl Iterator<Item = (String, Vec<String>)> + use<>, ignore::Error> {
        let definitions = builder(changes)?.definitions();
        Ok(definitions.into_iter().map(|definition| (definition.name().to_owned(), definition.globs().to_vec())))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// `None` if no type has the name, and none needs to.
    pub fn choose(&self, name: &[u8]) -> Option<Choice> {
        match self.0.as_ref()?.matched(crate::sys::path_of(name), false) {
            Match::Ignore(glob) if glob.file_type_def().is_some() => Some(Choice::Excluded),
            Match::Ignore(_) => Some(Choice::PassedOver),
            Match::Whitelist(_) => Some(Choice::Included),
            Match::None => None,
        }
    }
}
