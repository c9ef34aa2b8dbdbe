//! Detects a file whose encoding or format was not what the search assumed, for hints about inputs and lists.

use super::head::Head;
use super::signs;
use crate::Setting::{Encoding, Raw};

pub(crate) const LONE_RETURNS: &str = "its lines end with CR alone; convert it with tr '\\r' '\\n'";

/// Why a list of needles that begins with this text is probably not read as it was meant.
pub(crate) fn misread_list(Head { text, is_whole }: Head) -> Option<String> {
    let not_utf8 = || format!("it is not UTF-8, so its needles match only the same bytes; try {Encoding}, or {Raw}");
    wide_form(text)
        .or_else(|| signs::is_legacy_text(text, is_whole).then(not_utf8))
        .or_else(|| signs::has_lone_returns(text).then(|| LONE_RETURNS.into()))
}

/// What keeps even ASCII from being found in a text.
pub(crate) fn wide_form(text: &[u8]) -> Option<String> {
    if signs::is_utf32(text) {
        return Some(format!("it is UTF-32, which {Encoding} does not take; convert it with iconv -f UTF-32"));
    }
    if text.starts_with(b"\xff\xfe") || text.starts_with(b"\xfe\xff") {
        return None;
    }
    signs::unmarked_utf16(text)
        .map(|label| format!("it looks like UTF-16 with no byte-order mark; try {Encoding} {label}"))
}
