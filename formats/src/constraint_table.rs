//! Constraints as rows: an optional label, the coefficients, an optional comparison, the limit.

use super::error::{Fallible, Fault, refuse};
use super::frame::note_passed_over;
use super::grid::{Grid, Kind, Row};
use super::labels::{count_from, is_sequence, texts};
use super::wording::{counted, quote};
use super::{Advice, Comparison, Constraint, Header, Log, Separator, Variables, limits, number};

/// What a header may call the column of limits, even where a variable has that name.
const LIMIT_TITLES: [&str; 7] = ["b", "rhs", "limit", "bound", "budget", "max", "value"];

pub(super) fn read(
    grid: &Grid,
    stated: Option<Header>,
    variables: &Variables,
    log: &mut Log,
) -> Fallible<Vec<Constraint>> {
    let mut rows: Vec<Row> = grid.rows().collect();
    let mut titles: Vec<Row> = rows.drain(..count_titles(&rows, stated, variables)?).collect();
    let Some(&first) = rows.first() else { refuse!("it holds no constraint") };
    limits::check_shape(rows.len(), variables.kept())?;

    let is_header = |row: &Row| stated.is_some() || is_header(*row, first, variables);
    let at = titles.iter().rposition(is_header).filter(|_| stated != Some(Header::Absent));
    let header = at.map(|at| titles.remove(at));
    if let Some(row) =
        at.and_then(|at| titles.get(at)).or_else(|| titles.iter().find(|row| is_formula(**row)))
    {
        refuse!("{} may be a constraint, but is no row of coefficients (# makes it a comment)", row.name());
    }
    note_passed_over(&titles, log);
    let has_index =
        header.is_some_and(|row| row.get(0).kind == Kind::Empty || row.get(0).text == "Unnamed: 0");
    let split = |row| Parts::of(row, has_index, header.is_some(), variables);
    let first = split(first);
    let places = match header {
        Some(row) => Some(places(&texts(row.cells()), &row.name(), first, variables, log)?),
        // NumPy writes its header as a comment.
        None if stated.is_none()
            && grid.comment.iter().filter(|cell| variables.is_name(cell)).count() >= first.count.max(1) =>
        {
            Some(places(&grid.comment, "the comment above the table", first, variables, log)?)
        }
        None => None,
    };
    rows.iter().map(|&row| split(row).constraint(places.as_deref(), first, variables)).collect()
}

/// Whether a row of words is meant to name the columns of `first`, and is not a title.
fn is_header(row: Row, first: Row, variables: &Variables) -> bool {
    let names = row.cells().filter(|cell| variables.is_name(cell.text)).count();
    let is_long = row.len + 1 >= first.count(Kind::Number);
    match row.separator() {
        Some(Separator::Space) => names * 2 >= row.len || (is_long && row.len <= first.len),
        _ => names > 0 || (is_long && row.len > 1),
    }
}

/// Whether a row of words ends in a comparison with a number, as `north + east <= 1` does.
fn is_formula(row: Row) -> bool {
    let text = texts(row.cells()).concat();
    text.rsplit_once(['<', '>', '=', '≤', '≥']).is_some_and(|(_, limit)| number::is_number(limit.trim()))
}

fn sense(text: &str) -> Option<Comparison> {
    match text {
        "<=" | "=<" | "≤" => Some(Comparison::AtMost),
        ">=" | "=>" | "≥" => Some(Comparison::AtLeast),
        "=" | "==" => Some(Comparison::Equal),
        _ => None,
    }
}

/// How many rows come before the first constraint. A row that might be a constraint is one, and
/// so is read or refused.
fn count_titles(rows: &[Row], stated: Option<Header>, variables: &Variables) -> Fallible<usize> {
    if let Some(Header::Line(line)) = stated {
        return match rows.iter().position(|row| row.line == line) {
            Some(at) => Ok(at + 1),
            None => {
                refuse!("there is no header on line {line}: that line is empty, a comment or past the end")
            }
        };
    }
    let is_words = |row: &&Row| match row.count(Kind::Number) {
        0 => row.count(Kind::Text) > 0,
        numbers => row.count(Kind::Text) > numbers + 1 && !is_formula(**row),
    };
    let count = rows.iter().take_while(is_words).count();
    let (None, [first, second, ..]) = (stated, &rows[count..]) else { return Ok(count) };
    if count > 0 && rows[count - 1].len + 1 >= first.len
        || first.cells().any(|cell| sense(cell.text).is_some())
    {
        return Ok(count);
    }
    // What is left may be a header of numbers: codes of stations, or pandas' 0, 1, 2.
    let corner = usize::from(first.get(0).kind == Kind::Empty && second.get(0).kind != Kind::Empty);
    let (cells, last) = (first.skip(corner), first.get(first.len - 1));
    let names = cells.cells().filter(|cell| variables.is_name(cell.text)).count();
    let has_limit_title = LIMIT_TITLES.contains(&last.text.to_lowercase().as_str());
    let is_named = names > 0
        && (names + 2 >= cells.len && last.kind == Kind::Text
            || names == cells.len && first.len < second.len);
    let from_zero = cells.len > 2 && count_from(0, cells.cells());
    let stands_out =
        second.cells().filter(|cell| cell.kind == Kind::Number).all(|cell| cell.text.contains(['.', ',']))
            && cells.cells().all(|cell| cell.is_digits());
    if has_limit_title || is_named || (from_zero && (corner == 1 || stands_out || first.len < second.len)) {
        return Ok(count + 1);
    }
    if from_zero {
        let [header, none] = [Header::Line(first.line), Header::Absent]
            .map(|header| first.spelling().of(Advice::ConstraintsHeader(header)));
        refuse!("{} may be a header or a constraint: give {header} or {none}", first.name());
    }
    Ok(count)
}

/// A row without its label.
#[derive(Clone, Copy)]
struct Parts<'a> {
    row: Row<'a>,
    labelled: bool,
    /// The number of coefficients.
    count: usize,
    sense: Option<Comparison>,
}

impl<'a> Parts<'a> {
    fn of(row: Row<'a>, has_index: bool, has_header: bool, variables: &Variables) -> Self {
        let before_limit = row.get(row.len.saturating_sub(2));
        let sense = sense(before_limit.text);
        let is_comparison = sense.is_some() || matches!(before_limit.text, "<" | ">" | "!=" | "<>");
        let count = row.len.saturating_sub(1 + usize::from(is_comparison));
        let is_all_coefficients = !has_header && count == variables.total();
        let is_word =
            row.get(0).kind == Kind::Text || (row.get(0).quoted && !row.ends_quoted() && has_header);
        let labelled = has_index || (is_word && !is_all_coefficients);
        Self { row: row.skip(labelled.into()), labelled, count: count.saturating_sub(labelled.into()), sense }
    }

    fn constraint(
        self,
        places: Option<&[usize]>,
        first: Self,
        variables: &Variables,
    ) -> Fallible<Constraint> {
        let Self { row, count, .. } = self;
        if self.sense.is_none() && row.len > count + 1 {
            refuse!("{} holds {}: a comparison is <=, >= or =", row.place(count), quote(row.get(count).text));
        }
        let numbers = (0..count).map(|j| row.number(j)).collect::<Fallible<Vec<_>>>()?;
        let limit = row.number(row.len.saturating_sub(1))?;
        let found = format!(
            "the constraint on {} has {} before its limit",
            row.name(),
            counted(count, "coefficient")
        );
        let mut coefficients = vec![0.0; variables.kept()];
        match places {
            Some(places) if count != places.len() => {
                refuse!("{found}, but the header names {}", places.len())
            }
            Some(places) => {
                for (&i, number) in places.iter().zip(numbers).filter(|&(&i, _)| i < variables.kept()) {
                    coefficients[i] = number;
                }
            }
            None => {
                check_width(count, &found, variables)?;
                if count != first.count {
                    refuse!("{found}, but that on {} has {}", first.row.name(), first.count);
                }
                coefficients.copy_from_slice(&numbers[..variables.kept()]);
            }
        }
        Ok(Constraint { coefficients, sense: self.sense.unwrap_or(Comparison::AtMost), limit })
    }
}

/// Coefficients are given for all the file's variables, or for just the kept ones.
pub(super) fn check_width(count: usize, found: &str, variables: &Variables) -> Fallible<()> {
    match (variables.total(), variables.kept()) {
        (total, kept) if count == total || count == kept => Ok(()),
        (total, kept) if total == kept => refuse!("{found}, but there are {total} variables"),
        (total, kept) => refuse!(
            "{found}, but there are {total} variables, or {kept} with {}",
            variables.spelling.of(Advice::Leading(None))
        ),
    }
}

/// The variable that each column of coefficients belongs to.
fn places(
    header: &[String],
    place: &str,
    first: Parts,
    variables: &Variables,
    log: &mut Log,
) -> Fallible<Vec<usize>> {
    // The header may lack a cell above the labels, as R's does, and above comparisons and limits.
    let is_full_length = header.len() > first.row.len;
    let is_corner = |cell: &String| {
        is_full_length || (!variables.is_name(cell) && header.len() > first.count + 1) || cell.is_empty()
    };
    let cells = &header[usize::from(first.labelled && header.first().is_some_and(is_corner))..];
    let count = first.count;
    if count == 0 || !(count..=count + 2).contains(&cells.len()) {
        let (name, coefficients) = (first.row.name(), counted(count, "coefficient"));
        refuse!("the header on {place} has {}, but {name} has {coefficients}", counted(cells.len(), "cell"));
    }
    let (names, others) = cells.split_at(count);
    let is_variable =
        |cell: &&String| variables.is_name(cell) && !LIMIT_TITLES.contains(&cell.to_lowercase().as_str());
    if let Some(name) = others.iter().find(is_variable) {
        refuse!("{} has no coefficient for {}, or no limit after it", first.row.name(), quote(name));
    }
    if let Some(name) = names.iter().find(|name| {
        LIMIT_TITLES[..3].contains(&name.as_str()) && !variables.is_name(name) && variables.names().is_some()
    }) {
        refuse!(
            "the header on {place} has {} among the coefficients, but the limit must come last",
            quote(name)
        );
    }
    let has_names = names.iter().any(|name| variables.is_name(name));
    if !has_names && is_in_order(names, variables) && check_width(count, "", variables).is_ok() {
        log.note(format!("the header on {place} names no variable, so the columns were taken in order"));
        return Ok((0..count).collect());
    }
    let all_names = names.iter().all(|name| variables.is_name(name));
    let from_zero = variables.is_from_zero() && names.iter().any(|name| name == "0");
    let mut is_taken = vec![false; variables.total()];
    let mut find = |name: &String| {
        let i = match variables.labelled(name) {
            &[i] if all_names || from_zero => i,
            _ if variables.is_from_zero() && name.parse::<usize>().is_ok() => refuse!(
                "{} has two meanings, as the matrix is labelled from 0 and variables count from 1: write number:{name}",
                quote(name)
            ),
            _ => variables.resolve(name)?,
        };
        if std::mem::replace(&mut is_taken[i], true) {
            refuse!("variable {} is named twice", variables.describe(i));
        }
        Ok(i)
    };
    let in_header = |fault| Fault(format!("in the header on {place}, {fault}"));
    names.iter().map(|name| find(name).map_err(in_header)).collect()
}

/// Whether titles that are no variables' names can only mean the variables in order.
fn is_in_order(titles: &[String], variables: &Variables) -> bool {
    let stem = |title: &String| title.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let numbers: Vec<String> = titles.iter().map(|title| title[stem(title).len()..].to_owned()).collect();
    if numbers.iter().any(String::is_empty) || titles.iter().any(|title| stem(title) != stem(&titles[0])) {
        return variables.names().is_none();
    }
    let are_own_labels = variables.is_from_zero() && stem(&titles[0]).is_empty();
    !are_own_labels
        && !titles[0].starts_with("number:")
        && (is_sequence(0, &numbers) || is_sequence(1, &numbers))
}
