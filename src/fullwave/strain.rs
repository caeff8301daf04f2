//! The change in K and M when the mesh moves.
//!
//! With Σ = ∇u + ∇uᵀ − (∇·u) I for a motion u, and fields that are carried along as edge elements are,
//!
//! ```text
//! dK(a, b) = ∫ curl a · Σ curl b        dM(a, b) = ∫ a · (dε − ε Σ) b
//! ```

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use super::assembly::{Cell, Form};
use super::dense::{add_product, eigen, product, set_product};
use super::dual::Dual;
use super::element::{Element, Part, Table};
use super::lanes::{Operator, map_columns};
use super::mirror::{Wall, image};
use super::motion::Motion;
use super::quadrature::Rule;
use super::{Solution, wavenumber_at_ghz};
use crate::Result;
use crate::structure::curve::Xy;

/// In one prism, a combination of fields with less than this share of the strongest one's energy is left out.
const NEGLIGIBLE: f64 = 3e-6;
/// A slope needs fewer points each way than K and M do.
const FEWER_POINTS: usize = 2;

/// The prisms that one thread takes at a time.
const BATCH: usize = 4;

/// dK and dM between some fields, for each motion.
pub(super) fn forms(
    solution: &Solution,
    fields: MatRef<f64>,
    walls: &[Wall],
    motions: &[Motion],
) -> Result<Vec<[Mat<f64>; 2]>> {
    let zeros = || vec![[(); 2].map(|()| Mat::<f64>::zeros(walls.len(), walls.len())); motions.len()];
    let numbers: Vec<usize> =
        (0..solution.cells.len()).filter(|&i| !solution.cells[i].element.unknowns.is_empty()).collect();
    let some = |batch: &[usize]| {
        let mut sums = zeros();
        for &index in batch {
            Prism::new(solution, index, fields)?.add(motions, walls, &mut sums);
        }
        Ok(sums)
    };
    let mut sums = zeros();
    // Batches of a fixed size keep the sums the same for any number of threads, and a few at a time keep them small.
    for wave in numbers.chunks(16 * BATCH) {
        for part in wave.par_chunks(BATCH).map(some).collect::<Result<Vec<_>>>()? {
            sums.iter_mut().flatten().zip(part.iter().flatten()).for_each(|(sum, part)| *sum += part);
        }
    }
    Ok(sums)
}

/// K + k² M on one prism.
struct Energy<'a>(&'a Cell, f64);

impl Operator for Energy<'_> {
    fn map<const W: usize>(&self, rows: Vec<[f64; W]>, _: usize) -> Vec<[f64; W]> {
        let [stiffness, mass] =
            [Form::Stiffness, Form::Mass].map(|form| self.0.element.apply(self.0.terms(form), &rows));
        stiffness.iter().zip(mass).map(|(k, m)| std::array::from_fn(|i| k[i] + self.1 * m[i])).collect()
    }
}

/// One prism, with the few fields that differ in it sampled at its quadrature points.
struct Prism<'a> {
    solution: &'a Solution,
    index: usize,
    /// Each column holds one of those fields in terms of all.
    local: Mat<f64>,
    /// Their curls and then themselves. A column holds x at every point, then y, then z, times the roots of the weights.
    samples: [Mat<f64>; 2],
    /// At each point in plan, the value and the gradient of the quadratic function of each node.
    shapes: Vec<[(f64, Xy); 6]>,
}

impl<'a> Prism<'a> {
    fn new(solution: &'a Solution, index: usize, fields: MatRef<f64>) -> Result<Self> {
        let (cell, k) = (&solution.cells[index], wavenumber_at_ghz(solution.settings.near));
        let element = &cell.element;
        let own = Mat::from_fn(element.unknowns.len(), fields.ncols(), |i, j| {
            fields[(element.unknowns[i].global as usize, j)]
        });
        let energy = product(own.transpose(), map_columns(&Energy(cell, k * k), own.as_ref()).as_ref());
        let (values, vectors) = eigen(energy.as_ref())?;
        let dropped = values.partition_point(|value| *value <= NEGLIGIBLE * values[values.len() - 1]);
        let local = vectors.subcols(dropped, values.len() - dropped).to_owned();
        let rule = element.rule(FEWER_POINTS);
        let table = element.table(&rule, |frame| frame.jacobian().abs());
        let samples = samples(element, &table, product(own.as_ref(), local.as_ref()).as_ref());
        Ok(Self { solution, index, local, samples, shapes: shapes(&rule, &table) })
    }

    fn add(&self, motions: &[Motion], walls: &[Wall], sums: &mut [[Mat<f64>; 2]]) {
        let mut strained = self.samples[0].clone();
        for (motion, sums) in motions.iter().zip(sums) {
            let halves: Vec<_> = (0..motion.halves.len()).map(|half| self.change(motion, half)).collect();
            let mut forms = None;
            for (half, change) in halves.iter().enumerate() {
                if half == 0 || !change.is_like(&halves[0]) {
                    forms = change.is_felt().then(|| self.forms(change, &mut strained));
                }
                let sign = |i: usize| if half == 0 { 1.0 } else { walls[i].sign() };
                let local =
                    Mat::from_fn(walls.len(), self.local.ncols(), |i, j| self.local[(i, j)] * sign(i));
                for (sum, form) in sums.iter_mut().zip(forms.iter().flatten()) {
                    let left = product(local.as_ref(), Mat::as_ref(form));
                    add_product(sum.as_mut(), left.as_ref(), local.transpose(), 1.0 / halves.len() as f64);
                }
            }
        }
    }

    fn change(&self, motion: &Motion, half: usize) -> Change {
        let (scene, mesh) = (&self.solution.scene, &self.solution.mesh);
        let (triangle, levels) = (&mesh.triangles[self.index], scene.levels.len());
        let node =
            |i: usize| if i < 3 { triangle.corners[i] } else { mesh.points.len() + triangle.edges[i - 3] };
        let centre = mesh.centroid(self.index);
        let region =
            scene.over(if half == 0 { centre } else { image(centre, scene.structure.housing.length) });
        let permittivity = |z: f64| match region.solids.iter().rev().find(|&&i| scene.solids[i].spans(z)) {
            Some(&solid) => motion.permittivities[solid],
            None if z < scene.board => motion.permittivities[scene.solids.len()],
            None => 0.0,
        };
        Change {
            nodes: (0..levels)
                .map(|level| std::array::from_fn(|i| motion.halves[half][node(i) * levels + level]))
                .collect(),
            permittivities: self.solution.cells[self.index]
                .element
                .heights
                .iter()
                .map(|h| permittivity(h.z))
                .collect(),
        }
    }

    /// dK and dM between the prism's own fields. `strained` is room to work in.
    fn forms(&self, change: &Change, strained: &mut Mat<f64>) -> [Mat<f64>; 2] {
        let (levels, heights) =
            (&self.solution.scene.levels, &self.solution.cells[self.index].element.heights);
        let (points, all) = (self.shapes.len(), self.shapes.len() * heights.len());
        // Each component of the motion, and its gradient in plan, at each level and point.
        let at = |nodes: &[[f64; 3]; 6], shape: &[(f64, Xy); 6]| {
            let term = |sum: (f64, Xy), i: usize, axis: usize| {
                (sum.0 + shape[i].0 * nodes[i][axis], sum.1 + shape[i].1 * nodes[i][axis])
            };
            [0, 1, 2].map(|axis| (0..6).fold((0.0, Xy::ZERO), |sum, i| term(sum, i, axis)))
        };
        let planes: Vec<Vec<_>> =
            change.nodes.iter().map(|nodes| self.shapes.iter().map(|s| at(nodes, s)).collect()).collect();
        // xx, yy, zz, xy, xz and yz.
        let mut sigma = [(); 6].map(|()| Vec::with_capacity(all));
        for height in heights {
            let above = levels.partition_point(|&level| level < height.z).clamp(1, levels.len() - 1);
            let thickness = levels[above] - levels[above - 1];
            let share = (height.z - levels[above - 1]) / thickness;
            for (low, high) in planes[above - 1].iter().zip(&planes[above]) {
                let [x, y, z] = [0, 1, 2]
                    .map(|i| (low[i].1 + (high[i].1 - low[i].1) * share, (high[i].0 - low[i].0) / thickness));
                let (xx, yy, zz) = (x.0.re, y.0.im, z.1);
                let entries =
                    [xx - yy - zz, yy - xx - zz, zz - xx - yy, x.0.im + y.0.re, x.1 + z.0.re, y.1 + z.0.im];
                sigma.iter_mut().zip(entries).for_each(|(list, entry)| list.push(entry));
            }
        }
        let mut form = |samples: &Mat<f64>, sigma: &[Vec<f64>; 6]| {
            for field in 0..samples.ncols() {
                let column = samples.col_as_slice(field);
                let [x, y, z] = [0, 1, 2].map(|axis| &column[axis * all..][..all]);
                let rows = [[0, 3, 4], [3, 1, 5], [4, 5, 2]].map(|row| row.map(|entry| &sigma[entry][..all]));
                for (out, [a, b, c]) in strained.col_as_slice_mut(field).chunks_mut(all).zip(rows) {
                    let out = &mut out[..all];
                    (0..all).for_each(|i| out[i] = a[i] * x[i] + b[i] * y[i] + c[i] * z[i]);
                }
            }
            product(samples.transpose(), strained.as_ref())
        };
        let stiffness = form(&self.samples[0], &sigma);
        for (entry, list) in sigma.iter_mut().enumerate() {
            for ((layer, height), &rise) in list.chunks_mut(points).zip(heights).zip(&change.permittivities) {
                let rise = if entry < 3 { rise } else { 0.0 };
                layer.iter_mut().for_each(|value| *value = rise - height.fill.permittivity * *value);
            }
        }
        [stiffness, form(&self.samples[1], &sigma)]
    }
}

/// What a motion does to one prism.
struct Change {
    /// At each level, the motion of its corners and then of the middles of its sides.
    nodes: Vec<[[f64; 3]; 6]>,
    /// The rise at each of its heights.
    permittivities: Vec<f64>,
}

impl Change {
    /// Rounding leaves differences of about this many millimetres.
    const ROUNDING: f64 = 1e-11;

    /// Whether it is more than a translation.
    fn is_felt(&self) -> bool {
        let differs =
            |node: &[f64; 3]| (0..3).any(|axis| (node[axis] - self.nodes[0][0][axis]).abs() > Self::ROUNDING);
        self.nodes.iter().flatten().any(differs) || self.permittivities.iter().any(|&rise| rise != 0.0)
    }

    fn is_like(&self, other: &Self) -> bool {
        let pairs = self.nodes.iter().flatten().flatten().zip(other.nodes.iter().flatten().flatten());
        let (apart, size) =
            pairs.fold((0.0, 0.0), |(apart, size), (a, b)| (apart + (a - b).abs(), size + a.abs()));
        apart <= 1e-4 * size && self.permittivities == other.permittivities
    }
}

fn shapes(rule: &Rule, table: &Table) -> Vec<[(f64, Xy); 6]> {
    let at = |((at, _), frame): (&([f64; 2], f64), &super::mesh::Frame)| {
        let lambda = Dual::barycentric(*at);
        std::array::from_fn(|i| {
            let f = if i < 3 {
                lambda[i] * (lambda[i] * 2.0 + -1.0)
            } else {
                lambda[i - 3] * lambda[(i - 2) % 3] * 4.0
            };
            (f.value, frame.vector(f.slope))
        })
    };
    rule.iter().zip(&table.frames).map(at).collect()
}

/// See [`Prism::samples`]. `fields` has a row for each of the element's unknowns.
fn samples(element: &Element, table: &Table, fields: MatRef<f64>) -> [Mat<f64>; 2] {
    let (points, nodes, heights) = (table.frames.len(), element.planars.len(), element.heights.len());
    let depths = [Part::Flat, Part::Upright, Part::Curl]
        .map(|part| element.depth(part, element.heights.iter().map(|h| (h.z, h.weight))));
    let [along_x, along_y] =
        [0, 1].map(|axis| Mat::from_fn(points, nodes, |i, j| table.vectors[(2 * i + axis, j)]));
    let against_y = -&along_y;
    let mut out = [(); 2].map(|()| Mat::zeros(3 * points * heights, fields.ncols()));
    for (j, field) in fields.col_iter().enumerate() {
        let mut spread = Mat::zeros(nodes, element.profiles.len());
        element
            .unknowns
            .iter()
            .zip(field.iter())
            .for_each(|(u, x)| spread[(u.node.into(), u.profile.into())] = *x);
        let [flat, upright, curl] =
            depths.each_ref().map(|depth| product(spread.as_ref(), depth.transpose()));
        let parts = [
            [(&against_y, &curl), (&along_x, &curl), (&table.curls, &flat)],
            [(&along_x, &flat), (&along_y, &flat), (&table.scalars, &upright)],
        ];
        for (out, parts) in out.iter_mut().zip(parts) {
            for (block, (plane, depth)) in out.col_as_slice_mut(j).chunks_mut(points * heights).zip(parts) {
                set_product(
                    MatMut::from_column_major_slice_mut(block, points, heights),
                    plane.as_ref(),
                    depth.as_ref(),
                );
            }
        }
    }
    out
}
