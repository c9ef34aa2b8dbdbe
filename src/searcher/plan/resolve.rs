//! Turns a request into the queries and settings that a scan works by.

use std::io;
use std::sync::Arc;

use bstr::ByteSlice;

use super::config::Config;
use super::log_plan::LogPlan;
use super::selection::{Condition, LineCriteria};
use crate::framing::sequences::Hold;
use crate::input::decode::UTF8_BOM;
use crate::input::signs::accent_forms;
use crate::input::{FileId, FileKind, Metadata, ReadOptions};
use crate::matcher::{
    self, AdjacentMatches, Boundaries, Boundary, Characters, Dialect, Escapes, Letters, LineEnd, MaxDistance, Metric,
    Multiline, NeedleKind, Needles, Normalization, Query, Syntax,
};
use crate::request::{
    Binary, Case, Context, CountKey, Details, Distance, Excerpt, JoinLines, NeedleForm, Needs, Overlap, PatternOptions,
    Report, Request, Unit, named_needles,
};
use crate::searcher::open::preprocess::Preprocessors;
use crate::searcher::render::values::ValuePlan;
use crate::walk::Overrides;
use crate::{Error, Setting};

/// A pattern, in Rust's syntax, Perl's and the extended one, that matches just this string.
fn escape(text: &[u8], out: &mut Vec<u8>) {
    out.extend(
        text.iter().flat_map(|&byte| br"\.+*?()|[]{}^$".contains(&byte).then_some(b'\\').into_iter().chain([byte])),
    );
}

/// The needles as the matcher is to have them: escaped, or each followed by its other spellings.
fn spelled(needles: &Arc<Needles>, pattern: &PatternOptions) -> Result<Arc<Needles>, Error> {
    if pattern.fixed_strings && pattern.syntax.is_some() {
        return needles.map(escape).map(Arc::new);
    } else if !pattern.normalize || pattern.syntax.is_some() || pattern.form == NeedleForm::Hex {
        return Ok(Arc::clone(needles));
    }
    let mut all = Needles::default();
    for needle in needles.iter() {
        all.push(needle)?;
        other_spellings(needle).try_for_each(|other| all.push(other.as_bytes()))?;
    }
    Ok(all.into())
}

/// For each needle that [`spelled`] makes, the text that it was given as.
fn as_given(request: &Request) -> Result<Arc<Needles>, Error> {
    let Request { needles, pattern, .. } = request;
    let mut all = Needles::default();
    for id in needles.ids() {
        let needle = needles.get(id);
        if pattern.form == NeedleForm::Hex {
            let pair = |byte: Option<u8>| byte.map_or("??".into(), |byte| format!("{byte:02x}"));
            all.push(String::from_iter(needles.spelled(id).into_iter().map(pair)).as_bytes())?;
        } else {
            let others =
                if pattern.normalize && pattern.syntax.is_none() { other_spellings(needle).count() } else { 0 };
            (0..=others).try_for_each(|_| all.push(needle))?;
        }
    }
    Ok(all.into())
}

fn other_spellings(needle: &[u8]) -> impl Iterator<Item = String> {
    needle.to_str().ok().filter(|needle| !needle.is_ascii()).into_iter().flat_map(accent_forms)
}

/// Whether a Perl pattern may refer to a group, or hold a verb, and so depend on the patterns before it.
fn may_refer(pattern: &[u8]) -> bool {
    pattern.windows(2).any(|pair| matches!(pair, [b'\\', b'1'..=b'9' | b'g' | b'k'] | b"(*"))
        || pattern.windows(3).any(|three| matches!(three, [b'(', b'?', b'0'..=b'9' | b'R' | b'P' | b'&' | b'(' | b'+']))
}

/// The query for a request's own needles.
pub(crate) fn query(request: &Request) -> Result<Query, Error> {
    let pattern = &request.pattern;
    let is_binary = pattern.form != NeedleForm::Text;
    let max_distance = pattern.distance.map(|distance| {
        let (most, errors) = match distance {
            Distance::Edits(most) => (most, Metric::Edits),
            Distance::Mismatches(most) => (most, Metric::Mismatches),
        };
        MaxDistance { most, errors, letters: if is_binary { Letters::Binary } else { Letters::Text } }
    });
    let are_bytes = !pattern.unicode || is_binary && max_distance.is_some();
    let characters = if are_bytes { Characters::Bytes } else { Characters::Utf8 };
    let mut kind =
        pattern.syntax.map_or(if pattern.wide { NeedleKind::Wide } else { NeedleKind::Exact }, NeedleKind::from);
    let mut needles = spelled(&request.needles, pattern)?;
    // A block of lines is matched as a pattern, for which each of its newlines also stands for CRLF.
    let has_block = pattern.multiline != Multiline::Off && needles.iter().any(|needle| needle.contains(&b'\n'));
    if has_block && kind == NeedleKind::Exact && !is_binary && max_distance.is_none() && request.unit == Unit::Line {
        (kind, needles) = (Syntax::Extended.into(), needles.map(escape)?.into());
    }
    let mut folds = pattern.case == Case::Insensitive
        || pattern.case == Case::Smart && matcher::is_all_lowercase(needles.iter(), kind);
    if pattern.keep_case {
        if needles.iter().any(|needle| !needle.to_str().is_ok_and(|name| name.chars().any(char::is_alphabetic))) {
            return Err(Error::Invalid {
                setting: Setting::KeepCase,
                cause: "a needle must be a name, with a letter in it".into(),
            });
        }
        (kind, needles, folds) = (NeedleKind::Perl, needles.map(matcher::name_styles::write_pattern)?.into(), false);
    }
    let mut query = Query {
        needles,
        kind,
        dialect: request.policy.dialect,
        multiline: pattern.multiline,
        adjacent_matches: if request.is_edit() || request.sorts_by_time() || request.all_values().next().is_some() {
            AdjacentMatches::Apart
        } else {
            AdjacentMatches::Joined
        },
        crlf: request.policy.crlf,
        escapes: if pattern.gnu_escapes { Escapes::Gnu } else { Escapes::Usual },
        max_distance,
        spellings: if pattern.normalize { Normalization::Normalized } else { Normalization::AsGiven },
        case: if folds { matcher::Folding::Fold.among(characters) } else { matcher::Folding::Exact },
        algorithm: pattern.algorithm,
        edges: Boundaries { boundary: pattern.boundary, characters, line_end: pattern.line_end },
        ..Query::new(Needles::default())
    };
    if pattern.fall_back_to_perl && query.kind == NeedleKind::Rust && !matcher::is_valid(&query) {
        query.kind = NeedleKind::Perl;
    }
    // Ripgrep joins its patterns, so that the numbers of groups run on from one to the next.
    if query.dialect == Dialect::Ripgrep
        && query.is_perl()
        && query.needles.len() > 1
        && !request.all_values().any(|value| *value == CountKey::Needle)
        && (request.replacement.is_some() || query.needles.iter().any(may_refer))
    {
        let groups = query.needles.iter().map(|pattern| [b"(?:", pattern, b")"].concat());
        query = query.with(Needles::from_list([bstr::join("|", groups)])?);
    }
    Ok(query)
}

/// Makes a query one for the letters of sequences, or for their IDs. Gives the names of its needles.
fn adapt_to_sequences(request: &Request, query: &mut Query) -> Result<Arc<Needles>, Error> {
    let [needles, names] = named_needles(&request.needles, &request.needle_names, request.unit)?;
    query.needles = needles.into();
    query.edges.line_end = LineEnd::Newline;
    let (Unit::Sequence(options) | Unit::Site(options)) = request.unit else {
        query.edges.boundary = Boundary::Line;
        return Ok(names.into());
    };
    query.case = matcher::Folding::Exact;
    query.strands = Some(options.strands);
    query.edges.characters = Characters::Bytes;
    if options.iupac {
        let exact = MaxDistance { most: 0, errors: Metric::Mismatches, letters: Letters::Iupac };
        query.max_distance = Some(MaxDistance { letters: Letters::Iupac, ..query.max_distance.unwrap_or(exact) });
    }
    Ok(names.into())
}

fn conditions(request: &Request, query: &Query) -> Result<Vec<Condition>, Error> {
    let boundary = if query.edges.boundary == Boundary::Line { Boundary::Any } else { query.edges.boundary };
    let condition = |needles: &[Vec<u8>], must_hold| {
        let mut needles = spelled(&Needles::from_list(needles)?.into(), &request.pattern)?;
        if request.pattern.syntax.is_none() && query.has_patterns() {
            needles = needles.map(escape)?.into();
        }
        let edges = Boundaries { boundary, ..query.edges };
        Ok(Condition { query: Query { needles, edges, multiline: Multiline::Off, ..query.clone() }, must_hold })
    };
    let forbidden = (!request.forbidden.is_empty()).then(|| condition(&request.forbidden, false));
    request.required.iter().map(|needles| condition(needles, true)).chain(forbidden).collect()
}

/// What selects, and what results call the needles if not their own text.
pub(crate) fn criteria(request: &Request) -> Result<(LineCriteria, Option<Arc<Needles>>), Error> {
    let mut query = query(request)?;
    let names = request.unit.reads_sequences().then(|| adapt_to_sequences(request, &mut query)).transpose()?;
    if matches!(request.unit, Unit::Occurrence(_) | Unit::Site(_)) && query.needles.has_empty() {
        return Err(Error::EmptyNeedle);
    }
    Ok((LineCriteria { conditions: conditions(request, &query)?, query, invert: request.invert }, names))
}

fn stdout_file() -> Option<FileId> {
    Metadata::of(io::stdout()).ok().filter(|output| output.kind == FileKind::Regular).map(|output| output.id)
}

/// The request as a scan is to obey it.
fn in_effect(request: &Request, query: &Query, values: Option<&ValuePlan>) -> Request {
    let mut own = request.clone();
    let reports_results = request.report == Report::Results;
    let prints_in_order = reports_results && values.is_none() && !request.sorts_by_time();
    own.code.show_function &= prints_in_order;
    own.code.function_context &= prints_in_order;
    own.context = request.context.or(own.code.function_context.then(Context::default)).filter(|_| reports_results);
    own.max_total.take_if(|_| request.report == Report::Quiet || request.counts_values());
    own.sort.take_if(|_| request.report == Report::Quiet || !request.has(Setting::FileOrder));
    if matches!(request.unit, Unit::Occurrence(_)) && query.has_patterns() {
        own.unit = Unit::Occurrence(Overlap::Drop);
    }
    if request.unit != Unit::Line {
        own.reading.binary = Binary::Text;
    }
    if let Some(values) = values {
        own.report = if values.counts_inputs() { Report::Count } else { Report::Results };
        let takes_matches = values.needs_only_matches() || matches!(request.unit, Unit::Site(_));
        own.excerpt = if takes_matches { Excerpt::Match } else { Excerpt::Line };
        let line_numbers = values.reports_rows() && request.details.line_numbers;
        own.details = Details { line_numbers, binary_lines: true, ..Details::default() };
    } else if request.sorts_by_time() || own.needs() == Needs::WholeFile || request.git.history {
        own.details.join_lines = JoinLines::Never;
    }
    own
}

fn read_options(request: &Request) -> ReadOptions {
    let reading = request.read_options();
    let holds_records = request.report == Report::Results && !matches!(request.unit, Unit::Site(_));
    ReadOptions {
        // Whoever looks for the byte-order mark itself wants to find it.
        honours_bom: reading.honours_bom && !request.needles.iter().any(|needle| needle.starts_with(UTF8_BOM)),
        detects_binary: request.unit == Unit::Line && request.reading.binary != Binary::Text
            || request.details.first_nul,
        decompress: reading.decompress || request.unit.reads_sequences(),
        sequences: request.unit.reads_sequences().then_some(if holds_records { Hold::Records } else { Hold::Headers }),
        ..reading
    }
}

pub(crate) fn config(request: &Request) -> Result<Config, Error> {
    request.validate()?;
    let (criteria, needle_names) = criteria(request)?;
    let preprocessor_globs = Overrides::new(&request.reading.preprocessor_globs, &[])
        .map_err(|cause| Error::Invalid { setting: Setting::Preprocessor, cause })?;
    let given = || needle_names.clone().map_or_else(|| as_given(request), Ok);
    let values = ValuePlan::new(request, &criteria.query, given)?.filter(|_| request.report == Report::Results);
    let in_effect = in_effect(request, &criteria.query, values.as_ref());
    Ok(Config {
        needs: in_effect.needs(),
        request: in_effect,
        logs: LogPlan::new(request, &criteria.query)?.map(Arc::new),
        values: values.map(Arc::new),
        time_order: request.sort.filter(|_| request.sorts_by_time()),
        reading: read_options(request),
        criteria,
        needle_names,
        limit: request.max_count.filter(|&limit| limit != u64::MAX && !request.git.history),
        preprocessors: Arc::new(Preprocessors {
            command: request.reading.preprocessor.clone().map(|command| (command, preprocessor_globs)),
            runs_decompressors: request.reading.run_decompressors,
        }),
        walk: request.rules()?.into(),
        output: request.refuse_stdout.then(stdout_file).flatten(),
    })
}

/// A pattern that cannot be compiled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BadPattern {
    /// The pattern's place among the request's needles. `None` for one that is required or forbidden.
    pub needle: Option<usize>,
    /// The pattern's text.
    pub pattern: Vec<u8>,
    /// Why the pattern cannot be compiled.
    pub cause: String,
}

impl Request {
    /// The most groups that one of its patterns has.
    pub(crate) fn group_count(&self) -> Result<usize, Error> {
        Ok(matcher::Captures::new(&query(self)?)?.group_count())
    }

    /// Each distinct pattern that cannot be compiled, for saying more than [`Error::BadPattern`] does.
    #[doc(hidden)]
    pub fn bad_patterns(&self) -> impl Iterator<Item = BadPattern> + use<> {
        let queries = criteria(self).into_iter().flat_map(|(criteria, _)| {
            let conditions = criteria.conditions.into_iter().map(|condition| (condition.query, false));
            [(criteria.query, true)].into_iter().chain(conditions)
        });
        queries.flat_map(|(query, is_own)| {
            let mut seen = foldhash::HashSet::default();
            query.needles.ids().filter_map(move |id| {
                let pattern = Some(query.needles.get(id).to_vec()).filter(|pattern| seen.insert(pattern.clone()))?;
                match matcher::compile(&query.with(Needles::from_list([&pattern]).ok()?)) {
                    Err(Error::BadPattern { cause, .. }) => {
                        Some(BadPattern { needle: is_own.then_some(id.index()), pattern, cause })
                    }
                    _ => None,
                }
            })
        })
    }
}
