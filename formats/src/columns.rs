//! Which rows and columns of a table of samples or candidate points are data.
//!
//! Such a table has no symmetry to check a reading against, so what is in doubt is refused.

use super::column_titles::{self, CALENDAR, IDENTIFIERS};
use super::error::{Fallible, refuse};
use super::frame::Frame;
use super::grid::{Cell, Grid, Kind, Row};
use super::labels::are_distinct;
use super::wording::{counted, list, quote};
use super::{Advice, Input, Log, Options, number};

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
    pub fn find(grid: &'a Grid, options: &Options, log: &mut Log) -> Fallible<Self> {
        let frame = Frame::new(grid, options.dialect.header)?;
        let (model, mut rows) = (frame.model, frame.body.clone());
        let usual = rows.iter().map(|row| row.len).filter(|&len| len <= model.written).max().unwrap_or(0);
        let (header, mut titles) = column_titles::find(&frame, &mut rows, usual, options, log)?.unzip();
        if frame.is_header_open() {
            titles = titles.or_else(|| grid.commented_header(usual));
        }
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
        columns.drop_totals(log);
        if columns.rows.is_empty() {
            refuse!("there are no numbers below the header");
        }
        columns.keep_data(width, options, log)?;
        Ok(columns)
    }

    pub fn column(&self, j: usize) -> impl Iterator<Item = Cell<'a>> + Clone {
        self.rows.iter().map(move |row| row.get(j))
    }

    fn drop_totals(&mut self, log: &mut Log) {
        const SUMMARIES: [&str; 8] =
            ["total", "totals", "grand total", "sum", "mean", "average", "sd", "std"];
        let is_summary =
            |row: &mut Row| SUMMARIES.contains(&&*row.get(0).text.trim_end_matches(':').to_lowercase());
        while let Some(row) = self.rows.pop_if(is_summary) {
            log.note(format!("left out {}, the summary row {}", row.name(), quote(row.get(0).text)));
        }
    }

    fn is_spacer(&self, j: usize) -> bool {
        self.titles.as_ref().is_none_or(|titles| titles[j].is_empty())
            && self.column(j).all(|cell| cell.kind == Kind::Empty)
    }

    fn describe(&self, j: usize) -> String {
        match self.titles.as_ref().map(|titles| &titles[j]).filter(|title| !title.is_empty()) {
            Some(title) => format!("{} ({})", j + 1, quote(title)),
            None => (j + 1).to_string(),
        }
    }

    fn keep_data(&mut self, width: usize, options: &Options, log: &mut Log) -> Fallible<()> {
        let samples = options.input == Input::Samples;
        let mut left_out = Vec::new();
        for j in 0..width {
            let is_label = match options.labels {
                Some(labels) if j < labels => true,
                Some(_) => samples && self.is_words(j, samples)?,
                None => self.is_words(j, samples)? || self.is_index(j, samples, log)?,
            };
            if is_label { left_out.push(j) } else { self.kept.push(j) }
        }
        if self.kept.is_empty() {
            refuse!(
                "every column holds labels, and none holds data (see {})",
                log.spelling.of(Advice::Labels(None))
            );
        }
        if !left_out.is_empty() {
            log.note(format!(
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
            return Ok(numeric.next().is_none() && (samples || self.is_spacer(j)));
        }
        let numeric = numeric.count();
        let is_words =
            numeric * 2 < filled.clone().count() || (numeric == 0 && (samples || self.is_spacer(0)));
        if is_words && !samples && !are_distinct(filled.map(|cell| cell.text)) {
            refuse!(
                "column {} repeats its words: code a factor as numbers, or give {} if these are labels",
                self.describe(0),
                self.rows[0].spelling().labels(1)
            );
        }
        Ok(is_words)
    }

    /// Whether a column of numbers only counts or dates the rows.
    fn is_index(&self, j: usize, samples: bool, log: &mut Log) -> Fallible<bool> {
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
        if self.rows.len() < 3 || !rises() {
            return Ok(false);
        }
        let start = self.rows[0].get(0).value;
        let step = self.rows[1].get(0).value - start;
        let is_even =
            self.column(0).enumerate().all(|(i, cell)| ((cell.value - start) / step - i as f64).abs() < 1e-6);
        // A design's first factor rises as a matter of course; a measurement does not.
        let counts = is_even && step == 1.0 && (start == 0.0 || start == 1.0);
        let is_in_doubt = if samples { is_even || is_whole() } else { counts && title.is_none() };
        let (column, [keep, leave]) = (self.describe(0), [0, 1].map(|count| log.spelling.labels(count)));
        if is_in_doubt && self.rows.len() >= TELLING_ROWS {
            refuse!(
                "column {column} rises as an index or a time does: give {leave} to leave it out, or {keep} \
                 if it is data"
            );
        }
        if counts {
            log.note(format!("column {column} counts up in ones, and was kept; {leave} leaves it out"));
        }
        Ok(false)
    }
}
