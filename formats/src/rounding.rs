//! How far printing may have moved a matrix's entries.

use nalgebra::DMatrix;

/// Arithmetic leaves noise below this share of the trace, even in a row that should be zero.
const NOISE: f64 = 1e-12;

/// About this many entries are looked at.
const SAMPLE: usize = 20_000;

/// The last digit that a matrix's numbers were given to. It is found from the values, not the
/// text, so it is the same after a printed matrix has been saved in another format.
pub(super) struct Rounding {
    /// The power of ten of the finest digit anywhere.
    place: i32,
    /// The most significant digits anywhere.
    digits: i32,
    /// Entries up to this size may be noise.
    pub noise: f64,
}

impl Rounding {
    pub fn of(matrix: &DMatrix<f64>) -> Self {
        let n = matrix.nrows();
        let (mut place, mut digits) = (i32::MAX, 0);
        let spread = matrix.as_slice().iter().step_by(n * n / SAMPLE + 1);
        for value in spread.chain(&matrix.diagonal()).filter(|&&value| value != 0.0) {
            let text = format!("{:e}", value.abs());
            let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            let count = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
            place = place.min(exponent.parse().unwrap_or(0) - count + 1);
            digits = digits.max(count);
        }
        Self { place, digits, noise: NOISE * matrix.diagonal().abs().sum() }
    }

    /// How far an entry may be from the truth. `size` is √(CᵢᵢCⱼⱼ).
    pub fn error(&self, value: f64, size: f64) -> f64 {
        if self.digits > 15 || self.digits == 0 {
            return self.noise;
        }
        // Half the last digit, whether decimals or significant digits were fixed.
        let leading = if value == 0.0 { -400 } else { value.abs().log10().floor() as i32 };
        let error = 0.500_001 * 10f64.powi(self.place.max(leading + 1 - self.digits));
        // Numbers such as 1 and 0.5 were typed, not rounded, and excuse little.
        self.noise + if self.digits <= 2 { error.min(0.05 * size) } else { error }
    }
}
