//! What a scan of a file finds.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DefinitionKind {
    Function,
    /// A type, a macro or a heading.
    Type,
    /// The definition has no body, or stands in the arguments of a macro. Inside a function, it holds no lines.
    Minor,
    /// The definition holds lines, but its name is defined elsewhere, as with Rust's `impl`.
    Extension,
}

/// A function or type. Its ranges are byte offsets into the text.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub kind: DefinitionKind,
    pub name: Range<usize>,
    /// A place in the line that stands for it. That is its name's line, unless the name comes after the body.
    pub title: usize,
    /// From its first token to its last.
    pub extent: Range<usize>,
}

impl Definition {
    pub fn new(kind: DefinitionKind, name: Range<usize>, extent: Range<usize>) -> Self {
        Self { kind, title: name.start, name, extent }
    }
}
