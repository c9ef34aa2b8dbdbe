//! Parses the values of options.

use std::ffi::OsString;
use std::num::IntErrorKind;
use std::ops::Range;

use ssearch::Algorithm;
use ssearch::command::indexes::{IndexKind, IndexSpec};
use ssearch::command::settings::{AppliesTo, Binary, Directories, Shard, SortKey, Strands};
use ssearch::index::IndexDirectory;
use ssearch::ranking::{DocumentUnit, Language};
use ssearch::request::{SourcePart, TextEncoding};

/// A number that stands for "more than any input has", and still leaves room for sums.
const PLENTY: u64 = 1 << 62;

pub(super) type Parsed<T> = Result<T, String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum When {
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum GeneratedFile {
    Man,
    /// A man page of the flags' help alone.
    PlainMan,
    Bash,
    Zsh,
    Fish,
    Powershell,
    Nushell,
}

pub(super) fn number(text: &str) -> Parsed<u64> {
    match text.trim_start().parse::<u64>() {
        Ok(number) => Ok(number.min(PLENTY)),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok(PLENTY),
        Err(_) => Err("expected a whole number, 0 or more".into()),
    }
}

/// As in grep, a negative limit is none.
pub(super) fn limit(text: &str) -> Parsed<u64> {
    match text.strip_prefix('-') {
        Some(magnitude) => number(magnitude).map(|magnitude| if magnitude == 0 { 0 } else { u64::MAX }),
        None => number(text),
    }
}

pub(super) fn bytes(text: &str) -> Parsed<u64> {
    let unit = "KMGT".chars().position(|unit| text.ends_with([unit, unit.to_ascii_lowercase()]));
    let (digits, shift) = unit.map_or((text, 0), |unit| (&text[..text.len() - 1], 10 * (unit + 1)));
    let number = number(digits).map_err(|_| "expected a number of bytes, such as 4096 or 16M")?;
    Ok(number.saturating_mul(1 << shift).min(PLENTY))
}

/// A number as a size in memory. One that is too large stays large, and leaves room for sums.
pub(crate) fn in_memory(number: u64) -> usize {
    number.min(usize::MAX as u64 / 2) as usize
}

pub(super) fn chunk_size(text: &str) -> Parsed<usize> {
    Some(in_memory(bytes(text)?)).filter(|&size| size > 0).ok_or("a chunk has 1 byte or more".into())
}

pub(super) fn window(text: &str) -> Parsed<usize> {
    Some(in_memory(bytes(text)?)).filter(|&size| size <= 1 << 30).ok_or("a window is at most 1 GiB".into())
}

pub(super) fn threads(text: &str) -> Parsed<usize> {
    Some(in_memory(number(text)?)).filter(|&count| count > 0).ok_or("expected 1 thread or more".into())
}

pub(super) fn errors(text: &str) -> Parsed<u8> {
    number(text)?.try_into().map_err(|_| "it is over the limit of 255".into())
}

pub(super) fn gram(text: &str) -> Parsed<usize> {
    text.parse().ok().filter(|gram| IndexSpec::GRAMS.contains(gram)).ok_or("expected 2 to 8".into())
}

pub(super) fn range(text: &str) -> Parsed<Range<u64>> {
    let (start, end) = text.split_once("..").ok_or("expected START..END, such as 0..16M or 1G..")?;
    let bound = |text: &str, default: u64| if text.is_empty() { Ok(default) } else { bytes(text) };
    Some(bound(start, 0)?..bound(end, PLENTY)?)
        .filter(|range| range.start <= range.end)
        .ok_or("it ends before it starts".into())
}

pub(super) fn shard(text: &str) -> Parsed<Shard> {
    let numbers =
        text.split_once('/').and_then(|(number, count)| Shard::new(number.parse().ok()?, count.parse().ok()?));
    numbers.ok_or("expected I/N, with I from 1 to N".into())
}

pub(super) fn when(text: &str) -> Parsed<When> {
    match &*text.to_ascii_lowercase() {
        "auto" | "tty" | "if-tty" => Ok(When::Auto),
        "always" | "yes" | "force" => Ok(When::Always),
        "never" | "no" | "none" => Ok(When::Never),
        _ => Err("expected auto, always or never".into()),
    }
}

/// As in grep, an action may be abbreviated.
pub(super) fn directories(text: &str) -> Parsed<Directories> {
    let actions = [("read", Directories::Refuse), ("recurse", Directories::Recurse), ("skip", Directories::Skip)];
    match actions.iter().filter(|(name, _)| name.starts_with(text)).collect::<Vec<_>>()[..] {
        [&(_, action)] => Ok(action),
        _ => Err("expected read, skip or recurse".into()),
    }
}

pub(super) fn sort_key(text: &str) -> Parsed<Option<SortKey>> {
    match text {
        "none" => Ok(None),
        "path" => Ok(Some(SortKey::Path)),
        "modified" => Ok(Some(SortKey::Modified)),
        "accessed" => Ok(Some(SortKey::Accessed)),
        "created" => Ok(Some(SortKey::Created)),
        "time" => Ok(Some(SortKey::Time)),
        _ => Err("expected path, modified, accessed, created, time or none".into()),
    }
}

pub(super) fn slack(text: &str) -> Parsed<std::time::Duration> {
    let mut units = [("s", 1), ("m", 60), ("h", 3600), ("d", 86_400)].into_iter();
    let with_unit =
        units.find_map(|(unit, seconds)| text.strip_suffix(unit)?.parse::<u64>().ok()?.checked_mul(seconds));
    let seconds = with_unit.or((text == "0").then_some(0));
    seconds.map(std::time::Duration::from_secs).ok_or("expected a length of time, such as 0, 90s, 15m, 2h or 1d".into())
}

pub(super) fn source_parts(text: &str) -> Parsed<Vec<SourcePart>> {
    let part = |name| match name {
        "code" => Ok(SourcePart::Code),
        "comments" => Ok(SourcePart::Comments),
        "strings" => Ok(SourcePart::Strings),
        _ => Err("expected code, comments or strings".into()),
    };
    text.split(',').map(part).collect()
}

pub(super) fn strands(text: &str) -> Parsed<Strands> {
    match text {
        "both" => Ok(Strands::Both),
        "forward" => Ok(Strands::Forward),
        "reverse" => Ok(Strands::Reverse),
        _ => Err("expected both, forward or reverse".into()),
    }
}

pub(super) fn devices(text: &str) -> Parsed<AppliesTo> {
    match text {
        "read" => Ok(AppliesTo::All),
        "skip" => Ok(AppliesTo::None),
        _ => Err("expected read or skip".into()),
    }
}

pub(super) fn binary_files(text: &str) -> Parsed<Binary> {
    match text {
        "binary" => Ok(Binary::Notice),
        "text" => Ok(Binary::Text),
        "without-match" => Ok(Binary::Skip),
        _ => Err("expected binary, text or without-match".into()),
    }
}

pub(super) fn encoding(label: &str) -> Parsed<TextEncoding> {
    TextEncoding::for_label(label)
        .ok_or("expected the name of an encoding, such as latin1, utf-16le, shift_jis or cp1251".into())
}

pub(super) fn language(name: &str) -> Parsed<Language> {
    name.parse().map_err(|error: ssearch::Error| error.to_string())
}

pub(super) fn index_directory(path: Option<OsString>) -> Parsed<IndexDirectory> {
    path.filter(|path| !path.is_empty()).map(IndexDirectory::at).ok_or("expected a directory".into())
}

pub(super) fn utf8(value: OsString) -> Parsed<String> {
    value.into_string().map_err(|_| "its value is not UTF-8".into())
}

pub(super) fn comma_separated(list: &[u8]) -> Vec<Vec<u8>> {
    list.split(|&byte| byte == b',').map(|name| name.trim_ascii().into()).collect()
}

pub(super) fn names<T>(choices: impl IntoIterator<Item = (&'static str, T)>) -> Vec<&'static str> {
    choices.into_iter().map(|(name, _)| name).collect()
}

pub(super) fn choose<T>(text: &str, choices: impl IntoIterator<Item = (&'static str, T)> + Clone) -> Parsed<T> {
    let chosen = choices.clone().into_iter().find(|(name, _)| *name == text).map(|(_, choice)| choice);
    chosen.ok_or_else(|| format!("expected one of {}", names(choices).join(", ")))
}

pub(super) const DOCUMENT_UNITS: [(&str, DocumentUnit); 2] =
    [("file", DocumentUnit::File), ("line", DocumentUnit::Line)];

pub(super) const GENERATED_FILES: [(&str, GeneratedFile); 6] = [
    ("man", GeneratedFile::Man),
    ("bash", GeneratedFile::Bash),
    ("zsh", GeneratedFile::Zsh),
    ("fish", GeneratedFile::Fish),
    ("powershell", GeneratedFile::Powershell),
    ("nushell", GeneratedFile::Nushell),
];

pub(super) fn index_kinds() -> impl Iterator<Item = (&'static str, IndexKind)> + Clone {
    IndexKind::ALL.iter().map(|&kind| (kind.name(), kind))
}

pub(super) fn algorithms() -> impl Iterator<Item = (&'static str, Algorithm)> + Clone {
    Algorithm::ALL.iter().map(|&algorithm| (algorithm.name(), algorithm))
}
