//! The warnings of results, on standard error.

use std::collections::HashSet;

/// Logs each warning once, as soon as it is known, though every later result repeats it.
#[derive(Default)]
pub struct Warnings {
    seen: HashSet<String>,
    in_order: Vec<String>,
}

impl Warnings {
    /// Logs those that are new.
    pub fn show(&mut self, warnings: &[String]) {
        for warning in warnings {
            if self.seen.insert(warning.clone()) {
                tracing::warn!("{warning}");
                self.in_order.push(warning.clone());
            }
        }
    }

    /// All that were shown.
    pub fn all(&self) -> &[String] {
        &self.in_order
    }
}

impl From<&[String]> for Warnings {
    /// Logs them.
    fn from(first: &[String]) -> Self {
        let mut warnings = Self::default();
        warnings.show(first);
        warnings
    }
}
