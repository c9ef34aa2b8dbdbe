//! Answers which files are still as an index knows them, and so need not be read.

use std::io;

use super::options::Freshness;
use super::plan::{FilePlan, OperandIndex, ReadPlan};
use crate::input::{FileId, FileVersion, Input, Metadata};
use crate::walk::Entry;

/// A file, after its index has been consulted.
#[allow(clippy::large_enum_variant, reason = "a box would cost an allocation for each file")]
pub(crate) enum Consulted {
    /// The file is unchanged, and cannot match.
    RuledOut { size: u64 },
    /// The file must be read: the parts in the plan, or else all of it.
    Opened(io::Result<Input>, Option<FilePlan>),
}

impl OperandIndex {
    /// The file's version, if equal versions mean equal content.
    fn comparable_version(&self, entry: &Entry, metadata: &Metadata) -> Option<FileVersion> {
        if self.freshness == Freshness::Assume { Some(metadata.version) } else { entry.reliable_version(metadata) }
    }

    /// `output` is the file that results go to, which is opened in any case so that it can be refused.
    pub fn open_if_needed(&self, entry: &Entry, output: Option<FileId>) -> Consulted {
        // On tmpfs, a store through a mapping leaves the version as it was.
        let is_only_growing = self.scope.index.catalogue.header.update_policy.is_append_only;
        if self.freshness == Freshness::Check && !is_only_growing && self.scope.has_event_for(&entry.path) {
            return Consulted::Opened(entry.open(), None);
        }
        let plan = self.plan(&entry.path);
        if let Some(plan) = plan.as_ref().filter(|plan| plan.rules_out_file()) {
            let is_unchanged = |metadata: Metadata| {
                self.comparable_version(entry, &metadata) == Some(plan.version) && Some(metadata.id) != output
            };
            let is_vouched_for = || output.is_none() && self.scope.is_vouched_for(&entry.path);
            if self.freshness == Freshness::Assume || is_vouched_for() || entry.metadata().is_ok_and(is_unchanged) {
                return Consulted::RuledOut { size: plan.size };
            }
        }
        let input = entry.open();
        let plan = input.as_ref().ok().filter(|input| Some(input.metadata.id) != output).and_then(|input| {
            plan.filter(|plan| self.comparable_version(entry, &input.metadata) == Some(plan.version))
                .or_else(|| self.plan_by_fingerprint(input))
        });
        match plan {
            Some(plan) if plan.rules_out_file() => Consulted::RuledOut { size: plan.size },
            Some(FilePlan { read_plan: ReadPlan::ByZones(file), .. }) => {
                let plan = input.as_ref().ok().and_then(|input| self.plan_by_zones(file, input));
                Consulted::Opened(input, plan)
            }
            plan => Consulted::Opened(input, plan),
        }
    }
}
