//! A compact set of variables.

/// A set of variables out of n, one bit each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IndexSet(Box<[u8]>);

impl IndexSet {
    /// The set of `members`, all below `n`.
    pub fn new(n: usize, members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self(vec![0; n.div_ceil(8)].into());
        members.into_iter().for_each(|i| set.insert(i));
        set
    }

    /// Reads what [`Self::as_bytes`] gave; `None` unless it is a set of variables out of `n`.
    pub fn from_bytes(n: usize, bytes: &[u8]) -> Option<Self> {
        let fits = bytes.len() == n.div_ceil(8) && (n.is_multiple_of(8) || bytes[n / 8] >> (n % 8) == 0);
        fits.then(|| Self(bytes.into()))
    }

    /// Variable i is bit i mod 8 of byte i div 8.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Adds a variable.
    pub fn insert(&mut self, i: usize) {
        self.0[i / 8] |= 1 << (i % 8);
    }

    /// Whether a variable is a member.
    pub fn contains(&self, i: usize) -> bool {
        self.0[i / 8] >> (i % 8) & 1 == 1
    }

    /// The number of members.
    pub fn count(&self) -> usize {
        self.0.iter().map(|byte| byte.count_ones() as usize).sum()
    }

    /// Whether the sets share no member.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & b == 0)
    }

    /// Whether `other` has every member.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    /// The members, ascending.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.0.len() * 8).filter(|&i| self.contains(i))
    }
}

/// How often an ascending list holds a variable.
pub fn count_of(subset: &[usize], variable: usize) -> usize {
    subset.partition_point(|&i| i <= variable) - subset.partition_point(|&i| i < variable)
}
