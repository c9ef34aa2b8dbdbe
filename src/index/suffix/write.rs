//! Builds a segment of the suffix index.

use std::io;

use libsais::SuffixArrayConstruction;

use super::{POSITION_BITS, SAMPLE_BYTES, SAMPLE_EVERY};
use crate::index::segment_reader::SegmentReader;
use crate::index::store::ContainerWriter;
use crate::index::{TAIL, summary};
use crate::sys::prefer_huge_pages;

pub(in crate::index) fn write(reader: &mut SegmentReader, out: &mut ContainerWriter) -> io::Result<()> {
    let mut text = vec![0; reader.segment.size as usize + TAIL];
    prefer_huge_pages(&text);
    let len = reader.read(0, &mut text);
    text.truncate(len);
    let mut positions = vec![0_i32; len];
    prefer_huge_pages(&positions);
    let sorting = SuffixArrayConstruction::for_text(&text).in_borrowed_buffer(&mut positions).single_threaded();
    sorting.run().map_err(|error| io::Error::other(format!("sorting the suffixes failed ({error:?})")))?;

    summary::write(&reader.summaries, out)?;
    out.section(&text)?;
    // Eight positions fill a whole number of bytes.
    let mut packed = Vec::new();
    for positions in positions.chunks(8 << 10) {
        packed.clear();
        packed.resize(positions.len().div_ceil(8) * POSITION_BITS + 4, 0);
        let mut pending = 0_u32;
        for (number, &position) in positions.iter().enumerate() {
            let at = number * POSITION_BITS / 8;
            let shift = number * POSITION_BITS % 8;
            let word = pending & ((1 << shift) - 1) | (position as u32) << shift;
            packed[at..at + 4].copy_from_slice(&word.to_le_bytes());
            pending = word >> 24;
        }
        out.put(&packed[..packed.len() - 4])?;
    }
    out.end_section();

    let sample = |&position: &i32| {
        let suffix = &text[position as usize..];
        std::array::from_fn::<u8, SAMPLE_BYTES, _>(|i| suffix.get(i).copied().unwrap_or(0))
    };
    out.section(&positions.iter().step_by(SAMPLE_EVERY).flat_map(sample).collect::<Vec<u8>>())
}
