//! Once its buffers have grown, an ascent allocates nothing.
#![allow(
    unsafe_code,
    reason = "an allocator is unsafe to implement; this one only counts, and passes each call on"
)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::instances::{self, Kind};
use super::{Alone, for_seeds, one_of};
use crate::ascent::Goal;
use crate::bounder::Bounder;
use crate::bounds::Method;
use crate::node::variables;
use crate::polytope::Inequalities;

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: both calls go to the system's allocator unchanged, and the counter never allocates.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn evaluations_allocate_nothing() {
    for_seeds(40, |rng| {
        let kind = one_of(rng, &[Kind::Generic, Kind::Design]);
        let mut problem = instances::of_kind(rng, kind);
        if rng.bool() {
            problem = instances::constrain(rng, problem);
        }
        let ((node, picks), inequalities) =
            (instances::node(rng, &problem), Inequalities::as_given(&problem));
        let methods =
            [Method::Factorization, Method::Shifted, Method::Scaled, Method::Linx, Method::Complement];
        for &method in &methods[..if problem.t() == problem.s() { 5 } else { 3 }] {
            let goal = Goal {
                cutoff: f64::NEG_INFINITY,
                least_iterations: 20,
                most_iterations: 20,
                converge: false,
            };
            let mut bounder = Bounder::default();
            let counts = [(); 4].map(|()| {
                let (mut node, before) = (node.clone(), ALLOCATIONS.get());
                bounder.polytope.restrict(
                    &inequalities,
                    variables(&node.chosen),
                    variables(&node.free),
                    picks,
                );
                bounder.certificate.reset(node.free.len(), picks);
                bounder.load(&problem, &node, method, true);
                bounder.relax(&problem, &mut node, method, goal, &Alone);
                ALLOCATIONS.get() - before
            });
            assert!(counts[0] > 0 && counts[3] == 0, "{method:?}: {counts:?}");
        }
    });
}
