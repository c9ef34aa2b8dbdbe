//! What a search makes of the definitions in source code.

use crate::code::SourcePart;

/// A file's language is known by its name or its `#!` line. In any other file, a function starts at each line that
/// begins with a letter, `_` or `$`, and nothing is defined.
///
/// ```
/// use ssearch::{Operand, Request, Searcher};
///
/// let source = "def pay():\n    charge()\n\ndef charge():\n    pass\n";
/// let mut request = Request::new(["charge"])?;
/// request.code.only_definitions = true;
/// let found = Searcher::new(&request)?.iter([Operand::reader("shop.py", source.as_bytes())]).next().unwrap()?;
/// assert_eq!(found.line_number, 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodeOptions {
    /// Whether each selected line comes with the innermost function or type that holds it.
    pub show_function: bool,
    /// Whether that whole definition is reported as context, with the comment and attributes above it.
    pub function_context: bool,
    /// Whether a match counts only if it lies in the name of a function, type or macro that is being defined.
    pub only_definitions: bool,
    /// If there are any, a match counts only if it starts in one of these parts.
    pub within: Vec<SourcePart>,
}

impl CodeOptions {
    pub(crate) fn is_on(&self) -> bool {
        self.show_function || self.function_context || self.chooses_matches()
    }

    pub(crate) fn chooses_matches(&self) -> bool {
        self.only_definitions || !self.within.is_empty()
    }
}
