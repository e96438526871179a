//! One face for both precisions, and the choice of vector width at run time.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use bytemuck::Pod;
use pulp::Simd;

/// `f32` or `f64`, with its vector operations.
#[allow(missing_docs, reason = "the operations are named as in the standard library")]
pub trait Real:
    Pod
    + Debug
    + Default
    + Send
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    type Vector<S: Simd>: Pod;
    const ZERO: Self;
    const ONE: Self;
    const EPSILON: f64;

    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;

    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn plus<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn minus<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn times<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn over<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn greater<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn magnitude<S: Simd>(simd: S, a: Self::Vector<S>) -> Self::Vector<S>;
    /// c + a·b
    fn add_product<S: Simd>(
        simd: S,
        c: Self::Vector<S>,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
    ) -> Self::Vector<S>;
    /// c − a·b
    fn sub_product<S: Simd>(
        simd: S,
        c: Self::Vector<S>,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
    ) -> Self::Vector<S>;
    /// `yes` in the lanes where a < b, and `no` in the others.
    fn if_less<S: Simd>(
        simd: S,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
        yes: Self::Vector<S>,
        no: Self::Vector<S>,
    ) -> Self::Vector<S>;
    fn total<S: Simd>(simd: S, a: Self::Vector<S>) -> Self;
}

macro_rules! forward {
    ($vector:ident: $($name:ident($($argument:ident),*) = $method:ident($($passed:ident),*);)*) => {$(
        #[inline(always)]
        fn $name<S: Simd>(simd: S, $($argument: S::$vector),*) -> S::$vector {
            simd.$method($($passed),*)
        }
    )*};
}

macro_rules! real {
    ($real:ident, $vector:ident, $splat:ident, $select:ident, $less:ident, $sum:ident, $($rest:tt)*) => {
        impl Real for $real {
            type Vector<S: Simd> = S::$vector;
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: f64 = $real::EPSILON as f64;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $real
            }
            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn abs(self) -> Self {
                $real::abs(self)
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                $real::sqrt(self)
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }
            #[inline(always)]
            fn if_less<S: Simd>(simd: S, a: S::$vector, b: S::$vector, yes: S::$vector, no: S::$vector) -> S::$vector {
                simd.$select(simd.$less(a, b), yes, no)
            }
            #[inline(always)]
            fn total<S: Simd>(simd: S, a: S::$vector) -> Self {
                simd.$sum(a)
            }
            forward!($vector: $($rest)*);
        }
    };
}

real!(f32, f32s, splat_f32s, select_f32s, less_than_f32s, reduce_sum_f32s,
    plus(a, b) = add_f32s(a, b);
    minus(a, b) = sub_f32s(a, b);
    times(a, b) = mul_f32s(a, b);
    over(a, b) = div_f32s(a, b);
    greater(a, b) = max_f32s(a, b);
    magnitude(a) = abs_f32s(a);
    add_product(c, a, b) = mul_add_e_f32s(a, b, c);
    sub_product(c, a, b) = negate_mul_add_e_f32s(a, b, c);
);
real!(f64, f64s, splat_f64s, select_f64s, less_than_f64s, reduce_sum_f64s,
    plus(a, b) = add_f64s(a, b);
    minus(a, b) = sub_f64s(a, b);
    times(a, b) = mul_f64s(a, b);
    over(a, b) = div_f64s(a, b);
    greater(a, b) = max_f64s(a, b);
    magnitude(a) = abs_f64s(a);
    add_product(c, a, b) = mul_add_e_f64s(a, b, c);
    sub_product(c, a, b) = negate_mul_add_e_f64s(a, b, c);
);

/// The numbers in one vector.
#[inline(always)]
pub(crate) const fn lanes<T: Real, S: Simd>() -> usize {
    size_of::<T::Vector<S>>() / size_of::<T>()
}

/// Whole rows of a [`super::Dense`], as vectors.
#[inline(always)]
pub(crate) fn vectors<T: Real, S: Simd>(_: S, numbers: &[T]) -> &[T::Vector<S>] {
    bytemuck::cast_slice(numbers)
}

#[inline(always)]
pub(crate) fn vectors_mut<T: Real, S: Simd>(_: S, numbers: &mut [T]) -> &mut [T::Vector<S>] {
    bytemuck::cast_slice_mut(numbers)
}

#[inline(always)]
pub(crate) fn dot<T: Real, S: Simd>(simd: S, a: &[T::Vector<S>], b: &[T::Vector<S>]) -> T {
    let mut sum = T::splat(simd, T::ZERO);
    for (&a, &b) in a.iter().zip(b) {
        sum = T::add_product(simd, sum, a, b);
    }
    T::total(simd, sum)
}

/// target −= factor · source
#[inline(always)]
pub(crate) fn subtract_multiple<T: Real, S: Simd>(
    simd: S,
    target: &mut [T::Vector<S>],
    factor: T,
    source: &[T::Vector<S>],
) {
    let factor = T::splat(simd, factor);
    for (target, &source) in target.iter_mut().zip(source) {
        *target = T::sub_product(simd, *target, factor, source);
    }
}

#[inline(always)]
pub(crate) fn scale<T: Real, S: Simd>(simd: S, target: &mut [T::Vector<S>], factor: T) {
    let factor = T::splat(simd, factor);
    for target in target {
        *target = T::times(simd, *target, factor);
    }
}

/// The instructions that kernels run on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Width {
    Native(pulp::Arch),
    /// 512-bit vectors in plain arithmetic, to test that width on a CPU that lacks it.
    #[cfg(test)]
    Emulated,
}

#[cfg(test)]
thread_local! {
    pub(crate) static FORCED: std::cell::Cell<Option<Width>> = const { std::cell::Cell::new(None) };
}

impl Width {
    #[inline]
    pub(crate) fn best() -> Self {
        #[cfg(test)]
        if let Some(width) = FORCED.get() {
            return width;
        }
        Self::Native(pulp::Arch::new())
    }
}

/// Runs `$body` with `$simd` bound to the best instructions that this CPU has. All that the body
/// calls must be `#[inline(always)]`, or it is compiled without them.
macro_rules! dispatch {
    ($simd:ident => $body:expr) => {{
        use $crate::simd::Width;
        match Width::best() {
            #[cfg(target_arch = "x86_64")]
            Width::Native(pulp::Arch::V4($simd)) => pulp::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            Width::Native(pulp::Arch::V3($simd)) => pulp::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "aarch64")]
            Width::Native(pulp::Arch::Neon($simd)) => pulp::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(test)]
            Width::Emulated => {
                let $simd = pulp::Scalar512b;
                $body
            }
            Width::Native(_) => {
                let $simd = pulp::Scalar;
                $body
            }
        }
    }};
}
pub(crate) use dispatch;

/// Runs plain loops with the compiler free to use this CPU's widest vectors. The closure must be
/// `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(loops: impl FnOnce() -> R) -> R {
    dispatch!(_simd => loops())
}

/// Covers a range of vector columns with strips of up to three, which fill the registers without
/// spilling. In `$body`, the constant `$width` is the strip's width and `$at` its first column.
macro_rules! for_strips {
    ($range:expr, $width:ident, $at:ident => $body:expr) => {{
        let std::ops::Range { start: mut $at, end } = $range;
        while $at < end {
            $at += match end - $at {
                1 => {
                    const $width: usize = 1;
                    $body;
                    1
                }
                2 | 4 => {
                    const $width: usize = 2;
                    $body;
                    2
                }
                _ => {
                    const $width: usize = 3;
                    $body;
                    3
                }
            };
        }
    }};
}
pub(crate) use for_strips;

/// The `W` vectors of a row from column `at`.
#[inline(always)]
pub(crate) fn strip<V: Copy, const W: usize>(row: &[V], at: usize) -> [V; W] {
    *row[at..].first_chunk().expect("the strip lies in the row")
}
