//! Names as bytes, and wildcards. A name need not be Unicode: a lone surrogate has the three bytes that UTF-8 would give it.

use std::borrow::Cow;
use std::ffi::{CStr, OsStr, OsString};
use std::os::windows::ffi::OsStringExt;
use std::path::{Component, Path, PathBuf};

use bstr::ByteSlice;
use gix_glob::wildmatch::Mode;

/// The argument or path that some bytes spell.
pub fn os_string(mut bytes: &[u8]) -> Cow<'_, OsStr> {
    if let Ok(text) = str::from_utf8(bytes) {
        return OsStr::new(text).into();
    }
    let mut units = Vec::new();
    while !bytes.is_empty() {
        if let [0xed, middle @ 0xa0..=0xbf, last @ 0x80..=0xbf, rest @ ..] = bytes {
            units.push(0xd000 | u16::from(middle & 63) << 6 | u16::from(last & 63));
            bytes = rest;
        } else {
            let (c, length) = bstr::decode_utf8(bytes);
            units.extend(&*c.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf16(&mut [0; 2]));
            bytes = &bytes[length..];
        }
    }
    OsString::from_wide(&units).into()
}

/// A path as bytes, with `/` between its names.
pub fn bytes_of(path: &Path) -> Cow<'_, [u8]> {
    path.as_os_str().as_encoded_bytes().replace("\\", "/").into()
}

/// The matcher works on bytes, so each character outside ASCII is given one byte, in an order that keeps the glob's ranges.
fn matches(glob: &[u8], name: &[u8]) -> bool {
    let mut own: Vec<char> = glob.chars().flat_map(char::to_lowercase).filter(|c| !c.is_ascii()).collect();
    own.sort_unstable();
    own.dedup();
    let byte = |c: char| match own.binary_search(&c) {
        _ if c.is_ascii() => c as u8,
        Ok(rank) => 0x81 + 2 * rank as u8,
        Err(rank) => 0x80 + 2 * rank as u8,
    };
    let narrow = |text: &[u8]| {
        if own.len() < 64 { text.chars().flat_map(char::to_lowercase).map(byte).collect() } else { text.to_vec() }
    };
    gix_glob::wildmatch(narrow(glob).as_bstr(), narrow(name).as_bstr(), Mode::IGNORE_CASE)
}

/// Whether `name` matches a shell glob, in any case as is usual here.
pub(crate) fn glob_matches(glob: &CStr, name: &CStr) -> bool {
    matches(glob.to_bytes(), name.to_bytes())
}

/// The paths that an operand with `*` or `?` stands for, which no shell here works out. If there are none, itself.
pub fn expand_wildcards(operand: OsString) -> Vec<OsString> {
    let is_wild = |part: &Component| matches!(part, Component::Normal(name) if name.as_encoded_bytes().find_byteset("*?").is_some());
    if !Path::new(&operand).components().any(|part| is_wild(&part)) {
        return vec![operand];
    }
    let mut paths = vec![PathBuf::new()];
    for part in Path::new(&operand).components() {
        // Brackets are letters in a Windows name.
        let glob = part.as_os_str().as_encoded_bytes().replace("[", "[[]");
        let below = |path: &PathBuf| -> Vec<PathBuf> {
            if !is_wild(&part) {
                return vec![path.join(part)];
            }
            let names =
                Path::new(".").join(path).read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
            names.filter(|name| matches(&glob, name.as_encoded_bytes())).map(|name| path.join(name)).collect()
        };
        paths = paths.iter().flat_map(below).collect();
    }
    paths.retain(|path| path.symlink_metadata().is_ok());
    paths.sort();
    if paths.is_empty() { vec![operand] } else { paths.into_iter().map(PathBuf::into_os_string).collect() }
}
