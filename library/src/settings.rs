//! The choices among bounds and among branching rules.

use gmesp_common::{self as common, BoundKind};

use crate::{Error, Problem, Term};

/// The bound computed at each node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// The fastest way to a proof that the solver knows.
    #[default]
    Auto,
    /// DDGFact, the generalized factorization bound.
    Ddgfact,
    /// The factorization bound, shifted.
    Shifted,
    /// The spectral bound, Lagrangian where there are constraints.
    Spectral,
    /// Double-scaled linx. An error unless t = s.
    Linx,
}

impl Bound {
    /// The name in lower case, such as `ddgfact`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Ddgfact => "ddgfact",
            Self::Shifted => "shifted",
            Self::Spectral => "spectral",
            Self::Linx => "linx",
        }
    }

    /// The internal name, where the bound holds for the problem.
    pub(crate) fn kind(self, problem: &Problem) -> Result<BoundKind, Error> {
        let (s, t) = (problem.inner.s(), problem.t());
        match self {
            Self::Auto => Ok(BoundKind::Auto),
            Self::Ddgfact => Ok(BoundKind::Ddgfact),
            _ if problem.inner.limits().is_some() => Err(Error::setting("")
                .then(Term::Bound(self), " does not hold with ")
                .then(Term::Replicates, ": use ")
                .then(Term::Bound(Self::Auto), "")),
            Self::Linx if t < s && problem.has_prior() => Err(Error::setting("")
                .then(Term::Bound(self), " holds only where s and the prior's rank sum to t: use ")
                .then(Term::Bound(Self::Auto), "")),
            Self::Shifted => Ok(BoundKind::Shifted),
            Self::Spectral => Ok(BoundKind::Spectral),
            Self::Linx if t == s => Ok(BoundKind::Linx),
            Self::Linx => Err(Error::setting("")
                .then(Term::Bound(self), format!(" holds only where t = s, but t = {t} and s = {s}: use "))
                .then(Term::Bound(Self::Auto), "")),
        }
    }
}

/// How the variable to branch on is picked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branching {
    /// The one whose branches have lowered bounds most.
    #[default]
    Pseudocost,
    /// The one whose weight in the relaxation is nearest to one half.
    MostFractional,
}

impl Branching {
    pub(crate) fn rule(self) -> common::Branching {
        match self {
            Self::Pseudocost => common::Branching::Pseudocost,
            Self::MostFractional => common::Branching::MostFractional,
        }
    }
}
