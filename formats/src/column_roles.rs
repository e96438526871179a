//! Which columns of samples or candidate points are not data, and why.

use std::collections::BTreeMap;

use super::columns::Columns;
use super::error::{Fallible, refuse};
use super::grid::Kind;
use super::labels::are_distinct;
use super::wording::list;
use super::{Advice, Input, Log, Options, number};

/// With fewer rows, a column of 1, 2, 3 may be chance.
const TELLING_ROWS: usize = 8;

// Titles are compared in lower case, by their letters and digits alone.

/// Titles of columns that tell rows apart.
const IDENTIFIERS: &str = "id index idx obs observation row rownames run nr no sample case subject point \
    candidate station site name label unnamed0";

/// Titles of columns that date a sample, whatever numbers they hold.
const DATES: &str = "date datum datetime timestamp";

/// Titles of the parts of a date. In a design they may well be factors.
const CALENDAR: &str = "time year yr season quarter qtr month mon week weekofyear isoweek day weekday wday dow \
    dayofweek mday dayofmonth doy yday dayofyear julianday jday hour hourofday minute second";

fn is_among(titles: &str, title: &str) -> bool {
    let title: String = title.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    titles.split(' ').any(|known| known == title)
}

pub(super) fn is_identifier(title: &str) -> bool {
    // With no full stop, NO is nitric oxide.
    title == "#" || (is_among(IDENTIFIERS, title) && !title.eq_ignore_ascii_case("no"))
}

/// Whether a header's first cell says that labels or dates stand below it.
pub(super) fn is_label_title(title: &str) -> bool {
    is_identifier(title) || is_among(DATES, title) || is_among(CALENDAR, title)
}

/// Why a column is left out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Stated,
    Words,
    /// Words, though some cells hold a number or begin with one.
    MostlyWords,
    Untitled,
    Quoted,
    Identifier,
    Calendar,
    /// No title and no cell.
    Spacer,
    NoValues,
}

impl Reason {
    fn describe(self) -> &'static str {
        match self {
            Self::Stated => "labels, as stated",
            Self::Words => "words or dates, not numbers",
            Self::MostlyWords => "text, though some of it begins with a number",
            Self::Untitled => "row labels, with no title in the header",
            Self::Quoted => "row labels, in quotes where the data are not",
            Self::Identifier => "whole numbers titled as an identifier",
            Self::Calendar => "titled as a date or a part of one",
            Self::Spacer => "empty",
            Self::NoValues => "no values",
        }
    }
}

/// The columns of data, of `width` in all. The log is told of the others.
pub(super) fn data_columns(
    columns: &Columns,
    width: usize,
    options: &Options,
    log: &mut Log,
) -> Fallible<Vec<usize>> {
    let samples = options.input == Input::Samples;
    let (mut kept, mut left_out) = (Vec::new(), BTreeMap::<Reason, Vec<usize>>::new());
    for j in 0..width {
        log.proceed()?;
        let reason = match options.labels {
            Some(labels) if j < labels => Some(Reason::Stated),
            Some(_) if !samples => None,
            Some(_) => columns.without_numbers(j, samples)?,
            None => match columns.without_numbers(j, samples)? {
                None => columns.as_index(j, samples, log)?,
                reason => reason,
            },
        };
        match reason {
            Some(reason) => left_out.entry(reason).or_default().push(j),
            None => kept.push(j),
        }
    }
    let describe = |reason: Reason, numbers: &[usize]| {
        let (plural, which) =
            (if numbers.len() > 1 { "s" } else { "" }, list(numbers.iter().map(|&j| columns.describe(j))));
        format!("column{plural} {which}: {}", reason.describe())
    };
    if kept.is_empty() {
        let all: Vec<String> = left_out.iter().map(|(&reason, numbers)| describe(reason, numbers)).collect();
        refuse!("every column holds labels, and none holds data ({})", all.join("; "));
    }
    for (&reason, numbers) in &left_out {
        let numbering = if samples { "; variables are numbered among the columns that remain" } else { "" };
        let said = format!("left out {}{numbering}", describe(reason, numbers));
        // These may have been meant as variables.
        if matches!(reason, Reason::MostlyWords | Reason::NoValues) { log.warn(said) } else { log.note(said) }
    }
    Ok(kept)
}

impl Columns<'_> {
    /// Why a column holds no numbers. One that holds some is data, and its words are refused later,
    /// unless it is the first and mostly words.
    fn without_numbers(&self, j: usize, samples: bool) -> Fallible<Option<Reason>> {
        let has_title = self.titles.as_ref().is_some_and(|titles| !titles[j].is_empty());
        if !has_title && self.column(j).all(|cell| cell.kind == Kind::Empty) {
            return Ok(Some(Reason::Spacer));
        }
        let filled = self.column(j).filter(|cell| !cell.is_hole());
        let mut numeric =
            filled.clone().filter(|cell| cell.kind == Kind::Number || number::resembles_number(cell.text()));
        if filled.clone().next().is_none() {
            return Ok(samples.then_some(Reason::NoValues));
        }
        if j > 0 {
            let is_counted = |text| number::before_unit(text).is_some();
            let reason = || {
                if filled.clone().all(|cell| is_counted(cell.text())) {
                    Reason::MostlyWords
                } else {
                    Reason::Words
                }
            };
            return Ok((samples && numeric.next().is_none()).then(reason));
        }
        let numeric = numeric.count();
        if numeric * 2 >= filled.clone().count() {
            return Ok(None);
        }
        if !samples && !are_distinct(filled.map(|cell| cell.text())) {
            refuse!(
                "column {} repeats its words: give {} if it is a factor, or {} if these are labels",
                self.describe(0),
                self.rows[0].spelling().of(Advice::Input(Input::Factors)),
                self.rows[0].spelling().labels(1)
            );
        }
        Ok(Some(if numeric > 0 && samples { Reason::MostlyWords } else { Reason::Words }))
    }

    /// Why a column of numbers only counts or dates the rows, where it does.
    fn as_index(&self, j: usize, samples: bool, log: &mut Log) -> Fallible<Option<Reason>> {
        let title = self.titles.as_ref().map(|titles| titles[j].as_str());
        let is_titled = |titles: &str| title.is_some_and(|title| is_among(titles, title));
        if samples && (is_titled(DATES) || is_titled(CALENDAR)) {
            // A time that wanders up and down is a measurement.
            let dates = is_titled(DATES) || self.rises(j) || (self.is_whole(j) && !is_titled("time"));
            return Ok(dates.then_some(Reason::Calendar));
        }
        let is_id = title.is_some_and(|title| is_identifier(title) || title.to_lowercase().ends_with("_id"));
        if is_id
            && self.is_whole(j)
            && (samples || (j == 0 && are_distinct(self.column(j).map(|cell| cell.text()))))
        {
            return Ok(Some(Reason::Identifier));
        }
        if j == 0 {
            let last = self.rows[0].get(self.rows[0].len - 1);
            if title == Some("") {
                return Ok(Some(Reason::Untitled));
            }
            if self.column(0).all(|cell| cell.quoted) && last.kind == Kind::Number && !last.quoted {
                return Ok(Some(Reason::Quoted));
            }
            self.check_rising(samples, title.is_some(), log)?;
        }
        if samples && self.ticks(j) {
            log.warn(format!(
                "column {} counts as a calendar or an index does, and was kept as a variable: delete it if it is none",
                self.describe(j)
            ));
        }
        Ok(None)
    }

    /// Refuses a first column that may be an index as well as data.
    fn check_rising(&self, samples: bool, has_header: bool, log: &mut Log) -> Fallible<()> {
        if self.rows.len() < 3 || !self.rises(0) {
            return Ok(());
        }
        let start = self.rows[0].get(0).value;
        let step = self.rows[1].get(0).value - start;
        let is_even =
            self.column(0).enumerate().all(|(i, cell)| ((cell.value - start) / step - i as f64).abs() < 1e-6);
        // A design's first factor rises as a matter of course; a measurement does not.
        let counts = is_even && step == 1.0 && (start == 0.0 || start == 1.0);
        let is_in_doubt = if samples { is_even || self.is_whole(0) } else { counts && !has_header };
        let (column, [keep, leave]) = (self.describe(0), [0, 1].map(|count| log.spelling.labels(count)));
        if is_in_doubt && self.rows.len() >= TELLING_ROWS {
            refuse!(
                "column {column} rises as an index or a time does: give {leave} to leave it out, or {keep} if it is data"
            );
        }
        if counts {
            log.note(format!("column {column} counts up in ones, and was kept; {leave} leaves it out"));
        }
        Ok(())
    }

    fn is_whole(&self, j: usize) -> bool {
        self.column(j).all(|cell| cell.is_digits() || cell.is_hole())
    }

    fn rises(&self, j: usize) -> bool {
        self.column(j).map(|cell| cell.value).is_sorted_by(|a, b| a < b)
    }

    /// Whether a column goes up by one, stays, or starts again at 0 or 1, as the parts of a date do.
    fn ticks(&self, j: usize) -> bool {
        /// Flags and small counts tick by chance, but hardly ever through so many values.
        const TELLING_SPAN: f64 = 4.0;
        let values = || self.column(j).map(|cell| cell.value);
        let is_tick = |(a, b): (f64, f64)| b == a || b == a + 1.0 || (b <= 1.0 && a >= TELLING_SPAN);
        self.rows.len() >= TELLING_ROWS
            && self.is_whole(j)
            && values().zip(values().skip(1)).all(is_tick)
            && values().fold(f64::NAN, f64::max) - values().fold(f64::NAN, f64::min) >= TELLING_SPAN
    }
}
