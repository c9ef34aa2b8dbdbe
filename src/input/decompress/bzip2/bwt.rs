//! Inverts the Burrows-Wheeler transform.
//!
//! The text is a linked list through the rows of the matrix, and following it misses the cache at each byte. So the
//! list is cut at many rows, several of the pieces are followed at once, and the pieces are then put in order.

use std::cell::Cell;

/// How many pieces are followed at once.
const LANES: usize = 8;
/// A piece starts at every row that is a multiple of this, and at the text's first.
const STRIDE: usize = 4096;
/// A link has its byte in the lowest bits, then the next row, and this bit if a piece starts at its own row.
const STARTS_PIECE: u32 = 1 << 31;

thread_local! {
    /// Fresh pages for each block would cost a fifth of its time.
    static SCRATCH: Cell<(Vec<u32>, Vec<[u8; LANES]>)> = Cell::default();
}

/// Where a piece's bytes are among the steps, and the row at which the next one starts.
#[derive(Clone, Copy, Default)]
struct Segment {
    lane: usize,
    first_step: usize,
    end_step: usize,
    next_row: usize,
}

fn link_rows(column: &[u8], links: &mut Vec<u32>) {
    // Equal bytes stand together, so each of four tables waits less for its own last count than one would.
    let mut counts = [[0_u32; 256]; 4];
    column.iter().enumerate().for_each(|(row, &byte)| counts[row % 4][usize::from(byte)] += 1);
    let mut total = 0;
    let mut next_rows: [u32; 256] = std::array::from_fn(|byte| {
        let first = total;
        total += counts.iter().map(|counts| counts[byte]).sum::<u32>();
        first
    });
    links.resize(column.len(), 0);
    for (row, &byte) in (0_u32..).zip(column) {
        let next_row = &mut next_rows[usize::from(byte)];
        links[*next_row as usize] = row << 8 | u32::from(byte);
        *next_row += 1;
    }
}

/// The text whose matrix has this last column, and has the text itself in the row `origin`.
pub(super) fn invert(mut column: Vec<u8>, origin: usize) -> Vec<u8> {
    let (mut links, mut steps) = SCRATCH.take();
    link_rows(&column, &mut links);
    let length = column.len();
    let mut starts = Vec::from_iter((0..length).step_by(STRIDE));
    starts.extend((!origin.is_multiple_of(STRIDE)).then_some(origin));
    starts.iter().for_each(|&row| links[row] |= STARTS_PIECE);
    // A lane with no piece left stays in this extra row.
    links.push((length as u32) << 8);

    let mut pieces = vec![Segment::default(); starts.len()];
    let mut unstarted = 0..starts.len();
    let mut open = 0;
    let mut followed = [None::<usize>; LANES];
    let mut current = [STARTS_PIECE; LANES];
    let mut rows = [length; LANES];
    steps.clear();
    loop {
        if current.iter().fold(0, |all, link| all | link) & STARTS_PIECE != 0 {
            for lane in 0..LANES {
                if current[lane] & STARTS_PIECE == 0 {
                    continue;
                }
                if let Some(number) = followed[lane] {
                    pieces[number] = Segment { end_step: steps.len(), next_row: rows[lane], ..pieces[number] };
                    open -= 1;
                }
                followed[lane] = unstarted.next();
                if let Some(number) = followed[lane] {
                    pieces[number] = Segment { lane, first_step: steps.len(), ..Segment::default() };
                    open += 1;
                }
                current[lane] = links[followed[lane].map_or(length, |number| starts[number])] & !STARTS_PIECE;
            }
            if open == 0 {
                break;
            }
        }
        steps.push(current.map(|link| link as u8));
        rows = current.map(|link| link as usize >> 8);
        current = rows.map(|row| links[row]);
    }

    // The list of a periodic text comes round to its start early, and is then followed again.
    column.clear();
    let mut row = origin;
    while column.len() < length {
        let piece = pieces[if row.is_multiple_of(STRIDE) { row / STRIDE } else { pieces.len() - 1 }];
        let wanted = length - column.len();
        column.extend(steps[piece.first_step..piece.end_step].iter().take(wanted).map(|step| step[piece.lane % LANES]));
        row = piece.next_row;
    }
    SCRATCH.set((links, steps));
    column
}
