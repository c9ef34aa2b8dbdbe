//! The readers of sequences and of compressed data.

use std::io::{self, Cursor, Read};

use crate::framing::Framing;
use crate::framing::sequences::{Hold, ParsedSequences, SequenceFormat, SequenceFraming};
use crate::input::{Checkpoint, Chunk, Compression, Decompressor, Start, resume, xz_checkpoints};

const MAX_DECOMPRESSED_BYTES: u64 = 1 << 20;

/// The letters of a text that is cut about every `size` bytes, and the line at which it is broken.
fn letters(format: SequenceFormat, text: &[u8], size: usize) -> (Vec<u8>, Option<u64>) {
    let mut rest = Chunk::of(text);
    let mut letters = Vec::new();
    let mut lines = 0;
    while !rest.own.is_empty() {
        let piece = rest.own.start..rest.own.end.min(rest.own.start + size);
        let chunk = rest.split_front(SequenceFraming { format, hold: Hold::Headers }.cut_after(text, piece));
        let parsed = ParsedSequences::new(format, text, chunk.own, chunk.is_last);
        for record in &parsed.records {
            letters.extend(record.id.clone().map(|id| [b"\n", &text[id], b"\n"].concat()).unwrap_or_default());
            letters.extend(&parsed.letters()[record.letters.clone()]);
        }
        if let Some(broken) = parsed.broken {
            return (letters, Some(lines + broken.line));
        }
        lines += parsed.newlines;
    }
    (letters, None)
}

/// FASTA and FASTQ read the same wherever they are cut.
pub fn sequences(input: &[u8]) {
    let Some((&size, text)) = input.split_first() else { return };
    for format in [SequenceFormat::Fasta, SequenceFormat::Fastq] {
        assert_eq!(letters(format, text, usize::from(size) + 1), letters(format, text, text.len()), "{format:?}");
    }
}

fn read(reader: impl Read) -> (Vec<u8>, io::Result<usize>) {
    let mut bytes = Vec::new();
    let result = reader.take(MAX_DECOMPRESSED_BYTES).read_to_end(&mut bytes);
    (bytes, result)
}

/// The inflater gives what another gives, and no checkpoint, however forged, makes a reader panic.
pub fn decompress(input: &[u8]) {
    let Some((&[start, state], compressed)) = input.split_first_chunk() else { return };
    let mut other = flate2::bufread::DeflateDecoder::new(compressed);
    let (expected, outcome) = read(&mut other);
    let mut member = [&[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0], &compressed[..other.total_in() as usize]].concat();
    member.extend([crc32fast::hash(&expected), expected.len() as u32].map(u32::to_le_bytes).as_flattened());
    let (bytes, own) = read(Decompressor::new(&member[..], Compression::Gzip));
    assert!(outcome.is_err() || own.is_ok() && bytes == expected, "{own:?}");

    let fetch = |at: u64, out: &mut [u8]| compressed.get(at as usize..).unwrap_or_default().read_exact(out);
    xz_checkpoints(compressed.len() as u64, 64, fetch);
    let (state, compressed) = compressed.split_at(compressed.len().min(state.into()));
    let start = Start::from_number((start % 10).into()).expect("there are ten kinds");
    let checkpoint = Checkpoint { decompressed: 0, compressed: 0, start, state: state.into() };
    let _ = resume(&checkpoint, Cursor::new(compressed.to_vec())).map(read);
}
