//! The globs of the command line, which beat every ignore rule.

use super::glob::RipgrepGlob;
use super::working_directory::WorkingDirectory;
use crate::input::Choice;
use crate::walk::globs::Verdict;
use crate::walk::rule_set::RuleSet;

#[derive(Default)]
pub(crate) struct Overrides(Option<Compiled>);

struct Compiled {
    globs: RuleSet<RipgrepGlob>,
    has_inclusion: bool,
    here: WorkingDirectory,
}

impl Overrides {
    /// The last glob that matches wins, and those that ignore case come last.
    pub fn new(exact: &[String], caseless: &[String]) -> Result<Self, String> {
        let lines = exact.iter().map(|line| (line, false)).chain(caseless.iter().map(|line| (line, true)));
        let globs = lines
            .filter_map(|(line, ignores_case)| RipgrepGlob::parse(line, Verdict::Include, ignores_case).transpose());
        let globs: Vec<RipgrepGlob> = globs.collect::<Result<_, _>>()?;
        Ok(Self((!globs.is_empty()).then(|| Compiled {
            has_inclusion: globs.iter().any(RipgrepGlob::includes),
            globs: RuleSet::new(globs, !caseless.is_empty()),
            here: WorkingDirectory::get(),
        })))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// If any glob includes, a file that none matches is excluded.
    pub(in crate::walk) fn verdict(&self, name: &[u8], path: &[u8], is_directory: bool) -> Option<Verdict> {
        let Compiled { globs, has_inclusion, here } = self.0.as_ref()?;
        let found = globs.last_match(name, &|| here.relative(path).into(), is_directory).map(|(_, verdict)| verdict);
        found.or((*has_inclusion && !is_directory).then_some(Verdict::Exclude))
    }

    /// What the globs say of a file. `None` if one includes it, which overrides its type.
    pub(in crate::walk) fn choose_file(&self, name: &[u8], path: &[u8]) -> Option<Choice> {
        let Some(Compiled { globs, has_inclusion, here }) = &self.0 else { return Some(Choice::Included) };
        match globs.last_match(name, &|| here.relative(path).into(), false) {
            Some((_, Verdict::Include)) => None,
            Some((_, Verdict::Exclude)) => Some(Choice::Excluded),
            None => Some(if *has_inclusion { Choice::PassedOver } else { Choice::Included }),
        }
    }

    pub fn admits_file(&self, path: &[u8]) -> bool {
        self.verdict(path.rsplit(|&byte| byte == b'/').next().unwrap_or(path), path, false) != Some(Verdict::Exclude)
    }
}
