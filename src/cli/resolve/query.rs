//! What is looked for.

use anyhow::{Result, bail};

use crate::cli::args::Args;
use crate::cli::ripgrep_args::Engine;
use crate::matcher::{
    self, Algorithm, Boundaries, Boundary, Case, Characters, Dialect, Kind, Letters, LineEnd, MaxDistance, Metric,
    Multiline, Needles, Normalization, PosixSyntax, Query, is_all_lowercase,
};
use crate::simd::SimdLevel;

impl Args {
    fn case(&self, needles: &Needles) -> Case {
        let is_lowercase = || is_all_lowercase(needles.iter(), self.kind().unwrap_or(Kind::Exact));
        if self.matching.ignore_case || self.matching.smart_case && is_lowercase() { Case::Fold } else { Case::Exact }
    }

    pub(in crate::cli) fn max_distance(&self) -> Option<MaxDistance> {
        let edits = self.matching.errors.map(|most| (most, Metric::Edits));
        let (most, errors) = edits.or(self.matching.mismatches.map(|most| (most, Metric::Mismatches)))?;
        Some(MaxDistance {
            most,
            errors,
            letters: if self.has_byte_needles() { Letters::Binary } else { Letters::Text },
        })
    }

    pub(super) fn edges(&self) -> Boundaries {
        let matching = &self.matching;
        Boundaries {
            boundary: match (matching.line_regexp, matching.word_regexp) {
                (true, _) => Boundary::Line,
                (false, true) => Boundary::Word,
                (false, false) => Boundary::Any,
            },
            characters: if matching.no_unicode || self.has_byte_needles() && self.max_distance().is_some() {
                Characters::Bytes
            } else {
                Characters::Utf8
            },
            line_end: match (matching.null_data, self.is_raw()) {
                (true, _) => LineEnd::Nul,
                _ if self.is_crlf() => LineEnd::Text,
                _ if self.ripgrep.is_some() => LineEnd::Newline,
                (false, true) => LineEnd::Newline,
                (false, false) => LineEnd::Text,
            },
        }
    }

    /// How the needles are read.
    pub(in crate::cli) fn kind(&self) -> Result<Kind> {
        let matching = &self.matching;
        let has_bytes = matching.wide || self.has_byte_needles();
        let needs_strings = has_bytes || self.max_distance().is_some() || self.sequences.fasta;
        // Ripgrep's fixed strings are escaped, since it has its own rules for case and words.
        if let Some(own) = self.ripgrep.as_ref().filter(|_| !needs_strings && !self.has_algorithm_for_strings()) {
            return Ok(if own.engine == Engine::Pcre2 { Kind::Perl } else { Kind::Rust });
        }
        let asked = [
            (matching.fixed_strings, Kind::Exact),
            (matching.basic_regexp, Kind::Pattern(PosixSyntax::Basic)),
            (matching.extended_regexp, Kind::Pattern(PosixSyntax::Extended)),
            (matching.perl_regexp, Kind::Perl),
        ];
        let mut asked = asked.into_iter().filter_map(|(is_asked, kind)| is_asked.then_some(kind));
        match (
            asked.next().unwrap_or(if needs_strings { Kind::Exact } else { self.program.default_kind() }),
            asked.next(),
        ) {
            (_, Some(_)) => bail!("conflicting matchers specified"),
            (Kind::Exact, _) => Ok(if matching.wide { Kind::Wide } else { Kind::Exact }),
            _ if has_bytes => {
                bail!("--hex, --needle-file and --wide are for exact strings, not for -G, -E or -P")
            }
            (Kind::Perl, _) if matching.normalize => bail!("--normalize cannot be used with -P; try -E"),
            (kind, _) => Ok(kind),
        }
    }

    fn has_algorithm_for_strings(&self) -> bool {
        self.matching.fixed_strings && self.engines.algo.is_some_and(|algorithm| algorithm != Algorithm::Auto)
    }

    pub(in crate::cli) fn has_patterns(&self) -> bool {
        matches!(self.kind(), Ok(Kind::Pattern(_) | Kind::Perl | Kind::Rust))
    }

    pub(in crate::cli) fn query(&self, needles: Needles) -> Result<Query> {
        let matching = &self.matching;
        if let Some(cap) = std::env::var_os("SSEARCH_SIMD").filter(|cap| !cap.is_empty())
            && !SimdLevel::NAMES.iter().any(|&name| cap == name)
        {
            bail!("SSEARCH_SIMD is '{}'; expected one of {}", cap.display(), SimdLevel::NAMES.join(", "));
        }
        let edges = self.edges();
        let case = self.case(&needles).among(edges.characters);
        let mut query = Query {
            kind: self.kind()?,
            dialect: if self.ripgrep.is_some() { Dialect::Ripgrep } else { Dialect::Grep },
            multiline: match (matching.multiline, matching.multiline_dotall) {
                (false, _) => Multiline::Off,
                (true, false) => Multiline::On,
                (true, true) => Multiline::DotAll,
            },
            max_distance: self.max_distance(),
            spellings: if matching.normalize { Normalization::Normalized } else { Normalization::AsGiven },
            case,
            algorithm: self.engines.algo.unwrap_or_default(),
            edges,
            ..Query::new(needles)
        };
        if self.ripgrep.as_ref().is_some_and(|own| own.engine == Engine::Auto)
            && query.kind == Kind::Rust
            && !matcher::is_valid(&query)
        {
            query.kind = Kind::Perl;
        }
        // In ripgrep's replacements, the numbers of groups run on from one pattern to the next.
        if self.ripgrep.is_some() && query.is_perl() && self.printing.replace.is_some() && query.needles.len() > 1 {
            query = query.with(Needles::from_list([bstr::join(
                "|",
                query.needles.iter().map(|pattern| [b"(?:", pattern, b")"].concat()),
            )])?);
        }
        Ok(query)
    }
}
