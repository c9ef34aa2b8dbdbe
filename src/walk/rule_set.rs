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

/// A rule's number, and what every name that it matches must have.
struct Prefilter {
    number: usize,
    /// The byte that the name starts with, if that is known.
    first: Option<u8>,
    suffix: Box<[u8]>,
    literal: Box<[u8]>,
}

impl Prefilter {
    fn new(number: usize, glob: &[u8]) -> Self {
        // A glob with no slash is matched against a name, or is anchored and so matches only a path that is a name.
        let first = glob
            .first()
            .copied()
            .filter(|byte| !is_special(byte) && glob.find_byteset(b"/{[").is_none() && !glob.contains_str("**"));
        Self { number, first, suffix: plain_suffix(glob).into(), literal: required_literal(glob).into() }
    }

    /// Names and literals are so short that plain loops beat calls to `memcmp`.
    #[inline]
    fn admits(&self, name: &[u8]) -> bool {
        let holds_literal =
            || name.windows(self.literal.len()).any(|window| window.iter().zip(&self.literal).all(|(a, b)| a == b));
        (self.first.is_none() || self.first.as_ref() == name.first())
            && self.suffix.iter().rev().zip(name.iter().rev()).all(|(a, b)| a == b)
            && (self.literal.len() == self.suffix.len() || holds_literal())
    }
}

pub(super) struct RuleSet<G> {
    rules: Vec<G>,
    ignores_case: bool,
    /// Each list is in the order of the rules.
    by_name: foldhash::HashMap<Box<[u8]>, Vec<Prefilter>>,
    by_extension: foldhash::HashMap<Box<[u8]>, Vec<Prefilter>>,
    /// The other rules, each with the signature of its literal.
    unkeyed: Vec<(u64, Prefilter)>,
    /// Of the rules in the two tables. It spares most names both look-ups.
    endings: Endings,
}

/// A bit for each pair of adjacent bytes, some of which share one.
#[inline]
fn signature(text: &[u8]) -> u64 {
    text.array_windows().fold(0, |bits, [a, b]| bits | 1 << (a.wrapping_mul(29).wrapping_add(*b) % 64))
}

/// A Bloom filter for the last three bytes of some suffixes, or all of a shorter one.
#[derive(Default)]
struct Endings([u64; 32]);

impl Endings {
    #[inline]
    fn path_at(text: &[u8], length: usize) -> (usize, u64) {
        let ending = text.iter().rev().take(length).fold(1, |ending: u32, &byte| ending << 8 | u32::from(byte));
        let hash = ending.wrapping_mul(0x9e37_79b1) >> 21;
        (hash as usize / 64, 1 << (hash % 64))
    }

    fn add(&mut self, suffix: &[u8]) {
        let (word, bit) = Self::path_at(suffix, 3);
        self.0[word] |= bit;
    }

    #[inline]
    fn may_end(&self, name: &[u8]) -> bool {
        [1, 2, 3].map(|length| Self::path_at(name, length)).iter().fold(0, |any, &(word, bit)| any | self.0[word] & bit)
            != 0
    }
}

fn is_special(byte: &u8) -> bool {
    b"*?[]{}\\/".contains(byte)
}

#[inline]
fn extension(name: &[u8]) -> Option<&[u8]> {
    name.iter().rposition(|&byte| byte == b'.').map(|dot| &name[dot..])
}

fn plain_suffix(glob: &[u8]) -> &[u8] {
    glob.rsplit(is_special).next().unwrap_or_default()
}

/// The longest run of plain bytes that a matching name must hold.
fn required_literal(glob: &[u8]) -> &[u8] {
    let last = glob.rsplit_str("/").next().unwrap_or(glob);
    let suffix = plain_suffix(glob);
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
            endings: Endings::default(),
        };
        for (number, rule) in rules.iter().enumerate() {
            let glob = &*set.folded(rule.text());
            let suffix = plain_suffix(glob);
            let prefilter = Prefilter::new(number, glob);
            if suffix.len() == glob.len() || glob[..glob.len() - suffix.len()].ends_with(b"/") {
                set.endings.add(suffix);
                set.by_name.entry(suffix.into()).or_default().push(prefilter);
            } else if let Some(extension) = extension(suffix) {
                set.endings.add(suffix);
                set.by_extension.entry(extension.into()).or_default().push(prefilter);
            } else {
                set.unkeyed.push((signature(&prefilter.literal), prefilter));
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
        let mut consider = |&Prefilter { number, .. }: &Prefilter| {
            if best.is_none_or(|(later, _)| later < number) {
                best = self.rules[number].verdict(name, path, is_directory).map(|verdict| (number, verdict)).or(best);
            }
        };
        if self.endings.may_end(key) {
            let by_extension = extension(key).and_then(|extension| self.by_extension.get(extension));
            for prefilters in [self.by_name.get(key), by_extension].into_iter().flatten() {
                prefilters.iter().rev().filter(|prefilter| prefilter.admits(key)).for_each(&mut consider);
            }
        }
        let pairs = if self.unkeyed.is_empty() { 0 } else { signature(key) };
        for (needed, prefilter) in self.unkeyed.iter().rev() {
            if needed & !pairs == 0 && prefilter.admits(key) {
                consider(prefilter);
            }
        }
        best.map(|(number, verdict)| (&self.rules[number], verdict))
    }
}
