//! An ordered list of globs in which the last match wins, as in an ignore file.
//!
//! A name is looked up by itself and by its extension, so thousands of rules cost no more than a few. The other
//! rules are tested for a literal that they need before their globs are.

use std::borrow::Cow;

use bstr::ByteSlice;

use super::globs::Verdict;

/// One rule, in git's dialect or ripgrep's.
pub(super) trait Glob {
    /// The glob, less any `!`, and any slash at its start or end.
    fn text(&self) -> &[u8];
    /// The verdict if it matches. `path` gives the path from the directory that the rules belong to.
    fn verdict<'p>(&self, name: &[u8], path: &dyn Fn() -> Cow<'p, [u8]>, is_directory: bool) -> Option<Verdict>;
}

/// A rule that is in neither table, and a part that every name it matches must have.
struct Unkeyed {
    number: usize,
    literal: Box<[u8]>,
    signature: u64,
    /// The byte that every matching name starts with, if there is one.
    first: Option<u8>,
}

pub(super) struct RuleSet<G> {
    rules: Vec<G>,
    ignores_case: bool,
    /// Rule numbers, in ascending order.
    by_name: foldhash::HashMap<Box<[u8]>, Vec<usize>>,
    by_extension: foldhash::HashMap<Box<[u8]>, Vec<usize>>,
    unkeyed: Vec<Unkeyed>,
}

/// A bit for each byte that occurs, some of which share one.
#[inline]
fn signature(text: &[u8]) -> u64 {
    text.iter().fold(0, |bits, byte| bits | 1 << (byte % 64))
}

fn is_special(byte: &u8) -> bool {
    b"*?[]{}\\/".contains(byte)
}

#[inline]
fn extension(name: &[u8]) -> Option<&[u8]> {
    name.iter().rposition(|&byte| byte == b'.').map(|dot| &name[dot..])
}

/// The longest run of plain bytes that a matching name must hold.
fn required_literal(glob: &[u8]) -> &[u8] {
    let last = glob.rsplit_str("/").next().unwrap_or(glob);
    let suffix = last.rsplit(is_special).next().unwrap_or_default();
    // Braces and escapes may hide slashes, and a negated class may match one.
    if glob.find_byteset(b"{}\\").is_some()
        || ["[!", "[^", "**"].iter().any(|sign| last.contains_str(sign))
        || glob.contains(&b'[') && last.len() < glob.len()
    {
        return suffix;
    }
    let before_classes = last.split_str("[").next().unwrap_or(last);
    before_classes.split(is_special).chain([suffix]).max_by_key(|run| run.len()).unwrap_or(suffix)
}

impl<G: Glob> RuleSet<G> {
    pub fn new(rules: Vec<G>, ignores_case: bool) -> Self {
        let mut set = Self {
            rules: Vec::new(),
            ignores_case,
            by_name: Default::default(),
            by_extension: Default::default(),
            unkeyed: Vec::new(),
        };
        for (number, rule) in rules.iter().enumerate() {
            let glob = &*set.folded(rule.text());
            let suffix = glob.rsplit(is_special).next().unwrap_or_default();
            if suffix.len() == glob.len() || glob[..glob.len() - suffix.len()].ends_with(b"/") {
                set.by_name.entry(suffix.into()).or_default().push(number);
            } else if let Some(extension) = extension(suffix) {
                set.by_extension.entry(extension.into()).or_default().push(number);
            } else {
                let literal = required_literal(glob);
                // A glob with no slash is matched against a name, or is anchored and so matches only a path that is a name.
                let first = glob.first().copied().filter(|byte| {
                    !is_special(byte) && glob.find_byteset(b"/{[").is_none() && !glob.contains_str("**")
                });
                set.unkeyed.push(Unkeyed { number, literal: literal.into(), signature: signature(literal), first });
            }
        }
        Self { rules, ..set }
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    #[inline]
    fn folded<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        if self.ignores_case { text.to_ascii_lowercase().into() } else { text.into() }
    }

    /// The last rule that matches, and its verdict.
    pub fn last_match<'p>(
        &self,
        name: &[u8],
        path: &dyn Fn() -> Cow<'p, [u8]>,
        is_directory: bool,
    ) -> Option<(&G, Verdict)> {
        let key = &*self.folded(name);
        let mut best: Option<(usize, Verdict)> = None;
        let mut consider = |number: usize| {
            if best.is_none_or(|(later, _)| later < number) {
                best = self.rules[number].verdict(name, path, is_directory).map(|verdict| (number, verdict)).or(best);
            }
        };
        let keyed = self
            .by_name
            .get(key)
            .into_iter()
            .chain(extension(key).and_then(|extension| self.by_extension.get(extension)));
        keyed.for_each(|numbers| numbers.iter().rev().copied().for_each(&mut consider));
        let bytes = if self.unkeyed.is_empty() { 0 } else { signature(key) };
        for Unkeyed { number, literal, signature, first } in self.unkeyed.iter().rev() {
            if signature & !bytes == 0
                && (first.is_none() || first.as_ref() == key.first())
                && (literal.len() < 2
                    || key.windows(literal.len()).any(|window| window[0] == literal[0] && *window == **literal))
            {
                consider(*number);
            }
        }
        best.map(|(number, verdict)| (&self.rules[number], verdict))
    }
}
