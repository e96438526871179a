//! Splits text into lines and fields.
//!
//! The csv crate does not serve: it knows no runs of spaces, no quote after a space, and no
//! comment with a stray quote.

use std::borrow::Cow;

use super::{Separator, number};

pub(super) struct Field<'a> {
    /// Without quotes and surrounding space.
    pub text: Cow<'a, str>,
    pub quoted: bool,
}

/// A place in a text. Lines end with LF, CR or both.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    pub rest: &'a str,
    /// The current line, from 1.
    pub line: usize,
    /// `None` for runs of spaces.
    mark: Option<u8>,
    /// The current line has given its last field.
    exhausted: bool,
    after_number: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let mark = match separator {
            Separator::Comma => Some(b','),
            Separator::Semicolon => Some(b';'),
            Separator::Tab => Some(b'\t'),
            Separator::Bar => Some(b'|'),
            Separator::Space => None,
        };
        Self { rest: text, line: 1, mark, exhausted: false, after_number: false }
    }

    /// Moves to the next line, and gives what was left of this one.
    pub fn next_line(&mut self) -> &'a str {
        let end = self.rest.bytes().position(is_line_end).unwrap_or(self.rest.len());
        let (left, rest) = self.rest.split_at(end);
        self.rest = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or("");
        (self.line, self.exhausted, self.after_number) = (self.line + 1, false, false);
        left
    }

    /// The next field of the current line.
    pub fn field(&mut self) -> Option<Field<'a>> {
        if self.exhausted {
            return None;
        }
        self.skip_padding();
        let field = match self.in_quotes() {
            Some(text) => Field { text, quoted: true },
            None => Field { text: self.bare()?.into(), quoted: false },
        };
        match self.rest.bytes().next() {
            Some(byte) if !is_line_end(byte) && !self.exhausted => self.rest = &self.rest[1..],
            _ => self.exhausted = true,
        }
        Some(field)
    }

    fn skip_padding(&mut self) {
        let padding = self.rest.bytes().take_while(|&b| is_blank(b) && Some(b) != self.mark).count();
        self.rest = &self.rest[padding..];
    }

    fn ends_field(&self, byte: u8) -> bool {
        is_line_end(byte) || self.mark.map_or(is_blank(byte), |mark| byte == mark)
    }

    fn bare(&mut self) -> Option<&'a str> {
        let end = self.rest.bytes().position(|b| self.ends_field(b)).unwrap_or(self.rest.len());
        let (text, rest) = self.rest.split_at(end);
        self.rest = rest;
        let text = text.trim();
        // A comment may follow a number.
        if self.mark.is_none() {
            if end == 0 || (self.after_number && text.starts_with('#') && !number::is_missing(text)) {
                self.exhausted = true;
                return None;
            }
            self.after_number =
                rest.trim_start_matches([' ', '\t']).starts_with('#') && number::is_number(text);
        } else if let Some((before, _)) = text.split_once('#')
            && before.ends_with([' ', '\t'])
            && number::is_number(before.trim())
        {
            self.exhausted = true;
            return Some(before.trim());
        }
        Some(text)
    }

    /// A field in quotes. One whose quote does not close where a field ends is plain text.
    fn in_quotes(&mut self) -> Option<Cow<'a, str>> {
        /// So that a stray quote does not swallow the table.
        const LONGEST: usize = 2000;
        let bytes = self.rest.as_bytes();
        let bytes = &bytes[..bytes.len().min(LONGEST)];
        let quote = *bytes.first().filter(|b| matches!(b, b'"' | b'\''))?;
        let mut end = 1;
        loop {
            end +=
                bytes.get(end..)?.iter().position(|&b| b == quote || (quote == b'\'' && is_line_end(b)))?;
            // R's write.table escapes a quote with a backslash.
            let escaped = self.mark.is_none() && bytes[end - 1] == b'\\';
            match bytes[end] {
                byte if byte != quote => return None,
                _ if escaped => end += 1,
                _ if bytes.get(end + 1) == Some(&quote) => end += 2,
                _ => break,
            }
        }
        let mut after = Self { rest: &self.rest[end + 1..], after_number: false, ..*self };
        if self.mark.is_some() {
            after.skip_padding();
        }
        if !after.rest.bytes().next().is_none_or(|b| self.ends_field(b)) {
            return None;
        }
        let inner = &self.rest[1..end];
        after.line += inner.bytes().filter(|&b| is_line_end(b)).count() - inner.matches("\r\n").count();
        *self = after;
        Some(match inner.contains(quote as char) {
            false => inner.trim().into(),
            true if quote == b'\'' => inner.trim().replace("''", "'").into(),
            true => inner.trim().replace("\"\"", "\"").replace("\\\"", "\"").into(),
        })
    }
}

/// The fields of one line.
pub(super) fn split(line: &str, separator: Separator) -> impl Iterator<Item = Field<'_>> {
    let mut scanner = Scanner::new(line, separator);
    std::iter::from_fn(move || scanner.field())
}

pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\x0c')
}
