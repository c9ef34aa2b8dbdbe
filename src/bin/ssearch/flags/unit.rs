//! The flags that choose what is selected.

use ssearch::command::settings::NeedleForm;
use ssearch::request::{Overlap, PatternOptions, SequenceOptions, Unit};

#[derive(Default)]
pub(super) struct UnitFlags {
    pub offsets: bool,
    pub no_overlap: bool,
    pub fasta: bool,
    pub by_id: bool,
    pub sequences: SequenceOptions,
}

impl UnitFlags {
    pub fn unit(&self, pattern: &PatternOptions) -> Unit {
        match self {
            Self { by_id: true, .. } => Unit::SequenceById,
            Self { fasta: true, offsets: true, .. } => Unit::Site(self.sequences),
            Self { fasta: true, .. } => Unit::Sequence(self.sequences),
            _ if self.offsets || pattern.wide || pattern.form != NeedleForm::Text => {
                Unit::Occurrence(if self.no_overlap { Overlap::Drop } else { Overlap::Keep })
            }
            _ => Unit::Line,
        }
    }
}
