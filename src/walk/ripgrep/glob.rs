//! One line of an ignore file, or one glob of the command line, as ripgrep reads it.

use std::borrow::Cow;
use std::sync::OnceLock;

use gix_glob::wildmatch;
use globset::{Candidate, GlobBuilder, GlobMatcher};

use crate::walk::globs::Verdict;
use crate::walk::rule_set::Glob;

pub(in crate::walk) struct RipgrepGlob {
    text: String,
    verdict: Verdict,
    is_for_directories: bool,
    /// Whether the glob is matched against the name alone.
    is_for_names: bool,
    ignores_case: bool,
    /// `None` for a glob that means the same to git's matcher, which needs no compiling.
    compiled: Option<(globset::Glob, OnceLock<GlobMatcher>)>,
}

/// Whether a glob has no more than `*`, `?` and classes of plain ASCII.
fn is_simple(glob: &str) -> bool {
    let is_plain_class = |part: &str| {
        let class = part.split_once(']').map_or("", |(class, _)| class);
        let class = ["0-9", "a-z", "A-Z"].iter().fold(class.to_owned(), |class, range| class.replace(range, "0"));
        !class.is_empty() && class.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    !glob.contains(['{', '}', '\\']) && !glob.contains("**") && glob.split('[').skip(1).all(is_plain_class)
}

impl RipgrepGlob {
    /// `None` for a comment or a blank line. `plain` is the verdict of a line with no `!`.
    pub fn parse(line: &str, plain: Verdict, ignores_case: bool) -> Result<Option<Self>, String> {
        let mut text = line.trim_end_matches(' ');
        if text.len() < line.len() && text.bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1 {
            text = &line[..=text.len()];
        }
        let mut take = |prefix: char| text.strip_prefix(prefix).map(|rest| text = rest).is_some();
        let is_comment = take('#');
        let is_negated = take('!');
        let is_anchored = take('/');
        if is_comment || text.is_empty() {
            return Ok(None);
        }
        let is_for_directories = text.ends_with('/');
        if is_for_directories {
            text = &text[..text.len() - 1];
            text = text.strip_suffix('\\').unwrap_or(text);
        }
        let name = if is_anchored { text } else { text.strip_prefix("**/").unwrap_or(text) };
        let is_for_names = !is_anchored && !name.contains('/') && is_simple(name);
        let mut text = String::from(if is_for_names { name } else { text });
        let whole = match text.contains('/') || is_anchored {
            true if text.ends_with("/**") => format!("{text}/*"),
            true => text.clone(),
            false => format!("**/{text}"),
        };
        // Only an ignore file may hold a `[` that opens no class.
        let mut builder = GlobBuilder::new(&whole);
        builder
            .literal_separator(true)
            .backslash_escape(true)
            .case_insensitive(ignores_case)
            .allow_unclosed_class(plain == Verdict::Exclude);
        let compiled = (!is_simple(&text))
            .then(|| builder.build())
            .transpose()
            .map_err(|error| format!("error parsing glob '{line}': {}", error.kind()))?;
        text.shrink_to_fit();
        let verdict = if is_negated == (plain == Verdict::Exclude) { Verdict::Include } else { Verdict::Exclude };
        Ok(Some(Self {
            text,
            verdict,
            is_for_directories,
            is_for_names,
            ignores_case,
            compiled: compiled.map(|glob| (glob, OnceLock::new())),
        }))
    }

    pub fn includes(&self) -> bool {
        self.verdict == Verdict::Include
    }
}

impl Glob for RipgrepGlob {
    fn text(&self) -> &[u8] {
        self.text.as_bytes()
    }

    fn verdict<'p>(&self, name: &[u8], path: &dyn Fn() -> Cow<'p, [u8]>, is_directory: bool) -> Option<Verdict> {
        let case = if self.ignores_case { wildmatch::Mode::IGNORE_CASE } else { wildmatch::Mode::empty() };
        let matches_simple = |subject: &[u8]| {
            wildmatch(self.text().into(), subject.into(), case | wildmatch::Mode::NO_MATCH_SLASH_LITERAL)
        };
        let matches = match &self.compiled {
            _ if self.is_for_directories && !is_directory => false,
            None if self.is_for_names => matches_simple(name),
            None => matches_simple(&path()),
            Some((glob, matcher)) => {
                matcher.get_or_init(|| glob.compile_matcher()).is_match_candidate(&Candidate::from_bytes(&path()))
            }
        };
        matches.then_some(self.verdict)
    }
}
