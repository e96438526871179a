//! A warm start as bytes, for other threads and for checkpoints. It only steers: any bytes are safe.
//!
//! They are the bound's code and the shift, and then for each live row, ascending, its weight in one
//! byte and the bound's scalings in two bytes each.

use gmesp_common::Subproblem;

use crate::index::Variable;
use crate::relaxation::bounds::METHODS;
use crate::relaxation::{LiveRows, MethodCode, Row};

const HEADER: usize = 5;

/// The steps in a unit of a scaling's logarithm.
const SCALING_STEPS: f64 = 96.0;

/// The exponential of anything greater overflows.
const GREATEST_LOG_SHIFT: f32 = 700.0;

fn scalings_of(code: MethodCode) -> Option<usize> {
    METHODS.iter().find(|method| method.code == code).map(|method| method.scalings)
}

pub fn encode(rows: &LiveRows) -> Box<[u8]> {
    let Some((code, scalings)) = rows.method.and_then(|code| Some((code, scalings_of(code)?))) else {
        return Box::default();
    };
    let mut ascending: Vec<&Row> = rows.all().collect();
    ascending.sort_unstable_by_key(|row| row.variable);
    let mut bytes = vec![code.0];
    bytes.extend((rows.log_shift as f32).to_le_bytes());
    for row in ascending {
        // The root keeps small weights apart.
        bytes.push((row.weight.sqrt() * 255.0).round() as u8);
        for scaling in &row.scalings[..scalings] {
            bytes.extend(((scaling * SCALING_STEPS).round() as i16).to_le_bytes());
        }
    }
    bytes.into()
}

/// The live rows of a subproblem of `n` variables; cold unless its bytes make sense.
pub fn decode(subproblem: &Subproblem, n: usize) -> LiveRows {
    let (live, mut rows) = (n - subproblem.excluded.count(), LiveRows::default());
    let mut records = None;
    if let Some((&[code, a, b, c, d], rest)) = subproblem.warm_start.split_first_chunk::<HEADER>()
        && let Some(scalings) = scalings_of(MethodCode(code))
        && rest.len() == (1 + 2 * scalings) * live
        && f32::from_le_bytes([a, b, c, d]).abs() < GREATEST_LOG_SHIFT
    {
        (rows.method, rows.log_shift) = (Some(MethodCode(code)), f32::from_le_bytes([a, b, c, d]).into());
        records = Some(rest.chunks_exact(1 + 2 * scalings));
    }
    rows.free.reserve_exact(live - subproblem.chosen.count());
    for i in (0..n).filter(|&i| !subproblem.excluded.contains(i)) {
        let mut row = Row::cold(Variable(i));
        if let Some(record) = records.as_mut().and_then(Iterator::next) {
            row.weight = (f64::from(record[0]) / 255.0).powi(2);
            for (scaling, &pair) in row.scalings.iter_mut().zip(record[1..].as_chunks().0) {
                *scaling = f64::from(i16::from_le_bytes(pair)) / SCALING_STEPS;
            }
        }
        if subproblem.chosen.contains(i) { &mut rows.chosen } else { &mut rows.free }.push(row);
    }
    rows
}
