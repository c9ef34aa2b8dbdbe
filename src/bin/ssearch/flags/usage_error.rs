//! Mistakes in the use of options, in our words, in grep's and in ripgrep's.

#[derive(Debug, thiserror::Error)]
pub(crate) enum UsageError {
    #[error("no needle was given; usage: ssearch [OPTIONS] NEEDLE [PATH...], or see --help")]
    NoNeedle,
    #[error("unknown option --{name}; {}see --help", similar.as_ref().map(|flag| format!("did you mean --{flag}? Otherwise ")).unwrap_or_default())]
    UnknownLong { name: String, similar: Option<String> },
    #[error("unknown option -{0}; see --help, and put -e before a needle that starts with -")]
    UnknownShort(char),
    #[error("option --{} is ambiguous: --{}", .0, .1.join(", --"))]
    Ambiguous(String, Vec<&'static str>),
    #[error("option {0} takes no value")]
    NeedlessValue(String),
    #[error("option {0} needs a value")]
    MissingValue(String),
    #[error("invalid value '{value}' for '--{long} <{name}>': {cause}")]
    BadValue {
        long: &'static str,
        /// What help calls the value.
        name: &'static str,
        value: String,
        cause: String,
    },
}

/// The flag that a misspelt name most likely stands for.
pub(super) fn most_similar<'a>(name: &str, flags: impl Iterator<Item = &'a str>) -> Option<String> {
    let scored = flags.map(|flag| (strsim::jaro_winkler(name, flag), flag)).filter(|&(score, _)| score > 0.85);
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, flag)| flag.into())
}

impl UsageError {
    /// Grep's message, if it has one, and whether its lines on usage follow.
    pub fn as_grep(&self) -> (Option<String>, Usage) {
        let message = match self {
            Self::NoNeedle => return (None, Usage::Shown),
            Self::UnknownLong { name, .. } => format!("unrecognized option '--{name}'"),
            Self::UnknownShort(letter) => format!("invalid option -- '{letter}'"),
            Self::Ambiguous(name, all) => {
                format!("option '--{name}' is ambiguous; possibilities: '--{}'", all.join("' '--"))
            }
            Self::NeedlessValue(flag) => format!("option '{flag}' doesn't allow an argument"),
            Self::MissingValue(flag) if flag.starts_with("--") => format!("option '{flag}' requires an argument"),
            Self::MissingValue(flag) => format!("option requires an argument -- '{}'", &flag[1..]),
            Self::BadValue { long, value, .. } => {
                let message = match *long {
                    "context" | "after-context" | "before-context" => {
                        format!("{value}: invalid context length argument")
                    }
                    "max-count" => "invalid max count".into(),
                    "devices" => "unknown devices method".into(),
                    "binary-files" => "unknown binary-files type".into(),
                    _ => self.to_string(),
                };
                return (Some(message), Usage::Omitted);
            }
        };
        (Some(message), Usage::Shown)
    }

    /// The message under ripgrep's name, whose clients look for some of these words.
    pub fn as_ripgrep(&self) -> String {
        match self {
            Self::UnknownLong { name, similar: None } => format!("unrecognized flag --{name}"),
            Self::UnknownLong { name, similar: Some(flag) } => {
                format!("unrecognized flag --{name}; did you mean --{flag}?")
            }
            Self::UnknownShort(letter) => format!("unrecognized flag -{letter}"),
            Self::MissingValue(flag) => format!("missing value for flag {flag}"),
            Self::BadValue { long, cause, .. } => format!("error parsing flag --{long}: {cause}"),
            Self::NoNeedle | Self::Ambiguous(..) | Self::NeedlessValue(_) => self.to_string(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    Shown,
    Omitted,
}
