//! The best subsets found so far.

use std::collections::HashSet;

use crate::Incumbent;

/// Up to so many different subsets, the best first.
#[derive(Clone, Debug, PartialEq)]
pub struct Ranking {
    places: usize,
    entries: Vec<Incumbent>,
    members: HashSet<Vec<usize>>,
}

impl Ranking {
    /// The most places. Each report may carry a subset for every one.
    pub const MOST_PLACES: usize = 10_000;

    /// An empty ranking, of one place or more.
    pub fn new(places: usize) -> Self {
        Self { places, entries: Vec::new(), members: HashSet::new() }
    }

    /// How many subsets it keeps.
    pub fn places(&self) -> usize {
        self.places
    }

    /// Changes that number, and drops the subsets that then have no place.
    pub fn set_places(&mut self, places: usize) {
        self.places = places;
        for dropped in self.entries.drain(places.min(self.entries.len())..) {
            self.members.remove(&dropped.subset);
        }
    }

    /// The subsets, the best first. Of equals, the one that came first stands first.
    pub fn entries(&self) -> &[Incumbent] {
        &self.entries
    }

    /// The incumbent.
    pub fn best(&self) -> Option<&Incumbent> {
        self.entries.first()
    }

    /// All but the best.
    pub fn runners_up(&self) -> &[Incumbent] {
        self.entries.get(1..).unwrap_or_default()
    }

    /// The incumbent's value; −∞ for none.
    pub fn value(&self) -> f64 {
        self.best().map_or(f64::NEG_INFINITY, |best| best.value)
    }

    /// The value that a subset must beat to get a place: that of the last, or −∞ while one is empty.
    pub fn threshold(&self) -> f64 {
        self.entries.get(self.places - 1).map_or(f64::NEG_INFINITY, |last| last.value)
    }

    /// Whether an ascending subset has a place.
    pub fn contains(&self, subset: &[usize]) -> bool {
        self.members.contains(subset)
    }

    /// Whether [`Self::insert`] would keep it. A value that is not a number passes, to be refused by its check.
    pub fn would_take(&self, found: &Incumbent) -> bool {
        (found.value > self.threshold() || found.value.is_nan()) && !self.contains(&found.subset)
    }

    /// Gives a checked subset its place, and tells whether it got one.
    pub fn insert(&mut self, found: Incumbent) -> bool {
        let is_taken = self.would_take(&found);
        if is_taken {
            self.members.insert(found.subset.clone());
            self.entries.insert(self.entries.partition_point(|entry| entry.value >= found.value), found);
            self.set_places(self.places);
        }
        is_taken
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_the_best_different_subsets_and_has_a_threshold_only_when_full() {
        let mut ranking = Ranking::new(3);
        let offers = [(0, 1.0), (1, 3.0), (1, 3.0), (2, 3.0), (3, 1.0), (4, 2.0), (0, 1.0)];
        let results = offers
            .map(|(i, value)| (ranking.insert(Incumbent { subset: vec![i], value }), ranking.threshold()));
        let none = f64::NEG_INFINITY;
        assert_eq!(
            results,
            [(true, none), (true, none), (false, none), (true, 1.0), (false, 1.0), (true, 2.0), (false, 2.0)]
        );
        assert_eq!(ranking.entries().iter().map(|entry| entry.subset[0]).collect::<Vec<_>>(), [1, 2, 4]);
        assert!(!ranking.contains(&[0]));
    }
}
