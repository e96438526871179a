//! An exact solver for the generalized maximum-entropy sampling problem.
