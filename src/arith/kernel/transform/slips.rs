//! Notices when the long words of a search may have been rounded wrongly.
//!
//! Those words are safe for random operands, whose terms mostly cancel in each word of a product. Where the words of
//! an operand repeat, as in (2ᵏ − 1)/3, the terms add up instead, and the rounding errors grow with the sums. So a
//! few words of every product are looked at before they are rounded. This is a heuristic, and no verdict rests on it.

use std::cell::Cell;

use super::complex::Complex;
use super::format::Format;
use crate::arith::kernel::floats::Floats;

/// The words of so many points are looked at. They are neighbours, since a fixed step could miss the large words of a
/// repeating pattern.
const SAMPLED_POINTS: usize = 16;
/// The alarm is raised where the size of the words predicts errors with this standard deviation. For random operands
/// they predict under 0.05, which leaves room for the noise of so small a sample.
const ERROR_LIMIT: f64 = 0.08;

pub(super) struct SlipWatch {
    /// The most that the squares of the sampled words may sum to in a lane. Words within the proved bound have none.
    limit: Option<f64>,
    has_slipped: Cell<bool>,
}

impl SlipWatch {
    pub fn new(format: Format) -> Self {
        // A word of a product of random words is about √N times the product of their standard deviations.
        let error_over_size = format.length.usual_error() / (format.length.words() as f64).sqrt();
        let limit = (2 * SAMPLED_POINTS) as f64 * (ERROR_LIMIT / error_over_size).powi(2);
        Self { limit: (!format.proved).then_some(limit), has_slipped: Cell::new(false) }
    }

    /// Looks at a product as a transform leaves it. `unscale` turns its real and imaginary parts into words.
    pub fn look_at<F: Floats>(&self, product: &[Complex<F>], unscale: [f64; 2]) {
        let Some(limit) = self.limit else { return };
        let (zero, sample) = (product[0].re.splat(0.0), &product[..SAMPLED_POINTS]);
        let squares = zero.enabled(
            #[inline(always)]
            move || {
                let mut squares = Complex { re: zero, im: zero };
                for &point in sample {
                    squares = squares + point.weigh(point);
                }
                squares.re * zero.splat(unscale[0].powi(2))
                    + squares.im * zero.splat(unscale[1].powi(2))
            },
        );
        if squares.lanes().iter().any(|&sum| sum > limit) {
            self.has_slipped.set(true);
        }
    }

    pub fn has_slipped(&self) -> bool {
        self.has_slipped.get()
    }
}
