//! What the targets in `fuzz/` run. Each takes any bytes, and panics if it finds a fault.

mod code;
#[cfg(feature = "documents")]
mod documents;
mod index;
mod inputs;
mod logs;
mod searcher;
mod searches;

pub use self::code::outline;
#[cfg(feature = "documents")]
pub use self::documents::documents;
pub use self::index::index;
pub use self::inputs::{decompress, sequences};
pub use self::logs::{fields, timestamps};
pub use self::searcher::{archives, multiline, replace};
pub use self::searches::{kernels, near, patterns, translations};
use crate::words::{Language, Normalizer, WordQuery};

/// What the hex parser accepts must come back the same when it is written out and parsed again.
pub fn hex(input: &[u8]) {
    if let Ok(bytes) = crate::request::hex::parse(input) {
        let written: String =
            bytes.iter().map(|byte| byte.map_or("?? ".into(), |byte| format!("0x{byte:02X} "))).collect();
        assert!(2 * bytes.len() <= input.len() && crate::request::hex::parse(written.as_bytes()) == Ok(bytes));
    }
}

/// A query that parses asks for some term, in any language, and no term is empty.
pub fn query(input: &[u8]) {
    let Some((&language, text)) = input.split_first() else { return };
    let language = Language::all().nth(usize::from(language % 32)).unwrap_or_default();
    if let Ok(query) = WordQuery::parse(text, &Normalizer::new(language)) {
        assert!(
            (0..query.terms.len()).any(|term| query.wants(term)) && query.terms.iter().all(|term| !term.is_empty())
        );
    }
}

/// Any bytes are a watcher's message or are refused, and a message comes back the same when it is encoded again.
#[cfg(target_os = "linux")]
pub fn messages(input: &[u8]) {
    use crate::index::changes::protocol::{Reply, WatcherRequest};
    if let Some(request) = input.first_chunk().and_then(WatcherRequest::decode) {
        assert_eq!(WatcherRequest::decode(&request.encode()), Some(request));
    }
    if let Some(reply) = Reply::decode(&[&(input.len() as u64).to_le_bytes(), input].concat()) {
        assert_eq!(Reply::decode(&reply.encode()), Some(reply));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_targets_pass_on_seeded_input() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut input = vec![rng.u8(..), rng.u8(..3), rng.u8(..)];
            input.extend((0..rng.usize(..60)).map(|_| rng.choice(*b"aAb0?x \"->@+*\n\xfe\xff\xc3\xa9").unwrap()));
            [
                kernels,
                patterns,
                translations,
                multiline,
                replace,
                archives,
                near,
                sequences,
                decompress,
                index,
                hex,
                query,
            ]
            .iter()
            .for_each(|target| target(&input));
            #[cfg(target_os = "linux")]
            messages(&[b"c0123456789abcdef\x01", &input[3..], b"\0\0\0"].concat());
        }
    }
}
