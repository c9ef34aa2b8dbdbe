//! The checkpoints of the compressed files in a segment.

use std::io;

use super::{ContainerWriter, FormatVersion, IndexContainer, IndexError};
use crate::input::{Checkpoint, Start};

/// The section that has, for each point: its address in the segment, its offset in the stored file, what starts
/// there, and where its state ends. The states are in the next.
fn points_section(segment: &IndexContainer) -> usize {
    if segment.format >= FormatVersion::Third { 3 } else { 2 }
}

/// Writes points whose `decompressed` is their address in the segment.
pub(in crate::index) fn write(checkpoints: &[Checkpoint], out: &mut ContainerWriter) -> io::Result<()> {
    let mut end = 0;
    out.numbers(checkpoints.iter().flat_map(|checkpoint| {
        end += checkpoint.state.len() as u64;
        [checkpoint.decompressed, checkpoint.compressed, checkpoint.start.to_number(), end]
    }))?;
    checkpoints.iter().try_for_each(|checkpoint| out.put(&checkpoint.state))?;
    out.end_section();
    Ok(())
}

/// The address in the segment of each point, and what starts there.
pub(in crate::index) fn starts(segment: &IndexContainer) -> Result<Vec<(u64, Start)>, IndexError> {
    let point = |[address, _, start, _]: [u64; 4]| Ok((address, Start::from_number(start).ok_or(IndexError::Damaged)?));
    segment.section(points_section(segment))?.rows::<4>()?.map(point).collect()
}

pub(in crate::index) fn read(segment: &IndexContainer, number: usize) -> Result<Checkpoint, IndexError> {
    let points = segment.section(points_section(segment))?;
    let [decompressed, compressed, start, end] = points.row(number)?;
    let [.., state_start] = if number == 0 { [0; 4] } else { points.row(number - 1)? };
    let state = segment.section(points_section(segment) + 1)?.get(state_start as usize..end as usize)?.to_vec();
    Ok(Checkpoint { decompressed, compressed, start: Start::from_number(start).ok_or(IndexError::Damaged)?, state })
}
