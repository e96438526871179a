//! The numbers of samples or candidate points.

use nalgebra::DMatrix;

use super::columns::Columns;
use super::error::{Fallible, refuse};
use super::grid::{Cell, Grid};
use super::labels::texts;
use super::wording::list;
use super::{Input, Log, Options, Table, from_row_major};

pub(super) fn from_grid(grid: &Grid, options: &Options, log: &mut Log) -> Fallible<Table> {
    let columns = Columns::find(grid, options, log)?;
    let samples = options.input == Input::Samples;
    for row in &columns.rows {
        let is_faulty = |cell: Cell| !(cell.value.is_finite() || (samples && cell.is_hole()));
        if let Some(&j) = columns.kept.iter().find(|&&j| is_faulty(row.get(j))) {
            return Err(row.no_number(j));
        }
    }
    let entry = |i: usize, at: usize| columns.rows[i].get(columns.kept[at]).value;
    let numbers = from_row_major(columns.rows.len(), columns.kept.len(), entry);
    let titles =
        columns.titles.as_ref().map(|titles| columns.kept.iter().map(|&j| titles[j].clone()).collect());
    if samples {
        return Ok(Table { labels: titles, ..Table::unnamed(numbers) });
    }
    let labels = columns.kept[0].checked_sub(1).map(|last_label| texts(columns.column(last_label)));
    Ok(Table { labels, terms: titles, ..Table::unnamed(numbers) })
}

pub(super) fn from_array(numbers: DMatrix<f64>, input: Input, first: usize) -> Fallible<Table> {
    let is_faulty = |value: &f64| value.is_infinite() || (value.is_nan() && input == Input::Design);
    if let Some(at) = numbers.as_slice().iter().position(is_faulty) {
        let (row, column) = (at % numbers.nrows() + first, at / numbers.nrows() + first);
        refuse!("row {row}, column {column} holds {}, which is not a finite number", numbers[at]);
    }
    Ok(Table::unnamed(numbers))
}

/// Leaves out the columns of an array of samples that have no value, as a text table's are.
pub(super) fn without_empty_columns(mut table: Table, log: &mut Log) -> Fallible<Table> {
    let is_empty = |&j: &usize| table.numbers.column(j).iter().all(|value| value.is_nan());
    let empty: Vec<usize> = (0..table.numbers.ncols()).filter(is_empty).collect();
    if empty.len() == table.numbers.ncols() {
        refuse!("every value is missing");
    }
    if !empty.is_empty() {
        log.warn(format!(
            "left out column{} {}: no values; variables are numbered among the columns that remain",
            if empty.len() > 1 { "s" } else { "" },
            list(empty.iter().map(|j| (j + log.spelling.first).to_string()))
        ));
        table.numbers = table.numbers.remove_columns_at(&empty);
        let is_kept = |(j, label)| empty.binary_search(&j).is_err().then_some(label);
        table.labels =
            table.labels.map(|labels| labels.into_iter().enumerate().filter_map(is_kept).collect());
    }
    Ok(table)
}
