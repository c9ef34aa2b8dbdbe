//! Under ripgrep's name or one of grep's, the command is that program.

use std::ffi::OsStr;
use std::path::Path;

use ssearch::Syntax;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Program {
    #[default]
    Ssearch,
    Grep,
    Egrep,
    Fgrep,
    Ripgrep,
}

impl Program {
    /// The program that was started by this path.
    pub fn started_as(path: &OsStr) -> Self {
        let name = Path::new(path).file_name().and_then(OsStr::to_str).unwrap_or_default();
        let name = name.strip_suffix(std::env::consts::EXE_SUFFIX).unwrap_or(name);
        [Self::Grep, Self::Egrep, Self::Fgrep, Self::Ripgrep]
            .into_iter()
            .find(|program| program.name() == name)
            .unwrap_or_default()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ssearch => "ssearch",
            Self::Grep => "grep",
            Self::Egrep => "egrep",
            Self::Fgrep => "fgrep",
            Self::Ripgrep => "rg",
        }
    }

    pub fn is_grep(self) -> bool {
        matches!(self, Self::Grep | Self::Egrep | Self::Fgrep)
    }

    /// How grep's front end reads needles if no flag says. `None` for exact strings.
    pub(super) fn default_syntax(self) -> Option<Syntax> {
        match self {
            Self::Grep => Some(Syntax::Basic),
            Self::Egrep => Some(Syntax::Extended),
            Self::Ssearch | Self::Fgrep | Self::Ripgrep => None,
        }
    }
}
