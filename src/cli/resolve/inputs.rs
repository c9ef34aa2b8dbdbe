//! What is read, and how.

use std::sync::Arc;

use anyhow::{Result, anyhow};

use crate::cli::args::{Args, FileGlob};
use crate::cli::lists::List;
use crate::cli::{messages, values};
use crate::index::{Freshness, IndexDirectory, IndexOptions, IndexUse};
use crate::input::{HEAD_BYTES, Mapping, ReadOptions};
use crate::printer::Messages;
use crate::searcher::{Directories, Operand, Preprocessors};
use crate::sys;
use crate::walk::{Acceptance, Entry, FileTypes, Ignore, Overrides, Rules, TypeChange, Verdict};

impl Args {
    /// Call it once the operands are all paths.
    pub(in crate::cli) fn expand_wildcards(&mut self) {
        self.operands = std::mem::take(&mut self.operands).into_iter().flat_map(sys::expand_wildcards).collect();
    }

    pub(in crate::cli) fn stdin_label(&self) -> Vec<u8> {
        let default = if self.layout.json || self.ripgrep.is_some() { "<stdin>" } else { "(standard input)" };
        self.layout.label.as_deref().unwrap_or(default.as_ref()).as_encoded_bytes().to_vec()
    }

    pub(in crate::cli) fn is_recursive(&self) -> bool {
        self.inputs.directories == Some(Directories::Recurse) || self.inputs.files
    }

    /// With no path, ripgrep reads standard input if that is a pipe, a file or a socket.
    pub(in crate::cli) fn reads_only_stdin(&self) -> bool {
        let is_free = || self.is_search() && !self.matching.file.iter().any(|list| list == "-");
        match &self.operands[..] {
            [] if self.ripgrep.is_some() => is_free() && sys::is_stdin_readable(),
            [] => !self.is_recursive(),
            paths => paths == ["-"],
        }
    }

    pub(in crate::cli) fn type_changes(&self) -> Vec<TypeChange> {
        let inputs = &self.inputs;
        let added = inputs.type_add.iter().cloned().map(TypeChange::Add);
        let chosen = inputs
            .types
            .iter()
            .cloned()
            .map(TypeChange::Select)
            .chain(inputs.type_not.iter().cloned().map(TypeChange::Negate));
        added.chain(chosen).chain(self.ripgrep.iter().flat_map(|own| own.type_changes.clone())).collect()
    }

    pub(super) fn preprocessors(&self) -> Result<Preprocessors> {
        let globs = Overrides::new(&self.inputs.pre_glob, &[]).map_err(|cause| anyhow!(cause))?;
        Ok(Preprocessors {
            command: self.inputs.pre.clone().map(|command| (command, globs)),
            runs_decompressors: self.ripgrep.as_ref().is_some_and(|own| own.searches_zip),
        })
    }

    pub(in crate::cli) fn operands(&self) -> Vec<Operand> {
        let named = |path: &[u8]| {
            if path == b"-" { Operand::Stdin(self.stdin_label()) } else { Operand::Entry(Entry::named(path)) }
        };
        match &self.operands[..] {
            [] if self.is_recursive() && !self.reads_only_stdin() => vec![Operand::Entry(Entry::here())],
            [] => vec![Operand::Stdin(self.stdin_label())],
            paths => paths.iter().map(|path| named(&sys::bytes_of(path.as_ref()))).collect(),
        }
    }

    pub(in crate::cli) fn reading(&self) -> ReadOptions {
        // A given chunk size, and an index's plan, must hold for small files too.
        let must_map = self.engines.chunk_size.is_some() || self.indexes.require_index;
        ReadOptions {
            mapping: match (self.engines.no_mmap, must_map) {
                (true, _) => Mapping::Never,
                (false, true) => Mapping::Always,
                (false, false) => Mapping::WhenLarge,
            },
            chunk_size: self.engines.chunk_size,
            decompress: self.inputs.decompress || self.inputs.archives,
            archives: self.inputs.archives,
            threads: self.engines.threads,
            encoding: self.inputs.encoding,
            honours_bom: !self.is_raw(),
            has_nul_lines: self.matching.null_data,
            // Ripgrep looks at its whole first buffer.
            head_bytes: if self.ripgrep.is_some() { 64 << 10 } else { HEAD_BYTES },
            has_text_offsets: self.ripgrep.is_some(),
            trusts_bom: self.ripgrep.is_some(),
            ..ReadOptions::default()
        }
    }

    /// A list is text even where its needles are bytes.
    pub(in crate::cli) fn list_reading(&self) -> ReadOptions {
        ReadOptions { honours_bom: !self.inputs.binary, ..self.reading() }
    }

    pub(in crate::cli) fn rules(&self) -> Result<Rules> {
        let inputs = &self.inputs;
        let links = if inputs.dereference_recursive { Acceptance::Always } else { Acceptance::WhenNamed };
        let mut rules = Rules {
            links,
            devices: inputs.devices.unwrap_or(if self.ripgrep.is_some() { Acceptance::WhenNamed } else { links }),
            types: FileTypes::new(&self.type_changes()).map_err(|error| anyhow!("{error}; see --type-list"))?,
            overrides: Overrides::new(&inputs.glob, &inputs.iglob).map_err(|cause| anyhow!(cause))?,
            ignore: match &self.ripgrep {
                _ if inputs.gitignore => Ignore::Git,
                Some(own) => Ignore::Ripgrep(own.ignore.clone().into()),
                None => Ignore::Nothing,
            },
            skips_hidden: self.ripgrep.as_ref().is_some_and(|own| !own.searches_hidden),
            max_depth: inputs.max_depth.map(values::in_memory),
            max_file_size: inputs.max_filesize,
            stays_on_file_system: inputs.one_file_system,
            loops_fail: self.ripgrep.is_some(),
            observer: self.engines.debug.then(|| Arc::new(messages::SkipLog) as _),
            ..Rules::default()
        };
        for glob in &inputs.file_globs {
            match glob {
                FileGlob::One(glob, verdict) => rules.files.push(glob.as_encoded_bytes(), *verdict),
                FileGlob::ExcludedList(path) => {
                    List { path, reading: ReadOptions::default(), messages: Messages::Hide }.for_each_line(
                        |_, glob| {
                            if !glob.trim_ascii_end().is_empty() {
                                rules.files.push(glob.trim_ascii_end(), Verdict::Exclude);
                            }
                            Ok(())
                        },
                    )?;
                }
            }
        }
        for glob in inputs.exclude_dir.iter().map(|glob| glob.as_encoded_bytes()) {
            let end = glob.iter().rposition(|&byte| byte != b'/').map_or(glob.len(), |last| last + 1);
            rules.directories.push(&glob[..end], Verdict::Exclude);
        }
        if rules.files.depends_on_locale() || rules.directories.depends_on_locale() {
            sys::use_utf8_globs();
        }
        Ok(rules)
    }

    pub(in crate::cli) fn index_directory(&self) -> Option<IndexDirectory> {
        IndexDirectory::new(self.indexes.index_dir.clone())
    }

    pub(in crate::cli) fn index_options(&self) -> IndexOptions {
        let policy = match (self.indexes.no_index, self.indexes.require_index) {
            (true, _) => IndexUse::Never,
            (false, true) => IndexUse::Always,
            (false, false) => IndexUse::WhenFaster,
        };
        let freshness = if self.indexes.trust_index { Freshness::Assume } else { Freshness::Check };
        IndexOptions {
            directory: self.index_directory(),
            policy,
            freshness,
            on_broken: Some(messages::warn_of_broken_index),
        }
    }
}
