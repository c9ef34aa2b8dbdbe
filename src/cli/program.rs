//! Under ripgrep's name or one of grep's, the command is that program.

use std::ffi::OsStr;
use std::path::Path;

use crate::matcher::{Kind, PosixSyntax};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Program {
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

    /// How needles are read if no flag says.
    pub fn default_kind(self) -> Kind {
        match self {
            Self::Ssearch | Self::Fgrep => Kind::Exact,
            Self::Ripgrep => Kind::Rust,
            Self::Grep => Kind::Pattern(PosixSyntax::Basic),
            Self::Egrep => Kind::Pattern(PosixSyntax::Extended),
        }
    }
}
