//! Neighbour selection: the points that a group of points is conditioned on.

use super::points::Points;
use super::tree::scrambled;
use crate::simd::{flat, Simd, Strip, STRIP};
use crate::whole::CeilDiv;

/// The neighbours are selected greedily, in this many rounds.
const ROUNDS: usize = 4;

/// How near each candidate is to each of 16 members, against 1 for the member's nearest.
fn nearness(squares: &[Strip], members: usize) -> Vec<[f32; STRIP]> {
    let (mut least, mut total) = ([f32::MAX; STRIP], [0.0f32; STRIP]);
    let mut values = vec![[0.0f32; STRIP]; squares.len()];
    for (values, squares) in values.iter_mut().zip(squares) {
        for k in 0..STRIP {
            values[k] = flat(squares)[k] as f32;
            least[k] = if values[k] < least[k] {
                values[k]
            } else {
                least[k]
            };
            total[k] += values[k];
        }
    }
    let reach: [f32; STRIP] =
        std::array::from_fn(|k| least[k] + 0.01 * total[k] / values.len() as f32 + 1e-30);
    let top: [f32; STRIP] = std::array::from_fn(|k| f32::from(k < members) * (reach[k] + least[k]));
    for values in &mut values {
        for k in 0..STRIP {
            values[k] = (top[k] / (reach[k] + values[k])).powi(4);
        }
    }
    values
}

/// The `count` candidates nearest to the members. In each round a candidate's nearness to a member
/// is divided by that of the neighbours selected so far, so that every member gets some.
pub(super) fn select_neighbours(
    simd: Simd,
    points: &Points,
    members: &[u32],
    candidates: Vec<u32>,
    count: usize,
) -> Vec<u32> {
    if candidates.len() <= count {
        return candidates;
    }
    let (mut own, mut others, dimension) = (Vec::new(), Vec::new(), points.dimension());
    points.gather(members, &mut own);
    points.gather(&candidates, &mut others);
    let mut squares = vec![Strip::default(); candidates.len().ceil_div(STRIP) * STRIP];
    let band = |(own, members): (&[Strip], &[u32])| {
        for (others, squares) in others.chunks(dimension).zip(squares.chunks_mut(STRIP)) {
            simd.distances(others, own, squares);
        }
        (
            nearness(&squares[..candidates.len()], members.len()),
            [1.0f32; STRIP],
        )
    };
    let mut bands: Vec<_> = own
        .chunks(dimension)
        .zip(members.chunks(STRIP))
        .map(band)
        .collect();
    // Equal distances break differently for each group, or a few points would serve them all.
    let mut keys: Vec<(u64, usize)> = candidates
        .iter()
        .enumerate()
        .map(|(j, &row)| (u64::from(scrambled(row, members[0])), j))
        .collect();
    for round in 0..ROUNDS {
        let (filled, due) = (count * round / ROUNDS, count * (round + 1) / ROUNDS);
        let weights: Vec<[f32; STRIP]> = bands.iter().map(|band| band.1.map(f32::recip)).collect();
        for (key, j) in &mut keys[filled..] {
            let mut scores = [0.0f32; STRIP];
            for ((nearness, _), weights) in bands.iter().zip(&weights) {
                for k in 0..STRIP {
                    scores[k] += nearness[*j][k] * weights[k];
                }
            }
            let score: f32 = (0..4)
                .map(|k| (scores[k] + scores[k + 4]) + (scores[k + 8] + scores[k + 12]))
                .sum();
            *key = u64::from(!score.to_bits()) << 32 | u64::from(*key as u32);
        }
        keys[filled..].select_nth_unstable(due - filled);
        keys[filled..due].sort_unstable();
        for (nearness, served) in &mut bands {
            for (_, j) in &keys[filled..due] {
                served
                    .iter_mut()
                    .zip(nearness[*j])
                    .for_each(|(served, new)| *served += new);
            }
        }
    }
    let mut selected: Vec<u32> = keys[..count].iter().map(|key| candidates[key.1]).collect();
    selected.sort_unstable();
    selected
}
