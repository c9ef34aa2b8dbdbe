//! What those of ripgrep's flags do that change several settings, or may refuse their values.

use std::ffi::OsString;

use bstr::ByteVec;
use ssearch::command::settings::{Binary, LineEnd};

use super::settings::{Mode, RegexEngine, RipgrepSettings};
use crate::flags::draft::{About, ContextFlags};
use crate::flags::values::{self, GeneratedFile, Parsed, When, choose, utf8};

type Applied = Parsed<()>;

/// Unlike ours, ripgrep's sizes have only these suffixes, and fail when they overflow.
pub(super) fn size(text: &str) -> Result<u64, String> {
    let mut units = ["K", "M", "G"].iter().zip([10, 20, 30]);
    let (digits, shift) = units.find_map(|(unit, shift)| Some((text.strip_suffix(unit)?, shift))).unwrap_or((text, 0));
    let bytes = digits.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    bytes.ok_or("expected a number of bytes, such as 4096 or 16M".into())
}

pub(super) fn stop_on_nonmatch(settings: &mut RipgrepSettings, _: bool) {
    settings.request().stop_on_nonmatch = true;
    settings.draft.is_multiline = false;
}

pub(super) fn multiline(settings: &mut RipgrepSettings, on: bool) {
    settings.draft.is_multiline = on;
    settings.request().stop_on_nonmatch &= !on;
}

pub(super) fn engine(settings: &mut RipgrepSettings, name: &str) -> Applied {
    settings.engine =
        choose(name, [("default", RegexEngine::Rust), ("pcre2", RegexEngine::Pcre2), ("auto", RegexEngine::Auto)])?;
    Ok(())
}

pub(super) fn crlf(settings: &mut RipgrepSettings, on: bool) {
    settings.draft.line_end =
        if on { Some(LineEnd::Text) } else { settings.draft.line_end.filter(|&end| end != LineEnd::Text) };
}

pub(super) fn encoding(settings: &mut RipgrepSettings, label: Option<OsString>) -> Applied {
    let label = label.map_or(Ok("auto".into()), utf8)?;
    let reading = &mut settings.request().reading;
    reading.raw = label == "none";
    reading.encoding = (label != "none" && label != "auto").then(|| values::encoding(&label)).transpose()?;
    Ok(())
}

pub(super) fn search_zip(settings: &mut RipgrepSettings, on: bool) {
    let reading = &mut settings.request().reading;
    reading.run_decompressors = on;
    reading.preprocessor.take_if(|_| on);
}

pub(super) fn preprocessor(settings: &mut RipgrepSettings, command: Option<OsString>) -> Applied {
    let reading = &mut settings.request().reading;
    reading.preprocessor = command.filter(|command| !command.is_empty());
    reading.run_decompressors &= reading.preprocessor.is_none();
    Ok(())
}

pub(super) fn unrestricted(settings: &mut RipgrepSettings) -> Applied {
    settings.unrestricted += 1;
    match settings.unrestricted {
        1 => no_ignore(settings, true),
        2 => settings.searches_hidden = true,
        3 => settings.draft.binary = Some(Binary::Notice),
        _ => return Err("it can be given at most 3 times".into()),
    }
    Ok(())
}

pub(super) fn no_ignore(RipgrepSettings { ignore, .. }: &mut RipgrepSettings, on: bool) {
    for counts in [&mut ignore.dot, &mut ignore.vcs, &mut ignore.exclude, &mut ignore.global, &mut ignore.parents] {
        *counts = !on;
    }
}

pub(super) fn passthru(settings: &mut RipgrepSettings, _: bool) {
    settings.draft.context = ContextFlags { passes_through: true, ..ContextFlags::default() };
}

pub(super) fn context_separator(settings: &mut RipgrepSettings, text: Option<OsString>) -> Applied {
    let layout = settings.layout();
    layout.no_group_separator = text.is_none();
    layout.group_separator = text.map(utf8).transpose()?.map(Vec::unescape_bytes);
    Ok(())
}

pub(super) fn path_separator(settings: &mut RipgrepSettings, text: &str) -> Applied {
    let bytes = Vec::unescape_bytes(text);
    settings.style.path_separator = bytes.first().copied();
    if bytes.len() < 2 { Ok(()) } else { Err("a path separator must be exactly one byte".into()) }
}

pub(super) fn pretty(settings: &mut RipgrepSettings, _: bool) {
    settings.layout().color = Some(When::Always);
    settings.draft.heading = Some(true);
    settings.line_number = Some(true);
}

pub(super) fn color(settings: &mut RipgrepSettings, when: &str) -> Applied {
    let choices = [("auto", When::Auto), ("always", When::Always), ("ansi", When::Always), ("never", When::Never)];
    settings.layout().color = Some(choose(when, choices)?);
    Ok(())
}

pub(super) fn generate(settings: &mut RipgrepSettings, name: &str) -> Applied {
    let documents = [
        ("man", GeneratedFile::PlainMan),
        ("complete-bash", GeneratedFile::Bash),
        ("complete-zsh", GeneratedFile::Zsh),
        ("complete-fish", GeneratedFile::Fish),
        ("complete-powershell", GeneratedFile::Powershell),
        ("complete-nushell", GeneratedFile::Nushell),
    ];
    settings.draft.about = Some(About::Generate(choose(name, documents)?));
    Ok(())
}

pub(super) fn json(settings: &mut RipgrepSettings, on: bool) {
    if on || settings.mode == Mode::Json {
        settings.mode = if on { Mode::Json } else { Mode::Lines };
    }
}
