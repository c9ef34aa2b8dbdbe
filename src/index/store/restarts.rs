//! The restart points of the compressed files in a segment.

use std::io;

use super::{Container, ContainerWriter, Fault};
use crate::input::{Restart, Start};

/// For each point: its address in the segment, its offset in the stored file, what starts there, and where its state ends.
const POINTS: usize = 2;
const STATES: usize = 3;

/// Writes points whose `unpacked` is their address in the segment.
pub(in crate::index) fn write(restarts: &[Restart], out: &mut ContainerWriter) -> io::Result<()> {
    let mut end = 0;
    out.numbers(restarts.iter().flat_map(|restart| {
        end += restart.state.len() as u64;
        [restart.unpacked, restart.packed, restart.start.to_number(), end]
    }))?;
    restarts.iter().try_for_each(|restart| out.put(&restart.state))?;
    out.end_section();
    Ok(())
}

/// The address in the segment of each point.
pub(in crate::index) fn addresses(segment: &Container) -> Result<Vec<u64>, Fault> {
    Ok(segment.section(POINTS)?.rows::<4>()?.map(|[address, ..]| address).collect())
}

pub(in crate::index) fn read(segment: &Container, number: usize) -> Result<Restart, Fault> {
    let points = segment.section(POINTS)?;
    let [unpacked, packed, start, end] = points.row(number)?;
    let [.., state_start] = if number == 0 { [0; 4] } else { points.row(number - 1)? };
    let state = segment.section(STATES)?.get(state_start as usize..end as usize)?.to_vec();
    Ok(Restart { unpacked, packed, start: Start::from_number(start).ok_or(Fault::Damaged)?, state })
}
