//! Why a file is refused.

use std::path::Path;

use gmesp_common::ProblemError;

/// A refusal: one sentence that names the file, the place and the cause. It holds no control
/// character.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {cause}")]
pub struct ReadError {
    file: String,
    cause: String,
}

impl ReadError {
    /// A refusal of the file at `path`.
    pub fn new(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self { file: file_name(path), cause: printable(&cause.to_string()) }
    }
}

/// A refusal that does not know its file yet.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Fault(pub String);

pub(super) type Fallible<T> = Result<T, Fault>;

impl From<ProblemError> for Fault {
    fn from(error: ProblemError) -> Self {
        Self(error.to_string())
    }
}

macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Fault(format!($($message)*)))
    };
}
pub(super) use refuse;

/// How messages speak of a path.
pub fn file_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { printable(&path.to_string_lossy()) }
}

fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().collect() } else { String::from(c) })
        .collect()
}

/// Users' text inside a message: quoted, escaped and short.
pub(super) fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("{:?}", format!("{}…", &text[..cut])),
        None => format!("{text:?}"),
    }
}

/// The first few of many items.
pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(6).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// "1 row", "2 rows".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
