//! The kernels of Lévy adaptive regression kernels (LARK). Each is 1 at its centre, and a function
//! of u = (x - centre) / width.

use crate::error::{intact, Result};
use crate::reader::Reader;
use crate::simd::{Decay, Piecewise};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KernelKind {
    /// exp(-u^2 / 2).
    Gaussian,
    /// exp(-|u|).
    Laplace,
    /// 1 where |u| <= 1, and 0 elsewhere.
    Haar,
}

impl KernelKind {
    /// In the order of the codes that stored fits use.
    pub const ALL: [Self; 3] = [Self::Gaussian, Self::Laplace, Self::Haar];

    pub fn named(name: &str) -> Option<Self> {
        match name {
            "gaussian" => Some(Self::Gaussian),
            "laplace" => Some(Self::Laplace),
            "haar" => Some(Self::Haar),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kernel {
    pub kind: KernelKind,
    pub centre: f64,
    pub width: f64,
}

impl Kernel {
    /// The vector loop's form of a Gaussian or Laplace kernel; `None` for a Haar kernel.
    pub(super) fn decay(&self) -> Option<Decay> {
        let (rate, squared) = match self.kind {
            KernelKind::Gaussian => (0.5 / (self.width * self.width), true),
            KernelKind::Laplace => (self.width.recip(), false),
            KernelKind::Haar => return None,
        };
        Some(Decay {
            centre: self.centre,
            rate,
            squared,
        })
    }

    /// The indicator of the inputs within a width of the centre.
    pub(super) fn window(&self) -> Piecewise {
        let mut out = Piecewise {
            count: 1,
            end: self.centre + self.width,
            ..Piecewise::default()
        };
        (out.start[0], out.coefficients[0][0]) = (self.centre - self.width, 1.0);
        out
    }

    pub(super) fn write(&self, numbers: &mut Vec<f64>) -> usize {
        numbers.extend([self.centre, self.width]);
        self.kind as usize
    }

    pub(super) fn read(codes: &mut Reader<i32>, numbers: &mut Reader<f64>) -> Result<Self> {
        let kind = KernelKind::ALL[codes.index(KernelKind::ALL.len())?];
        let [centre, width] = numbers.array()?;
        intact(
            centre.abs() < 1e6 && (1e-6..1e6).contains(&width),
            "a kernel's centre or width is out of range",
        )?;
        Ok(Self {
            kind,
            centre,
            width,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parts::terms::basis::Curve;
    use crate::random;
    use crate::simd::{flat, padded, Simd};

    fn formula(kernel: Kernel, x: f64) -> f64 {
        let u = (x - kernel.centre) / kernel.width;
        match kernel.kind {
            KernelKind::Gaussian => (-u * u / 2.0).exp(),
            KernelKind::Laplace => (-u.abs()).exp(),
            KernelKind::Haar => f64::from(u.abs() <= 1.0),
        }
    }

    #[test]
    fn kernels_equal_their_formulas_on_every_instruction_set() {
        let rng = &mut random::test_stream(7, 0);
        for case in 0..600 {
            // Binary fractions, so that the edges of a Haar kernel are exact.
            let [centre, width] = [(); 2].map(|()| (1 + random::index(rng, 256)) as f64 / 256.0);
            let kernel = Kernel {
                kind: KernelKind::ALL[case % 3],
                centre,
                width,
            };
            let mut x = vec![centre, centre - width, centre + width, -1e300, 1e300];
            x.extend((0..case % 40).map(|_| 3.0 * random::uniform(rng) - 1.0));
            let before: Vec<f64> = x.iter().map(|_| random::uniform(rng)).collect();
            let (evaluator, multiply) = (Curve::Kernel(kernel).evaluator(None), case % 2 == 1);
            for simd in Simd::available() {
                let mut out = padded(&before);
                evaluator.apply(simd, &padded(&x), &mut out, multiply);
                for ((&x, before), found) in x.iter().zip(&before).zip(flat(&out)) {
                    let expected = formula(kernel, x) * if multiply { *before } else { 1.0 };
                    assert!(
                        (found - expected).abs() < 1e-10 * expected + 1e-17,
                        "{kernel:?} is {found} at {x}, not {expected}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_kernel_reads_back_and_a_damaged_one_is_refused() {
        let read = |codes: [i32; 2], numbers: &[f64]| {
            Curve::read(&mut Reader::new(&codes), &mut Reader::new(numbers)).ok()
        };
        for (code, kind) in [
            (0, KernelKind::Gaussian),
            (1, KernelKind::Laplace),
            (2, KernelKind::Haar),
        ] {
            let (curve, mut numbers) = (
                Curve::Kernel(Kernel {
                    kind,
                    centre: 0.3,
                    width: 0.2,
                }),
                Vec::new(),
            );
            assert_eq!(curve.write(&mut numbers), [5, code as usize]);
            assert_eq!(read([5, code], &numbers), Some(curve));
        }
        for (codes, numbers) in [
            ([5, 3], [0.3, 0.2]),
            ([6, 0], [0.3, 0.2]),
            ([5, 0], [0.3, 0.0]),
            ([5, 0], [1e9, 0.2]),
        ] {
            assert_eq!(read(codes, &numbers), None);
        }
    }
}
