//! Piecewise cubics on a line, and the banded algebra of their products.

use crate::numeric::GAUSS;

/// The unknowns that one cell touches.
pub(super) const SPAN: usize = 4;

/// The integrals over one cell of each pair of its functions.
pub(super) type Block = [[f64; SPAN]; SPAN];

/// Cells between rising edges. Cell `c` has the unknowns `3c` to `3c + 3`: the value at each end, with two
/// bubbles between.
#[derive(Debug, Clone)]
pub(super) struct Axis(pub Vec<f64>);

impl Axis {
    /// An axis with an edge at each `firm` point, and at each `loose` one that is not close to another.
    /// No cell is longer than `longest(x)` at its middle.
    pub fn new(firm: &[f64], loose: &[f64], apart: f64, longest: impl Fn(f64) -> f64) -> Self {
        let mut points = firm.to_vec();
        let [start, end] = crate::numeric::extremes(firm.iter().copied());
        for &point in loose {
            if point > start && point < end && points.iter().all(|other| (other - point).abs() > apart) {
                points.push(point);
            }
        }
        points.sort_by(f64::total_cmp);
        points.dedup_by(|a, b| *a - *b < 1e-6 * (end - start));
        let mut edges = vec![start];
        for pair in points.windows(2) {
            let length = pair[1] - pair[0];
            let cells = (length / longest(pair[0] + length / 2.0)).ceil().clamp(1.0, 6.0);
            edges.extend((1..=cells as usize).map(|i| pair[0] + length * i as f64 / cells));
        }
        Self(edges)
    }

    pub fn cells(&self) -> usize {
        self.0.len() - 1
    }

    pub fn unknowns(&self) -> usize {
        3 * self.cells() + 1
    }

    pub fn middle(&self, cell: usize) -> f64 {
        (self.0[cell] + self.0[cell + 1]) / 2.0
    }

    /// The cell that holds a point, or the nearest.
    pub fn locate(&self, x: f64) -> usize {
        self.0.partition_point(|&edge| edge <= x).clamp(1, self.cells()) - 1
    }

    /// The values and the slopes of a cell's functions.
    pub fn shapes(&self, cell: usize, x: f64) -> ([f64; SPAN], [f64; SPAN]) {
        let length = self.0[cell + 1] - self.0[cell];
        let t = (x - self.0[cell]) / length;
        let (bubble, odd) = (t * (1.0 - t), 1.0 - 2.0 * t);
        ([1.0 - t, bubble, bubble * odd, t], [-1.0, odd, 1.0 - 6.0 * bubble, 1.0].map(|slope| slope / length))
    }

    /// The Gauss points of a cell, with their weights.
    pub fn points(&self, cell: usize) -> [(f64, f64); 5] {
        let length = self.0[cell + 1] - self.0[cell];
        GAUSS.map(|(t, weight)| (self.0[cell] + t * length, weight * length))
    }

    /// For each cell, the integrals of products of `term(x, value, slope)`.
    pub fn blocks(&self, term: impl Fn(f64, f64, f64) -> f64) -> Vec<Block> {
        let block = |cell| {
            let mut block = Block::default();
            for (x, weight) in self.points(cell) {
                let (values, slopes) = self.shapes(cell, x);
                let terms: [f64; SPAN] = std::array::from_fn(|i| term(x, values[i], slopes[i]));
                for (row, a) in block.iter_mut().zip(terms) {
                    row.iter_mut().zip(terms).for_each(|(sum, b)| *sum += weight * a * b);
                }
            }
            block
        };
        (0..self.cells()).map(block).collect()
    }
}

/// The lower half of a symmetric band matrix, by rows.
#[derive(Clone)]
pub(super) struct Banded {
    /// How far the band reaches from the diagonal.
    reach: usize,
    values: Vec<f64>,
}

impl Banded {
    pub fn new(size: usize, reach: usize) -> Self {
        Self { reach, values: vec![0.0; size * (reach + 1)] }
    }

    fn index(&self, row: usize, column: usize) -> usize {
        (row + 1) * self.reach + column
    }

    fn first(&self, row: usize) -> usize {
        row.saturating_sub(self.reach)
    }

    /// A row between two columns, the last excluded.
    fn row(&self, row: usize, from: usize, to: usize) -> &[f64] {
        &self.values[self.index(row, from)..self.index(row, to)]
    }

    /// `column` is at most `row`.
    pub fn entry(&mut self, row: usize, column: usize) -> &mut f64 {
        let index = self.index(row, column);
        &mut self.values[index]
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for i in 0..x.len() {
            let first = self.first(i);
            product[i] = dot(self.row(i, first, i + 1), &x[first..]);
            product[first..i].iter_mut().zip(self.row(i, first, i)).for_each(|(sum, a)| *sum += a * x[i]);
        }
        product
    }

    /// The Cholesky factor of a positive definite matrix.
    pub fn factor(mut self) -> Self {
        for i in 0..self.values.len() / (self.reach + 1) {
            let first = self.first(i);
            for j in first..=i {
                let rest = self.values[self.index(i, j)] - dot(self.row(i, first, j), self.row(j, first, j));
                *self.entry(i, j) = if i == j { rest.sqrt() } else { rest / self.values[self.index(j, j)] };
            }
        }
        self
    }

    /// Solves in place with a factor.
    pub fn solve(&self, x: &mut [f64]) {
        for i in 0..x.len() {
            let first = self.first(i);
            x[i] = (x[i] - dot(self.row(i, first, i), &x[first..])) / self.values[self.index(i, i)];
        }
        for i in (0..x.len()).rev() {
            let (first, value) = (self.first(i), x[i] / self.values[self.index(i, i)]);
            x[i] = value;
            x[first..i].iter_mut().zip(self.row(i, first, i)).for_each(|(x, a)| *x -= a * value);
        }
    }
}

/// Four sums run side by side, which the compiler makes one vector of.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
