//! Gzip around any format.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use super::error::{Fallible, Fault, refuse};
use super::limits;

/// Undoes gzip, where the bytes are gzip.
pub(super) fn unpacked(bytes: Vec<u8>) -> Fallible<Vec<u8>> {
    /// More than this is counted before it is kept.
    const ON_TRUST: u64 = 32 << 20;
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let damaged = |error| Fault(format!("the gzip data is damaged or cut short: {error}"));
    let mut decoder = Members::new(&bytes);
    let mut plain = Vec::new();
    decoder.by_ref().take(ON_TRUST).read_to_end(&mut plain).map_err(damaged)?;
    if plain.len() as u64 == ON_TRUST {
        // The last four bytes give the size modulo 2³², which often spares the count.
        if bytes.last_chunk().is_some_and(|&size| u32::from_le_bytes(size) as usize > limits::BYTES) {
            refuse!("the gzip data is cut short, or unpacks to more than the limit of 1 GiB");
        }
        let whole = Members::new(&bytes).take(limits::BYTES as u64 + 1);
        let mut whole = io::BufReader::with_capacity(1 << 20, whole);
        let size = io::copy(&mut whole, &mut io::sink()).map_err(damaged)?;
        limits::check_bytes(size)?;
        plain.reserve_exact(size as usize - plain.len());
        decoder.read_to_end(&mut plain).map_err(damaged)?;
    }
    Ok(plain)
}

/// One stream after another. Zeros after the last are the padding of a tape or a block, which gzip
/// itself ignores.
struct Members<'a>(GzDecoder<&'a [u8]>);

impl<'a> Members<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self(GzDecoder::new(bytes))
    }
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, rest) = (self.0.read(buffer)?, *self.0.get_ref());
            if count > 0 || buffer.is_empty() || rest.iter().all(|&byte| byte == 0) {
                return Ok(count);
            }
            *self = Self::new(rest);
        }
    }
}
