//! Which rows and columns of a table of samples or candidate points are data.
//!
//! Such a table has no symmetry to check a reading against, so what is in doubt is refused.

use super::error::{Fallible, counted, list, quote, refuse};
use super::frame::Frame;
use super::grid::{Cell, Grid, Kind, Row};
use super::labels::{are_codes, are_distinct, count_from, texts};
use super::{Content, Options, Separator, number};

/// Headers of columns that tell rows apart, whatever they hold.
const IDENTIFIERS: [&str; 22] = [
    "",
    "#",
    "id",
    "index",
    "idx",
    "obs",
    "observation",
    "row",
    "rownames",
    "run",
    "nr",
    "no.",
    "sample",
    "case",
    "subject",
    "point",
    "candidate",
    "station",
    "site",
    "name",
    "label",
    "unnamed: 0",
];

/// Headers of columns that date a sample. In a design they may well be factors.
const CALENDAR: [&str; 11] =
    ["date", "datum", "datetime", "timestamp", "time", "year", "month", "week", "day", "hour", "doy"];

/// With fewer rows, a first column of 1, 2, 3 may be chance.
const TELLING_ROWS: usize = 8;

pub(super) struct Columns<'a> {
    pub rows: Vec<Row<'a>>,
    /// The header's cell above each column.
    pub titles: Option<Vec<String>>,
    /// The columns of data.
    pub kept: Vec<usize>,
}

impl<'a> Columns<'a> {
    pub fn find(grid: &'a Grid, options: &Options, notes: &mut Vec<String>) -> Fallible<Self> {
        let frame = Frame::new(grid, options.dialect.header)?;
        let (model, mut rows) = (frame.model, frame.body.clone());
        let usual = rows.iter().map(|row| row.len).filter(|&len| len <= model.written).max().unwrap_or(0);
        // R leaves out the header's cell above its row names.
        let is_short = |header: Row, rows: &[Row<'a>]| {
            header.len + 1 == usual && (options.labels.is_some_and(|n| n > 0) || has_row_names(rows, model))
        };
        let mut header =
            frame.header(|row| (usual..=model.written).contains(&row.len) || is_short(row, &rows));
        if frame.is_header_open() && header.is_none() {
            header = frame.misfit_header(usual);
            if header.is_none()
                && rows.len() > 1
                && (is_short(rows[0], &rows[1..]) && are_codes(rows[0].cells(), model)
                    || is_numeric_header(&rows, model, notes)?)
            {
                header = Some(rows.remove(0));
                notes.extend(
                    header
                        .map(|row| format!("took {} for a header; --header none makes it data", row.name())),
                );
            }
        }
        frame.note_passed_over(header, notes);
        let titles = match header {
            Some(row) if (usual..=model.written).contains(&row.len) => Some(texts(row.cells())),
            Some(row) if is_short(row, &rows) => Some([vec![String::new()], texts(row.cells())].concat()),
            Some(row) => refuse!(
                "the header on {} has {} for {usual} columns (--header none passes over it)",
                row.name(),
                counted(row.len, "name")
            ),
            None => Some(grid.comment.clone())
                .filter(|cells| cells.len() == usual && usual > 2 && frame.is_header_open())
                .filter(|_| grid.separator != Some(Separator::Space)),
        };
        let width = titles.as_ref().map_or(usual, Vec::len);
        // A sheet does not record the empty cells at a row's end.
        if let Some(row) =
            rows.iter().find(|row| row.len > width || (row.written < width && grid.separator.is_some()))
        {
            let cells = counted(if row.len > width { row.len } else { row.written }, "cell");
            refuse!("{} has {cells}, but {} has {width}", row.name(), header.unwrap_or(model).name());
        }
        super::limits::check_shape(rows.len(), width)?;
        let mut columns = Self { rows, titles, kept: Vec::new() };
        columns.drop_totals(notes);
        if columns.rows.is_empty() {
            refuse!("there are no numbers below the header");
        }
        columns.keep_data(width, options, notes)?;
        Ok(columns)
    }

    pub fn column(&self, j: usize) -> impl Iterator<Item = Cell<'a>> + Clone {
        self.rows.iter().map(move |row| row.get(j))
    }

    fn drop_totals(&mut self, notes: &mut Vec<String>) {
        const SUMMARIES: [&str; 8] =
            ["total", "totals", "grand total", "sum", "mean", "average", "sd", "std"];
        let is_summary =
            |row: &mut Row| SUMMARIES.contains(&&*row.get(0).text.trim_end_matches(':').to_lowercase());
        while let Some(row) = self.rows.pop_if(is_summary) {
            notes.push(format!("left out {}, the summary row {}", row.name(), quote(row.get(0).text)));
        }
    }

    fn describe(&self, j: usize) -> String {
        match self.titles.as_ref().map(|titles| &titles[j]).filter(|title| !title.is_empty()) {
            Some(title) => format!("{} ({})", j + 1, quote(title)),
            None => (j + 1).to_string(),
        }
    }

    fn keep_data(&mut self, width: usize, options: &Options, notes: &mut Vec<String>) -> Fallible<()> {
        let samples = options.content == Content::Samples;
        let mut left_out = Vec::new();
        for j in 0..width {
            let is_label = match options.labels {
                Some(labels) if j < labels => true,
                Some(_) => samples && self.is_words(j, samples)?,
                None => self.is_words(j, samples)? || self.is_index(j, samples, notes)?,
            };
            if is_label { left_out.push(j) } else { self.kept.push(j) }
        }
        if self.kept.is_empty() {
            refuse!("every column holds labels, and none holds data (see --labels)");
        }
        if !left_out.is_empty() {
            notes.push(format!(
                "left out column{} {}: dates, labels or nothing{}",
                if left_out.len() > 1 { "s" } else { "" },
                list(left_out.iter().map(|&j| self.describe(j))),
                if samples { "; variables are numbered among the columns that remain" } else { "" }
            ));
        }
        Ok(())
    }

    /// Whether a column holds no numbers. One that holds some is data, and its words are refused
    /// later, unless it is the first and mostly words.
    fn is_words(&self, j: usize, samples: bool) -> Fallible<bool> {
        let filled = self.column(j).filter(|cell| !cell.is_hole());
        let mut numeric =
            filled.clone().filter(|cell| cell.kind == Kind::Number || number::resembles_number(cell.text));
        if j > 0 {
            return Ok(
                numeric.next().is_none() && (samples || self.column(j).all(|cell| cell.kind == Kind::Empty))
            );
        }
        let numeric = numeric.count();
        let is_words = numeric == 0 || numeric * 2 < filled.clone().count();
        if is_words
            && !samples
            && filled.clone().next().is_some()
            && !are_distinct(filled.map(|cell| cell.text))
        {
            refuse!(
                "column {} repeats its words: code a factor as numbers, or give --labels 1 if these are labels",
                self.describe(0)
            );
        }
        Ok(is_words)
    }

    /// Whether a column of numbers only counts or dates the rows.
    fn is_index(&self, j: usize, samples: bool, notes: &mut Vec<String>) -> Fallible<bool> {
        let title = self.titles.as_ref().map(|titles| titles[j].to_lowercase());
        let is_titled = |words: &[&str]| title.as_ref().is_some_and(|title| words.contains(&title.as_str()));
        let is_whole = || self.column(j).all(|cell| cell.is_digits() || cell.is_hole());
        let rises = || self.column(j).map(|cell| cell.value).is_sorted_by(|a, b| a < b);
        if samples && is_titled(&CALENDAR) {
            // A time that wanders up and down is a measurement.
            return Ok(rises() || is_titled(&CALENDAR[..4]) || (is_whole() && !is_titled(&["time"])));
        }
        let is_id =
            is_titled(&IDENTIFIERS[1..]) || title.as_ref().is_some_and(|title| title.ends_with("_id"));
        if is_id && is_whole() && (samples || (j == 0 && are_distinct(self.column(j).map(|cell| cell.text))))
        {
            return Ok(true);
        }
        if j > 0 {
            return Ok(false);
        }
        let last = self.rows[0].get(self.rows[0].len - 1);
        if is_titled(&[""])
            || (self.column(0).all(|cell| cell.quoted) && last.kind == Kind::Number && !last.quoted)
        {
            return Ok(true);
        }
        let start = self.rows[0].get(0).value;
        let counts =
            self.rows.len() > 2 && self.column(0).enumerate().all(|(i, cell)| cell.value == start + i as f64);
        if counts
            && self.rows.len() >= TELLING_ROWS
            && (samples || (title.is_none() && (0.0..=1.0).contains(&start)))
        {
            refuse!(
                "column {} counts up in ones from {start}: give --labels 1 if it numbers the rows, or --labels 0 if it \
                 is data",
                self.describe(0)
            );
        }
        if counts {
            notes.push(format!(
                "column {} counts up in ones, and was kept; --labels 1 leaves it out",
                self.describe(0)
            ));
        }
        Ok(false)
    }
}

fn has_row_names(rows: &[Row], model: Row) -> bool {
    let column = rows.iter().map(|row| row.get(0));
    column.clone().all(|cell| cell.kind == Kind::Text) || (rows.len() > 1 && are_codes(column, model))
}

/// Whether the first row is a header though it holds numbers: pandas' 0, 1, 2, or station codes.
fn is_numeric_header(rows: &[Row], model: Row, notes: &mut Vec<String>) -> Fallible<bool> {
    let (first, rest) = (rows[0], &rows[1..rows.len().min(1000)]);
    let corner = first.get(0);
    let skip = usize::from(corner.kind != Kind::Number);
    let names = first.skip(skip);
    if names.len == 0 || first.len < model.len || !are_codes(names.cells(), model) {
        return Ok(false);
    }
    let column = |j: usize| rest.iter().map(move |row| row.get(j));
    let is_filled = column(0).all(|cell| !cell.is_hole());
    let from_zero = count_from(0, names.cells());
    let corner_word = corner.text.to_lowercase();
    let is_title = [&IDENTIFIERS[1..], &CALENDAR].concat().contains(&corner_word.as_str());
    let is_quoted = names.cells().all(|cell| cell.quoted) && !model.get(model.len - 1).quoted;
    if is_quoted
        || is_title
        || (corner.kind == Kind::Empty && is_filled && (from_zero || has_row_names(rest, model)))
    {
        return Ok(true);
    }
    let is_fractional = |j: usize| {
        let numbers = column(j).filter(|cell| cell.kind == Kind::Number);
        let fractions = numbers.clone().filter(|cell| cell.text.contains(['.', ',', 'e', 'E'])).count();
        fractions > 0 && fractions * 10 >= numbers.count() * 9
    };
    let stands_out = rest.len() > 2 && names.len > 1 && (skip..first.len).all(is_fractional);
    let counts = from_zero || count_from(1, names.cells());
    let top = names.get(names.len - 1).value;
    let above_all =
        || rest.iter().all(|row| row.skip(skip).cells().all(|cell| cell.value < top || cell.is_hole()));
    if counts && stands_out || (from_zero && names.len > 2 && above_all()) {
        return Ok(true);
    }
    let (name, line) = (first.name(), first.line);
    if names.len > 2 && (stands_out || from_zero) {
        refuse!("{name} may be a header of numbers or a row of data: give --header {line} or --header none");
    }
    if counts && names.len > 1 {
        notes.push(format!(
            "{name} counts up in ones, and was kept as data; --header {line} makes it a header"
        ));
    }
    Ok(false)
}
