//! Users' files, as they are. `docs/formats.md` states every rule.
//!
//! Bytes become a grid of cells or a list of arrays; those become a square matrix, observations
//! or constraints. Nothing here prints: what a reader assumed or changed comes back as notes.
//!
//! ```no_run
//! use gmesp_common::Problem;
//! use gmesp_formats as read;
//!
//! let data = read::matrix("data63.mat", &read::Options::default())?;
//! let limits = read::constraints("linconstr63.mat", &data.variables, &read::Dialect::default())?;
//! let problem = Problem::new(data.covariance, 10, 8)?.with_constraints(limits.rows)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod arrays;
mod column_titles;
mod columns;
mod constraint_arrays;
mod constraint_table;
mod delimited;
mod encoding;
mod error;
mod extremes;
mod fields;
mod frame;
mod grid;
mod labels;
pub mod limits;
mod market;
mod mat;
mod number;
mod numpy;
mod observations;
mod ods_size;
mod options;
mod repair;
mod rounding;
mod source;
mod square;
mod variables;
mod workbook;
mod wrapped;

use std::path::Path;

use error::{Fallible, Fault, refuse};
pub use error::{ReadError, file_name};
use observations::Observations;
pub use options::{Content, Decimal, Dialect, Header, Options, Separator, Triangle};
use source::Document;
use square::Square;
pub use variables::Variables;

use gmesp_common::{Constraint, Covariance, ProblemError};

/// A matrix that has been read and checked.
#[derive(Debug)]
pub struct Data {
    /// The matrix C of the kept variables.
    pub covariance: Covariance,
    /// Their number and names.
    pub variables: Variables,
    /// The rows and columns of numbers in the file.
    pub shape: (usize, usize),
    /// What was assumed, left out or changed: the user should see each.
    pub notes: Vec<String>,
}

/// The constraints of one file.
#[derive(Debug)]
pub struct Constraints {
    /// One coefficient for each kept variable.
    pub rows: Vec<Constraint>,
    /// What was assumed or left out: the user should see each.
    pub notes: Vec<String>,
}

/// Reads a matrix, samples or a design from a file, or from standard input for `-`.
pub fn matrix(path: impl AsRef<Path>, options: &Options) -> Result<Data, ReadError> {
    let path = path.as_ref();
    source::bytes(path)
        .and_then(|bytes| parse_matrix(bytes, options))
        .map_err(|fault| ReadError::new(path, fault))
}

/// Reads constraints on the variables of a matrix.
pub fn constraints(
    path: impl AsRef<Path>,
    variables: &Variables,
    dialect: &Dialect,
) -> Result<Constraints, ReadError> {
    let path = path.as_ref();
    let constraints = source::bytes(path).and_then(|bytes| parse_constraints(bytes, variables, dialect));
    constraints.map_err(|fault| ReadError::new(path, fault))
}

/// A file's numbers, laid out but not yet checked.
enum Numbers {
    Square(Square),
    Rows(Observations),
}

fn parse_matrix(bytes: Vec<u8>, options: &Options) -> Fallible<Data> {
    let mut notes = Vec::new();
    // The bytes and cells are freed here, before the checks take their own memory.
    let numbers = lay_out(&source::unpacked(bytes)?, options, &mut notes)?;
    let (covariance, variables, shape) = match numbers {
        Numbers::Square(Square { matrix, labels, guess }) => {
            let (shape, variables) =
                (matrix.shape(), Variables::new(matrix.nrows(), labels, options.leading)?);
            let covariance = repair::covariance(matrix, &variables, options, &mut notes);
            let doubted =
                |fault| if let Some(guess) = guess { Fault(format!("{guess}, {fault}")) } else { fault };
            (covariance.map_err(doubted)?, variables, shape)
        }
        Numbers::Rows(Observations { numbers, labels }) if options.content == Content::Design => {
            let (shape, variables) =
                (numbers.shape(), Variables::new(numbers.nrows(), labels, options.leading)?);
            (observations::design(numbers, &variables, options.standardize)?, variables, shape)
        }
        Numbers::Rows(Observations { numbers, labels }) => {
            let (shape, variables) =
                (numbers.shape(), Variables::new(numbers.ncols(), labels, options.leading)?);
            (observations::samples(numbers, &variables, options.standardize, &mut notes)?, variables, shape)
        }
    };
    Ok(Data { covariance, variables, shape, notes })
}

fn lay_out(bytes: &[u8], options: &Options, notes: &mut Vec<String>) -> Fallible<Numbers> {
    let is_square = options.content == Content::Covariance;
    if !is_square && (options.triangle.is_some() || options.repair) {
        refuse!("--triangle and --repair are for a covariance matrix, not for samples or a design");
    }
    let arrays = match source::parse(bytes, &options.dialect, notes)? {
        Document::Table(_) if options.variable.is_some() => {
            refuse!("--variable is for .mat and .npz files only")
        }
        Document::Table(grid) if is_square => {
            return square::from_grid(&grid, options, notes).map(Numbers::Square);
        }
        Document::Table(grid) => return Observations::from_grid(&grid, options, notes).map(Numbers::Rows),
        Document::Arrays(arrays) => arrays,
    };
    if matches!(options.dialect.header, Some(Header::Line(_)))
        || options.labels.is_some_and(|labels| labels > 0)
    {
        refuse!("--header and --labels are for text files and workbooks only");
    }
    let array = arrays::choose(&arrays, options)?;
    if arrays.len() > 1 && options.variable.is_none() {
        notes.push(format!("read variable {}", error::quote(&array.name)));
    }
    match array.shape() {
        Some((0, _) | (_, 0)) => return Err(ProblemError::Empty.into()),
        Some((rows, columns)) if is_square && rows != columns => {
            return Err(Fault(square::not_square(rows, columns)));
        }
        Some((rows, _)) if is_square => limits::check_order(rows)?,
        _ => {}
    }
    let matrix = array.load()?;
    let n = if options.content == Content::Design { matrix.nrows() } else { matrix.ncols() };
    let labels = arrays::names(&arrays, n, notes);
    Ok(match is_square {
        true => Numbers::Square(Square { labels, ..square::from_array(matrix, options, notes)? }),
        false => Numbers::Rows(Observations { labels, ..Observations::from_array(matrix, options.content)? }),
    })
}

fn parse_constraints(bytes: Vec<u8>, variables: &Variables, dialect: &Dialect) -> Fallible<Constraints> {
    let (bytes, mut notes) = (source::unpacked(bytes)?, Vec::new());
    let rows = match source::parse(&bytes, dialect, &mut notes)? {
        Document::Table(grid) => constraint_table::read(&grid, dialect.header, variables, &mut notes)?,
        Document::Arrays(arrays) => constraint_arrays::read(&arrays, variables, &mut notes)?,
    };
    Ok(Constraints { rows, notes })
}
