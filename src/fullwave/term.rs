//! The Kronecker product of a planar matrix and a vertical one, restricted to the unknowns of a prism.

use faer::Mat;
use pulp::{Simd, WithSimd};

use super::dense::gram;
use super::lanes::{add, add_scaled};

/// One unknown of a prism.
#[derive(Debug, Clone, Copy)]
pub(super) struct Unknown {
    pub global: u32,
    pub node: u16,
    pub profile: u16,
}

/// A node that is zero throughout a term.
const ABSENT: u16 = u16::MAX;

pub(super) struct Term {
    /// The place of each node in `plane`.
    slots: Vec<u16>,
    size: usize,
    /// Between the nodes that are not absent.
    plane: Vec<f64>,
    /// For each profile, those that it meets. Most lie in other layers, or are orthogonal to it.
    depth: Vec<Vec<(u16, f64)>>,
}

impl Term {
    /// Each row of `samples` holds the profiles at one height, times the root of that height's weight.
    pub fn new(plane: &Mat<f64>, samples: &Mat<f64>) -> Self {
        let present: Vec<usize> = (0..plane.nrows()).filter(|&i| plane[(i, i)] > 0.0).collect();
        let mut slots = vec![ABSENT; plane.nrows()];
        present.iter().enumerate().for_each(|(slot, &node)| slots[node] = slot as u16);
        let whole = gram(samples);
        let column = |j: usize| {
            let meets = |&i: &usize| whole[(i, j)].powi(2) > 1e-28 * whole[(i, i)] * whole[(j, j)];
            (0..whole.nrows()).filter(meets).map(|i| (i as u16, whole[(i, j)])).collect()
        };
        Self {
            slots,
            size: present.len(),
            plane: present.iter().flat_map(|&j| present.iter().map(move |&i| plane[(i, j)])).collect(),
            depth: (0..whole.ncols()).map(column).collect(),
        }
    }

    fn row(&self, slot: u16) -> &[f64] {
        &self.plane[usize::from(slot) * self.size..][..self.size]
    }

    /// Adds a multiple of its lower half to a matrix that is stored column by column.
    pub fn expand(&self, factor: f64, unknowns: &[Unknown], by_profile: &[Vec<(u16, u16)>], out: &mut [f64]) {
        for (j, (unknown, column)) in unknowns.iter().zip(out.chunks_mut(unknowns.len().max(1))).enumerate() {
            let slot = self.slots[usize::from(unknown.node)];
            if slot == ABSENT {
                continue;
            }
            let plane = self.row(slot);
            for &(profile, depth) in &self.depth[usize::from(unknown.profile)] {
                let below =
                    by_profile[usize::from(profile)].iter().rev().take_while(|(_, i)| usize::from(*i) >= j);
                for &(node, i) in below {
                    if let Some(value) = plane.get(usize::from(self.slots[usize::from(node)])) {
                        column[usize::from(i)] += factor * depth * value;
                    }
                }
            }
        }
    }
}

/// Adds the product of some terms and `rows` to `out`. Both have a row for each unknown of the prism.
pub(super) struct Product<'a, const W: usize> {
    pub terms: &'a [Term],
    /// For each profile, the node and the row of each unknown that has it, in the order of the rows.
    pub by_profile: &'a [Vec<(u16, u16)>],
    pub rows: &'a [[f64; W]],
    pub out: &'a mut [[f64; W]],
}

impl<const W: usize> WithSimd for Product<'_, W> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (mut nodes, mut wanted) = (Vec::new(), Vec::new());
        for term in self.terms {
            for (meets, unknowns) in
                term.depth.iter().zip(self.by_profile).filter(|(meets, _)| !meets.is_empty())
            {
                nodes.clear();
                nodes.resize(term.size, [0.0; W]);
                for &(profile, depth) in meets {
                    for &(node, i) in &self.by_profile[usize::from(profile)] {
                        if let Some(sum) = nodes.get_mut(usize::from(term.slots[usize::from(node)])) {
                            add_scaled(simd, sum, depth, &self.rows[usize::from(i)]);
                        }
                    }
                }
                wanted.clear();
                let slotted = unknowns.iter().map(|&(node, i)| (term.slots[usize::from(node)], i));
                wanted.extend(slotted.filter(|(slot, _)| *slot != ABSENT));
                // Four sums at once hide the latency of each.
                for four in wanted.chunks(4) {
                    let row = |k: usize| &term.row(four[k.min(four.len() - 1)].0)[..nodes.len()];
                    let (planes, mut sums) = ([row(0), row(1), row(2), row(3)], [[0.0; W]; 4]);
                    for (j, node) in nodes.iter().enumerate() {
                        add_scaled(simd, &mut sums[0], planes[0][j], node);
                        add_scaled(simd, &mut sums[1], planes[1][j], node);
                        add_scaled(simd, &mut sums[2], planes[2][j], node);
                        add_scaled(simd, &mut sums[3], planes[3][j], node);
                    }
                    let found = sums;
                    for (sum, &(_, i)) in found.iter().zip(four) {
                        add(&mut self.out[usize::from(i)], sum);
                    }
                }
            }
        }
    }
}
