//! A table whose rows are candidate runs and whose columns are factors, of numbers or of words.

use std::path::Path;

use nalgebra::DMatrix;

use super::column_roles::is_identifier;
use super::error::{Fallible, refuse};
use super::grid::{Cell, Grid, Kind, Row};
use super::labels::{are_distinct, texts};
use super::source::{self, Document};
use super::wording::{list, quote};
use super::{Advice, Factor, Input, Level, Log, Options, Table, factor_layout, gzip, number};

/// With fewer rows, a column of 1, 2, 3 may well be a factor.
const TELLING_ROWS: usize = 8;

/// Factors of one length, which is not zero, with different names and finite numbers.
#[derive(Debug)]
pub struct FactorTable {
    /// In the order of their columns.
    pub factors: Vec<Factor>,
    /// The candidates' labels.
    pub labels: Option<Vec<String>>,
}

impl FactorTable {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path, options: &Options, log: &mut Log) -> Fallible<Self> {
        let bytes = gzip::unpacked(source::bytes(path, log)?)?;
        match source::parse(&bytes, &options.dialect, Advice::Sheet, log)? {
            Document::Table(_) if options.variable.is_some() => {
                refuse!("{} is for .mat and .npz files only", log.spelling.of(Advice::Variable))
            }
            Document::Table(grid) => Self::from_grid(&grid, options, log),
            Document::Arrays(arrays) => {
                let table =
                    Table::from_arrays(&arrays, &Options { input: Input::Design, ..options.clone() }, log)?;
                Ok(Self { labels: table.labels, ..Self::from_numbers(&table.numbers, options, log)? })
            }
        }
    }

    /// Takes numbers from memory. The factors are called x1, x2 and so on.
    pub fn from_numbers(numbers: &DMatrix<f64>, options: &Options, log: &Log) -> Fallible<Self> {
        let factor = |j: usize| Factor::numeric(untitled(j), numbers.column(j).iter().copied());
        Self::from_factors((0..numbers.ncols()).map(factor).collect(), options, log)
    }

    /// Checks factors from memory.
    pub fn from_factors(factors: Vec<Factor>, options: &Options, log: &Log) -> Fallible<Self> {
        let Some(first) = factors.first().filter(|first| first.candidates() > 0) else {
            refuse!("the table of factors is empty")
        };
        for factor in &factors {
            let (name, count) = (quote(factor.name()), factor.candidates());
            if count != first.candidates() {
                refuse!(
                    "factor {name} has length {count}, but {} has {}",
                    quote(first.name()),
                    first.candidates()
                );
            }
            let is_faulty =
                |&i: &usize| matches!(factor.level(i), Level::Number(value) if !value.is_finite());
            if let Some(i) = (0..count).find(is_faulty) {
                refuse!(
                    "factor {name} holds {} in row {}, which is not a finite number",
                    factor.level(i),
                    i + log.spelling.first
                );
            }
        }
        let titles: Vec<String> = factors.iter().map(|factor| factor.name().into()).collect();
        let is_categorical = stated_categorical(&titles, options, log)?;
        let as_stated = |(factor, is): (Factor, bool)| if is { factor.into_categorical() } else { factor };
        Self::checked(factors.into_iter().zip(is_categorical).map(as_stated).collect(), None)
    }

    fn checked(factors: Vec<Factor>, labels: Option<Vec<String>>) -> Fallible<Self> {
        let mut seen = std::collections::HashSet::new();
        match factors.iter().find(|factor| !seen.insert(factor.name())) {
            Some(factor) => refuse!("two factors are called {}: rename one", quote(factor.name())),
            None => Ok(Self { factors, labels }),
        }
    }

    fn from_grid(grid: &Grid, options: &Options, log: &mut Log) -> Fallible<Self> {
        let factor_layout::Layout { rows, titles, width } =
            factor_layout::find(grid, options.dialect.header, log)?;
        let column = |j: usize| rows.iter().map(move |row| row.get(j));
        let title = |j: usize| titles.as_ref().map(|titles| titles[j].as_str());
        let names: Vec<String> = (0..width)
            .map(|j| title(j).filter(|it| !it.is_empty()).map_or(untitled(j), Into::into))
            .collect();
        let is_categorical = stated_categorical(&names, options, log)?;
        let labels = match options.labels {
            Some(count) if count >= width => refuse!("every column holds labels, and none a factor"),
            Some(count) => count,
            None => usize::from(width > 1 && !is_categorical[0] && holds_labels(&rows, title(0), log)?),
        };
        if labels > 0 {
            let which =
                list((0..labels).map(|j| format!("{} ({})", j + 1, quote(title(j).unwrap_or_default()))));
            log.note(format!(
                "left out column{} {which}: the candidates' labels",
                if labels > 1 { "s" } else { "" }
            ));
        }
        if let Some(j) = is_categorical[..labels].iter().position(|&is| is) {
            refuse!(
                "column {} holds labels, so it cannot be in {}",
                j + 1,
                log.spelling.of(Advice::Categorical)
            );
        }
        let mut factors = Vec::new();
        for j in labels..width {
            log.proceed()?;
            if title(j).is_none_or(str::is_empty) && column(j).all(|cell| cell.kind == Kind::Empty) {
                log.note(format!("left out column {}: empty", j + 1));
                continue;
            }
            factors.push(read_factor(&rows, j, (&names[j], is_categorical[j]), log)?);
            if width > labels + 1 && !is_categorical[j] && options.labels.is_none() && counts_rows(column(j))
            {
                let name = quote(&names[j]);
                log.warn(format!(
                    "column {} ({name}) numbers the rows, and was kept as a factor: delete it if it is none",
                    j + 1
                ));
            }
        }
        if labels == 0
            && width > 1
            && options.labels.is_none()
            && !is_categorical[0]
            && title(0).is_some_and(is_identifier)
        {
            let (name, option) = (quote(&names[0]), log.spelling.labels(1));
            log.warn(format!("column 1 ({name}) does not tell the rows apart, and was kept as a factor: {option} leaves it out"));
        }
        if factors.is_empty() {
            refuse!("no column holds a factor");
        }
        Self::checked(factors, labels.checked_sub(1).map(|last| texts(column(last))))
    }
}

fn untitled(j: usize) -> String {
    format!("x{}", j + 1)
}

/// For each column, whether the options name it as categorical: by its title, or its number from 1.
fn stated_categorical(titles: &[String], options: &Options, log: &Log) -> Fallible<Vec<bool>> {
    let (mut is_stated, option) = (vec![false; titles.len()], log.spelling.of(Advice::Categorical));
    for entry in options.categorical.iter().map(|entry| entry.trim()) {
        let numbered = entry
            .parse()
            .ok()
            .filter(|number| (1..=titles.len()).contains(number))
            .map(|number: usize| number - 1);
        match (titles.iter().position(|title| title == entry), numbered) {
            (Some(i), Some(j)) if i != j => {
                refuse!(
                    "in {option}, {} has two meanings, the title of column {} and column {}: rename it",
                    quote(entry),
                    i + 1,
                    j + 1
                )
            }
            (Some(j), _) | (_, Some(j)) => is_stated[j] = true,
            (None, None) => {
                refuse!(
                    "in {option}, there is no column {}: they are {}",
                    quote(entry),
                    list(titles.iter().map(|title| quote(title)))
                )
            }
        }
    }
    Ok(is_stated)
}

/// Whether the cells are the numbers from 0 or 1 up, in any order.
fn counts_rows<'a>(cells: impl Iterator<Item = Cell<'a>>) -> bool {
    let mut values: Vec<f64> = cells.map(|cell| cell.value).collect();
    values.sort_unstable_by(f64::total_cmp);
    let counts_from = |first: usize| values.iter().enumerate().all(|(i, &value)| value == (first + i) as f64);
    values.len() >= TELLING_ROWS && (counts_from(0) || counts_from(1))
}

/// Whether the first of several columns tells the rows apart, and is no factor.
fn holds_labels(rows: &[Row], title: Option<&str>, log: &Log) -> Fallible<bool> {
    let column = || rows.iter().map(|row| row.get(0));
    if title.is_none() && counts_rows(column()) {
        let [keep, leave] = [0, 1].map(|count| log.spelling.labels(count));
        refuse!("column 1 numbers the rows: give {leave} to leave it out, or {keep} if it is a factor");
    }
    // No model could fit a category for each candidate, and another factor too.
    let are_words = column().all(|cell| cell.kind == Kind::Text);
    let is_titled_so =
        title.is_some_and(is_identifier) && column().all(|cell| cell.is_digits() || cell.kind == Kind::Text);
    Ok(title == Some("") || ((are_words || is_titled_so) && are_distinct(column().map(Cell::text))))
}

/// Column j: a quantity if it holds numbers alone, and categories if it holds none or `is_stated` to.
fn read_factor(rows: &[Row], j: usize, (name, is_stated): (&str, bool), log: &Log) -> Fallible<Factor> {
    let is_number = |cell: Cell| cell.kind == Kind::Number && number::truth(cell.text()).is_none();
    // These are as common among levels as among the spellings of a missing value.
    let is_word =
        |cell: Cell| cell.kind != Kind::Missing || ["none", "-"].contains(&&*cell.text().to_lowercase());
    let (column, option) = (|| rows.iter().map(|row| row.get(j)), log.spelling.of(Advice::Categorical));
    if let Some(row) = rows.iter().find(|row| row.get(j).kind == Kind::Empty) {
        refuse!("{} is empty, where a level of {} must be", row.place(j), quote(name));
    }
    let numbers = column().filter(|&cell| is_number(cell)).count();
    if numbers == rows.len() {
        let factor =
            Factor::numeric(name, rows.iter().map(|row| row.number(j)).collect::<Fallible<Vec<f64>>>()?);
        return Ok(if is_stated { factor.into_categorical() } else { factor });
    }
    let is_mostly_numbers = 2 * numbers >= rows.len();
    let is_odd = |row: &&Row| is_number(row.get(j)) != is_mostly_numbers || !is_word(row.get(j));
    if let Some(row) = rows.iter().find(is_odd).filter(|_| !is_stated) {
        let fault = match is_mostly_numbers {
            true => row.no_number(j).0,
            false if is_number(row.get(j)) => {
                format!("{} holds the number {}, among words", row.place(j), row.get(j).text())
            }
            false => format!(
                "{} holds {}, which stands for a missing value",
                row.place(j),
                quote(row.get(j).text())
            ),
        };
        refuse!("{fault}: correct it or, if it is a category, name {} in {option}", quote(name));
    }
    Ok(Factor::categorical(name, column().map(Cell::text)))
}
