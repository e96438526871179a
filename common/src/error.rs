//! Why a problem cannot be posed.

/// A fault in a problem's data. Rows and variables count from 1, as the messages do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum ProblemError {
    #[error("the matrix is empty")]
    Empty,
    #[error("the matrix is not square: it has {rows} rows and {columns} columns")]
    NotSquare { rows: usize, columns: usize },
    #[error("the entry in row {row}, column {column} is not finite")]
    NotFinite { row: usize, column: usize },
    #[error(
        "the entry in row {row}, column {column} is {value:e}, too large or too small to compute with: rescale the data"
    )]
    OutOfRange { row: usize, column: usize, value: f64 },
    #[error(
        "the matrix is not symmetric: row {row}, column {column} holds {value}, but row {column}, column {row} holds {mirror}"
    )]
    NotSymmetric { row: usize, column: usize, value: f64, mirror: f64 },
    #[error("the matrix is not positive semidefinite, as variable {variable} shows")]
    NotSemidefinite { variable: usize },
    #[error("s = {s} must be between 1 and the number of variables, {n}")]
    SizeOutOfRange { s: usize, n: usize },
    #[error("s = {s} must be between 1 and the most runs that gmesp takes, {most}")]
    RunsOutOfRange { s: usize, most: usize },
    #[error("the limits on replicates do not fit the candidates, or the runs that are forced in")]
    UnfitLimits,
    #[error("t = {t} must be between 1 and s = {s}")]
    CountOutOfRange { t: usize, s: usize },
    #[error("t = {t} is above the rank of the matrix, {rank}: choose a t of at most {rank}")]
    AboveRank { t: usize, rank: usize },
    #[error("constraint {row} has {found} coefficients, but there are {n} variables")]
    ConstraintWidth { row: usize, found: usize, n: usize },
    #[error("constraint {row} holds a number that is not finite")]
    ConstraintNotFinite { row: usize },
    #[error("there is no variable {variable}: they are numbered from 1 to {n}")]
    NoSuchVariable { variable: usize, n: usize },
    #[error("variable {variable} is forced both in and out")]
    ForcedBothWays { variable: String },
    #[error("variable {variable} is listed twice")]
    RepeatedVariable { variable: String },
    #[error("there are {found} names for {n} variables")]
    NameCount { found: usize, n: usize },
}

impl ProblemError {
    /// The message, for a reader who gives the `first` row or variable this number: 0 or 1.
    pub fn counted_from(mut self, first: usize) -> String {
        let places = match &mut self {
            Self::NotFinite { row, column }
            | Self::OutOfRange { row, column, .. }
            | Self::NotSymmetric { row, column, .. } => vec![row, column],
            Self::NotSemidefinite { variable } => vec![variable],
            Self::ConstraintWidth { row, .. } | Self::ConstraintNotFinite { row } => vec![row],
            &mut Self::NoSuchVariable { variable, n } if first == 0 => {
                return format!(
                    "there is no variable {}: they are numbered from 0 to {}",
                    variable - 1,
                    n - 1
                );
            }
            _ => Vec::new(),
        };
        places.into_iter().for_each(|place| *place -= 1 - first);
        self.to_string()
    }
}
