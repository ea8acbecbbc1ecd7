//! One pass of a transform.
//!
//! A *block* of P·q points is a polynomial modulo X^(Pq) − g^(Pq). The pass splits it into its P
//! residues modulo X^q − ωˢg^q, for ω = e^(2πi/P): it multiplies the j-th stretch by the *twiddle*
//! g^(qj), and takes Fourier transforms of length P. All of a block shares its twiddles, and no pass
//! sorts its results.

use super::complex::{Complex, Source};
use super::precise::Roots;
use super::twiddles::{Twiddles, per_lane, products, shared};
use crate::arith::kernel::floats::Floats;
use crate::arith::kernel::unrolled::unrolled;

pub(super) struct Pass {
    radix: usize,
    /// The q above.
    pub stride: usize,
    /// The powers of ω.
    unity: [[f64; 2]; 8],
    forward: Twiddles,
    /// The conjugates of their reciprocals, unless those are the same.
    backward: Option<Twiddles>,
}

/// Calls `$method::<F, P, ..>` for the radix of the pass.
macro_rules! with_radix {
    ($self:ident . $method:ident $(::<$flag:literal>)? ($($argument:expr),*)) => {
        match $self.radix {
            2 => $self.$method::<F, 2, $($flag)?>($($argument),*),
            3 => $self.$method::<F, 3, $($flag)?>($($argument),*),
            4 => $self.$method::<F, 4, $($flag)?>($($argument),*),
            5 => $self.$method::<F, 5, $($flag)?>($($argument),*),
            7 => $self.$method::<F, 7, $($flag)?>($($argument),*),
            _ => $self.$method::<F, 8, $($flag)?>($($argument),*),
        }
    };
}

impl Pass {
    /// A block has the root gₜ in a lane, where t is its entry in `blocks` plus that of the lane in `lanes`.
    pub fn new(
        roots: &Roots,
        radix: usize,
        stride: usize,
        blocks: &[usize],
        lanes: &[usize],
    ) -> Self {
        let twiddles = |way| Twiddles::new(roots, [radix, stride], blocks, lanes, way);
        let (forward, backward) = (twiddles(0), roots.sizes(0).map(|_| twiddles(1)));
        let unity = std::array::from_fn(|k| roots.of_unity(k * roots.count / radix));
        Self { radix, stride, unity, forward, backward }
    }

    /// The first pass with a number in each lane. It reads its one block from `source`, and scales the imaginary
    /// parts.
    pub fn start<F: Floats>(
        &self,
        data: &mut [Complex<F>],
        source: Source<F>,
        imaginary_scale: f64,
    ) {
        with_radix!(self.split::<true>(data, source, 0, imaginary_scale));
    }

    /// Splits whole blocks, the first of which starts at this point of the transform.
    pub fn forward<F: Floats>(&self, data: &mut [Complex<F>], offset: usize) {
        with_radix!(self.split::<false>(data, Source::InPlace, offset, 1.0));
    }

    /// Undoes [`forward`](Self::forward), but for a factor P.
    pub fn backward<F: Floats>(&self, data: &mut [Complex<F>], offset: usize) {
        with_radix!(self.join(data, offset));
    }

    fn split<F: Floats, const P: usize, const FIRST: bool>(
        &self,
        data: &mut [Complex<F>],
        source: Source<F>,
        offset: usize,
        imaginary_scale: f64,
    ) {
        let (zero, q, length) = (data[0].re, self.stride, data.len());
        let to = data.as_mut_ptr();
        let (from, real_parts) = match source {
            Source::InPlace => (to.cast_const(), None),
            Source::Points(points) => (points[..length].as_ptr(), None),
            Source::Real(parts) => (to.cast_const(), Some(parts[..length].as_ptr())),
        };
        zero.enabled(
            #[inline(always)]
            move || {
                let (table, mut block) = (&self.forward, self.block_at::<P>(offset));
                let mut start = 0;
                while start + P * q <= length {
                    let twiddles = table.of_block::<F, P>(zero, block);
                    // This lets the compiler drop the other kinds of table.
                    assert!(!FIRST || matches!(table, Twiddles::Shared(_)));
                    for i in start..start + q {
                        let mut x = twiddles;
                        if let (true, Some(parts)) = (FIRST, real_parts) {
                            unrolled!(j in 0..P, {
                                // SAFETY: the block ends within both slices.
                                x[j] = Complex { re: unsafe { parts.add(i + j * q).read() }, im: zero.splat(0.0) };
                            });
                        } else {
                            unrolled!(j in 0..P, {
                                // SAFETY: as above.
                                x[j] = unsafe { from.add(i + j * q).read() };
                                if FIRST {
                                    x[j].im = x[j].im * zero.splat(imaginary_scale);
                                }
                            });
                        }
                        let y = self.split_one(x, &twiddles);
                        // SAFETY: as above.
                        unrolled!(j in 0..P, { unsafe { to.add(i + j * q).write(y[j]) } });
                    }
                    (start, block) = (start + P * q, block + 1);
                }
            },
        );
    }

    fn join<F: Floats, const P: usize>(&self, data: &mut [Complex<F>], offset: usize) {
        let (zero, q, length) = (data[0].re, self.stride, data.len());
        let data = data.as_mut_ptr();
        zero.enabled(
            #[inline(always)]
            move || {
                let (table, mut block) = (self.backward_table(), self.block_at::<P>(offset));
                let mut start = 0;
                while start + P * q <= length {
                    let twiddles = table.of_block::<F, P>(zero, block);
                    for i in start..start + q {
                        let mut y = twiddles;
                        // SAFETY: the block ends within the slice.
                        unrolled!(j in 0..P, { y[j] = unsafe { data.add(i + j * q).read() } });
                        let x = self.join_one(y, &twiddles);
                        // SAFETY: as above.
                        unrolled!(j in 0..P, { unsafe { data.add(i + j * q).write(x[j]) } });
                    }
                    (start, block) = (start + P * q, block + 1);
                }
            },
        );
    }

    /// The last pass, of radix 4 and stride 1. While its points are in the registers it can go
    /// `FORWARD`, change each point by its place in the transform, and come `BACK`.
    pub fn finish<F: Floats, const FORWARD: bool, const BACK: bool>(
        &self,
        data: &mut [Complex<F>],
        offset: usize,
        pointwise: &impl Fn(usize, Complex<F>) -> Complex<F>,
    ) {
        // The blocks are so short that asking for the kind of table in each would cost a twentieth of the time.
        let zero = data[0].re;
        match (&self.forward, self.backward_table()) {
            (Twiddles::Shared(there), Twiddles::Shared(back)) => {
                self.finish_with::<F, _, FORWARD, BACK>(
                    data,
                    offset,
                    pointwise,
                    [there, back],
                    #[inline(always)]
                    |row| shared(zero, row),
                );
            }
            (Twiddles::PerLane(there), Twiddles::PerLane(back)) => {
                let tables = [there.points(zero), back.points(zero)];
                self.finish_with::<F, _, FORWARD, BACK>(
                    data,
                    offset,
                    pointwise,
                    tables,
                    #[inline(always)]
                    |row| per_lane(row),
                );
            }
            (
                Twiddles::Products { of_blocks: there, of_lanes },
                Twiddles::Products { of_blocks: back, .. },
            ) => {
                let of_lanes = &of_lanes.points(zero)[..3];
                self.finish_with::<F, _, FORWARD, BACK>(
                    data,
                    offset,
                    pointwise,
                    [there, back],
                    #[inline(always)]
                    |row| products(row, of_lanes),
                );
            }
            _ => unreachable!("both ways have one kind of table"),
        }
    }

    /// `twiddles` takes a block's row of the table for the way there, or of that for the way back.
    fn finish_with<F: Floats, T, const FORWARD: bool, const BACK: bool>(
        &self,
        data: &mut [Complex<F>],
        offset: usize,
        pointwise: &impl Fn(usize, Complex<F>) -> Complex<F>,
        tables: [&[T]; 2],
        twiddles: impl Fn(&[T]) -> [Complex<F>; 4],
    ) {
        let [there, back] = tables.map(|table| table[offset / 4 * 3..].as_chunks::<3>().0);
        data[0].re.enabled(
            #[inline(always)]
            move || {
                let blocks = data.as_chunks_mut::<4>().0.iter_mut().zip(there).zip(back);
                for (index, ((block, there), back)) in blocks.enumerate() {
                    let mut x = *block;
                    if FORWARD {
                        x = self.split_one(x, &twiddles(there));
                    }
                    unrolled!(j in 0..4, { x[j] = pointwise(offset + 4 * index + j, x[j]) });
                    if BACK {
                        x = self.join_one(x, &twiddles(back));
                    }
                    *block = x;
                }
            },
        );
    }

    #[inline(always)]
    fn backward_table(&self) -> &Twiddles {
        self.backward.as_ref().unwrap_or(&self.forward)
    }

    /// The number of the block that starts at this point. Most calls are spared the division.
    #[inline(always)]
    fn block_at<const P: usize>(&self, offset: usize) -> usize {
        if offset == 0 { 0 } else { offset / (P * self.stride) }
    }

    #[inline(always)]
    fn split_one<F: Floats, const P: usize>(
        &self,
        mut x: [Complex<F>; P],
        twiddles: &[Complex<F>; P],
    ) -> [Complex<F>; P] {
        unrolled!(j in 0..P - 1, { x[j + 1] = x[j + 1] * twiddles[j] });
        self.fourier(x)
    }

    #[inline(always)]
    fn join_one<F: Floats, const P: usize>(
        &self,
        y: [Complex<F>; P],
        twiddles: &[Complex<F>; P],
    ) -> [Complex<F>; P] {
        let mirrored = self.fourier(y);
        let mut x = mirrored;
        unrolled!(j in 0..P - 1, { x[j + 1] = mirrored[P - 1 - j].mul_conjugate(twiddles[j]) });
        x
    }

    /// yₛ = Σ ω^(js)·xⱼ. `length.rs` counts the roundings here.
    #[inline(always)]
    fn fourier<F: Floats, const P: usize>(&self, x: [Complex<F>; P]) -> [Complex<F>; P] {
        let (zero, mut y) = (x[0].re, x);
        if const { P == 2 } {
            (y[0], y[1 % P]) = (x[0] + x[1 % P], x[0] - x[1 % P]);
        } else if const { P == 4 } {
            let four = fourier_of_four([x[0], x[1 % P], x[2 % P], x[3 % P]]);
            unrolled!(s in 0..4, { y[s % P] = four[s] });
        } else if const { P == 8 } {
            let even = fourier_of_four([x[0], x[2 % P], x[4 % P], x[6 % P]]);
            let odd = fourier_of_four([x[1 % P], x[3 % P], x[5 % P], x[7 % P]]);
            let half_root = zero.splat(self.unity[1][0]);
            let turned = odd[1].plus_i(odd[1]).scale(half_root);
            let turned_back = odd[3].minus_i(odd[3]).scale(half_root);
            (y[0], y[4 % P]) = (even[0] + odd[0], even[0] - odd[0]);
            (y[1 % P], y[5 % P]) = (even[1] + turned, even[1] - turned);
            (y[2 % P], y[6 % P]) = (even[2].plus_i(odd[2]), even[2].minus_i(odd[2]));
            (y[3 % P], y[7 % P]) = (even[3] - turned_back, even[3] + turned_back);
        } else {
            // Cosines act on the sums xⱼ + x₋ⱼ, and sines on the differences.
            let (mut sums, mut differences) = (x, x);
            unrolled!(j in 0..P / 2, {
                sums[j] = x[j + 1] + x[P - 1 - j];
                differences[j] = x[j + 1] - x[P - 1 - j];
                y[0] = y[0] + sums[j];
            });
            unrolled!(s in 0..P / 2, {
                let (mut even, mut odd) = (x[0], x[0]);
                unrolled!(j in 0..P / 2, {
                    let root = Complex::splat(zero, self.unity[(j + 1) * (s + 1) % P]);
                    even = sums[j].scale_add(root.re, even);
                    odd = match j {
                        0 => differences[j].scale(root.im),
                        _ => differences[j].scale_add(root.im, odd),
                    };
                });
                (y[s + 1], y[P - 1 - s]) = (even.plus_i(odd), even.minus_i(odd));
            });
        }
        y
    }
}

#[inline(always)]
fn fourier_of_four<F: Floats>([a, b, c, d]: [Complex<F>; 4]) -> [Complex<F>; 4] {
    let (even_sum, even_difference) = (a + c, a - c);
    let (odd_sum, odd_difference) = (b + d, b - d);
    [
        even_sum + odd_sum,
        even_difference.plus_i(odd_difference),
        even_sum - odd_sum,
        even_difference.minus_i(odd_difference),
    ]
}
