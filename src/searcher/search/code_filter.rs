//! Chooses among the matches in source code: by the part that each starts in, or by whether it is a definition's name.

use std::ops::Range;

use crate::code::{Outline, SourceLanguage, SourcePart, SpanScanner};
use crate::matcher::Hit;
use crate::request::CodeOptions;
use crate::searcher::job::Job;

pub(crate) struct CodeFilter<'a> {
    text: &'a [u8],
    parts: Option<(&'a [SourcePart], Box<SpanScanner<'a>>)>,
    /// The file's definitions, if only those are wanted.
    outline: Option<Outline>,
}

/// The input's language, if its matches can be chosen as the options ask. In any other, none is kept.
pub(crate) fn language_for(options: &CodeOptions, job: &Job) -> Option<&'static SourceLanguage> {
    job.language.filter(|language| options.within.is_empty() || language.is_code())
}

impl<'a> CodeFilter<'a> {
    /// For the matches in some `lines` of a whole file. `None` if there is nothing to choose by.
    pub fn new(options: &'a CodeOptions, job: &Job, text: &'a [u8], lines: &[Range<usize>]) -> Option<Self> {
        let language = language_for(options, job).filter(|_| options.chooses_matches())?;
        Some(Self {
            text,
            parts: (!options.within.is_empty()).then(|| (&options.within[..], SpanScanner::new(text, language).into())),
            outline: options.only_definitions.then(|| Outline::new(text, Some(language), lines)),
        })
    }

    pub fn keeps(&mut self, Hit { start, end, .. }: Hit) -> bool {
        // An empty match stands for the byte after it, so that the empty needle finds every name.
        let span = start..end.max(start + 1).min(self.text.len());
        self.parts.as_mut().is_none_or(|(parts, scanner)| parts.contains(&scanner.part_at(start)))
            && self.outline.as_ref().is_none_or(|outline| outline.defines(span))
    }

    pub fn into_outline(self) -> Option<Outline> {
        self.outline
    }
}
