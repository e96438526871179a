//! The shared secret.

use subtle::ConstantTimeEq;
use tonic::metadata::{MetadataMap, MetadataValue};

const HEADER: &str = "gmesp-token-bin";

/// A shared secret. It has no `Debug` or `Display`, so that it cannot reach a log.
#[derive(Clone)]
pub struct Token(Vec<u8>);

impl Token {
    /// The most bytes in a token.
    pub const LIMIT: usize = 4096;

    /// Any bytes, less white space at either end. `None` if that leaves nothing, or too much.
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let secret = bytes.trim_ascii();
        (1..=Self::LIMIT).contains(&secret.len()).then(|| Self(secret.into()))
    }

    /// Whether a call carries this token. The time taken does not tell how much of it was right.
    pub fn admits(&self, call: &MetadataMap) -> bool {
        let offered = call.get_bin(HEADER).and_then(|value| value.to_bytes().ok());
        offered.is_some_and(|offered| offered.ct_eq(&self.0).into())
    }

    pub(crate) fn attach(&self, call: &mut MetadataMap) {
        let mut value = MetadataValue::from_bytes(&self.0);
        value.set_sensitive(true);
        call.insert_bin(HEADER, value);
    }
}
