//! MATLAB's level-5 files (`-v6` and `-v7`), after MathWorks' "MAT-File Format".

use std::borrow::Cow;
use std::io::Read;

use flate2::read::ZlibDecoder;
use nalgebra::DMatrix;

use super::arrays::{Array, Body, Numeric, Storage};
use super::error::{Fallible, Fault, refuse};
use super::limits;
use super::wording::quote;

const HEADER: usize = 128;
/// Enough of a variable for its flags, dimensions and name.
const HEADING: usize = 1024;

const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;

const CELL_CLASS: u32 = 1;
const CHAR_CLASS: u32 = 4;
const SPARSE_CLASS: u32 = 5;
const OPAQUE_CLASS: u32 = 17;
const COMPLEX_FLAG: u32 = 0x800;
const LOGICAL_FLAG: u32 = 0x200;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    matches!(bytes.get(HEADER - 4..HEADER), Some(b"\0\x01IM" | b"\x01\0MI"))
        || bytes.starts_with(b"MATLAB 5.0 MAT-file")
        || bytes.starts_with(b"MATLAB 7.3 MAT-file")
}

pub(super) fn arrays(bytes: &[u8]) -> Fallible<Vec<Array<'_>>> {
    if bytes.starts_with(b"MATLAB 7.3") {
        refuse!(
            "this .mat file is of version 7.3, which is HDF5: save it again with save('file.mat', 'C', '-v7')"
        );
    }
    let big_endian = bytes.get(HEADER - 2..HEADER).ok_or_else(damaged)? == b"MI";
    let mut file = Elements { rest: &bytes[HEADER..], big_endian };
    let mut arrays = Vec::new();
    while !file.rest.is_empty() {
        let variable = file.next()?;
        let start = variable.contents(HEADING)?;
        let heading = Heading::read(&mut Elements { rest: &start, big_endian })?;
        // The nameless one is MATLAB's own record of objects.
        if !heading.name.is_empty() {
            arrays.push(Array { body: heading.body(variable), name: heading.name });
        }
    }
    Ok(arrays)
}

fn damaged() -> Fault {
    Fault("the .mat file is damaged or cut short".into())
}

/// A run of tagged elements.
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

#[derive(Clone, Copy)]
struct Element<'a> {
    tag: u32,
    data: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn take(&mut self, count: usize) -> Fallible<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(damaged)
    }

    fn word(&mut self) -> Fallible<u32> {
        let storage = Storage { kind: Numeric::Unsigned, size: 4, big_endian: self.big_endian };
        Ok(storage.value(self.take(4)?) as u32)
    }

    fn next(&mut self) -> Fallible<Element<'a>> {
        let (first, big_endian) = (self.word()?, self.big_endian);
        // Up to four bytes share eight with their tag and size.
        if first >> 16 != 0 {
            let data = self.take(4)?.get(..first as usize >> 16).ok_or_else(damaged)?;
            return Ok(Element { tag: first & 0xffff, data, big_endian });
        }
        let size = self.word()? as usize;
        let data = self.take(size)?;
        if first != COMPRESSED {
            self.take((size.wrapping_neg() % 8).min(self.rest.len()))?;
        }
        Ok(Element { tag: first, data, big_endian })
    }
}

impl<'a> Element<'a> {
    /// What is inside a variable; of a compressed one, at most `most` bytes.
    fn contents(self, most: usize) -> Fallible<Cow<'a, [u8]>> {
        match self.tag {
            MATRIX => return Ok(self.data.into()),
            COMPRESSED => {}
            _ => return Err(damaged()),
        }
        let mut decoder = ZlibDecoder::new(self.data);
        let mut tag = [0; 8];
        decoder.read_exact(&mut tag).map_err(|_| damaged())?;
        let size = Elements { rest: &tag[4..], big_endian: self.big_endian }.word()? as usize;
        limits::check_bytes(size.min(most) as u64)?;
        // Asking for more than there is makes the decoder reach its checksum.
        let mut contents = Vec::new();
        decoder.take(most.min(size + 8) as u64).read_to_end(&mut contents).map_err(|_| damaged())?;
        if contents.len() >= size + 8 {
            return Err(damaged());
        }
        Ok(contents.into())
    }

    /// The numbers, in whichever type MATLAB found smallest.
    fn numbers(self) -> Fallible<impl ExactSizeIterator<Item = f64>> {
        let (kind, size) = match self.tag {
            1 => (Numeric::Signed, 1),
            2 | UTF8 => (Numeric::Unsigned, 1),
            3 => (Numeric::Signed, 2),
            4 | 17 => (Numeric::Unsigned, 2),
            5 => (Numeric::Signed, 4),
            6 | 18 => (Numeric::Unsigned, 4),
            7 => (Numeric::Float, 4),
            9 => (Numeric::Float, 8),
            12 => (Numeric::Signed, 8),
            13 => (Numeric::Unsigned, 8),
            _ => return Err(damaged()),
        };
        Ok(Storage { kind, size, big_endian: self.big_endian }.values(self.data))
    }

    /// Indices or sizes. A negative one becomes too large for any use.
    fn indices(self) -> Fallible<impl ExactSizeIterator<Item = usize>> {
        Ok(self.numbers()?.map(|index| if index >= 0.0 { index as usize } else { usize::MAX }))
    }
}

struct Heading {
    flags: u32,
    shape: Vec<usize>,
    name: String,
}

impl Heading {
    fn read(parts: &mut Elements) -> Fallible<Self> {
        let flags = parts.next()?.numbers()?.next().ok_or_else(damaged)? as u32;
        let shape = match flags & 0xff {
            OPAQUE_CLASS => Vec::new(),
            _ => parts.next()?.indices()?.take(64).collect(),
        };
        Ok(Self { flags, shape, name: String::from_utf8_lossy(parts.next()?.data).into_owned() })
    }

    fn class(&self) -> u32 {
        self.flags & 0xff
    }

    fn body<'a>(&self, variable: Element<'a>) -> Body<'a> {
        match (self.class(), &self.shape[..]) {
            _ if self.flags & COMPLEX_FLAG != 0 => Body::Other("complex".into()),
            (SPARSE_CLASS..=15, &[rows, columns]) => {
                Body::Numbers { rows, columns, load: Box::new(move || load(variable, Self::matrix)) }
            }
            (CHAR_CLASS, &[count, _]) | (CELL_CLASS, &[count, 1] | &[1, count]) => {
                Body::Words { count, load: Box::new(move || load(variable, Self::words)) }
            }
            (SPARSE_CLASS..=15, shape) => Body::Other(format!("an array of {} dimensions", shape.len())),
            _ => Body::Other("a struct, cell array, table or object".into()),
        }
    }

    fn matrix(&self, parts: &mut Elements) -> Fallible<DMatrix<f64>> {
        let [rows, columns] = self.shape[..] else { return Err(damaged()) };
        if self.class() != SPARSE_CLASS {
            let values = parts.next()?.numbers()?;
            if values.len() != rows * columns {
                refuse!("variable {} is damaged: it holds {} numbers", quote(&self.name), values.len());
            }
            return Ok(DMatrix::from_iterator(rows, columns, values));
        }
        let (row_indices, mut starts, mut values) =
            (parts.next()?.indices()?, parts.next()?.indices()?, parts.next()?);
        // MATLAB tags a logical sparse matrix's bytes as doubles.
        if self.flags & LOGICAL_FLAG != 0 && values.data.len() <= row_indices.len() {
            values.tag = 2;
        }
        if starts.len() != columns + 1 || starts.next() != Some(0) {
            return Err(damaged());
        }
        let mut entries = row_indices.zip(values.numbers()?);
        let (mut matrix, mut start) = (DMatrix::zeros(rows, columns), 0);
        for (column, end) in starts.enumerate() {
            for _ in 0..end.checked_sub(start).ok_or_else(damaged)? {
                let (row, value) = entries.next().filter(|&(row, _)| row < rows).ok_or_else(damaged)?;
                matrix[(row, column)] += value;
            }
            start = end;
        }
        Ok(matrix)
    }

    /// The rows of a character matrix, or the strings of a cell vector.
    fn words(&self, parts: &mut Elements) -> Fallible<Vec<String>> {
        let [rows, columns] = self.shape[..] else { return Err(damaged()) };
        if self.class() == CELL_CLASS {
            let word = |cell: &Self, parts: &mut Elements| match (cell.class(), &cell.shape[..]) {
                (CHAR_CLASS, [1, _]) => cell.words(parts)?.pop().ok_or_else(damaged),
                _ => Err(damaged()),
            };
            return (0..rows * columns).map(|_| load(parts.next()?, word)).collect();
        }
        let text = parts.next()?;
        let units: Vec<u16> = match text.tag {
            UTF8 => String::from_utf8_lossy(text.data).encode_utf16().collect(),
            _ => text.indices()?.map(|unit| unit as u16).collect(),
        };
        let row =
            |i| String::from_utf16_lossy(&units.iter().copied().skip(i).step_by(rows).collect::<Vec<_>>());
        Ok((0..rows).map(|i| row(i).trim_matches([' ', '\0']).to_owned()).collect())
    }
}

fn load<T>(variable: Element, read: impl Fn(&Heading, &mut Elements) -> Fallible<T>) -> Fallible<T> {
    let contents = variable.contents(usize::MAX)?;
    let mut parts = Elements { rest: &contents, big_endian: variable.big_endian };
    read(&Heading::read(&mut parts)?, &mut parts)
}
