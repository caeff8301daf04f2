//! The integrals over one prism.
//!
//! A prism's materials change only with z, so each of its matrices is a short sum of Kronecker products of a
//! planar matrix and a vertical one. Only those factors are stored, and no global matrix is ever assembled.

use faer::Mat;

use super::column::Profile;
use super::dense::product;
use super::dual::Dual;
use super::mesh::{Frame, Mesh, Patch};
use super::plane::Planar;
use super::quadrature::{Rule, gauss, graded_triangle, triangle};
use super::scene::Scene;
use super::space::Space;
use super::term::{Product, Term, Unknown};
use crate::structure::curve::Xy;
use crate::structure::solid::Dielectric;

/// A quadrature point in z.
#[derive(Debug, Clone, Copy)]
pub(super) struct Height {
    pub z: f64,
    pub weight: f64,
    pub fill: Dielectric,
}

/// The planar functions at a set of weighted points, each row scaled by the root of its weight.
pub(super) struct Table {
    pub frames: Vec<Frame>,
    pub roots: Vec<f64>,
    /// Two rows for each point.
    pub vectors: Mat<f64>,
    pub scalars: Mat<f64>,
    pub curls: Mat<f64>,
}

/// The functions that live on one prism.
pub(super) struct Element {
    pub patch: Patch,
    pub planars: Vec<Planar>,
    pub profiles: Vec<Profile>,
    /// In increasing order.
    pub unknowns: Vec<Unknown>,
    /// For each profile, the node and the place of each unknown that has it.
    by_profile: Vec<Vec<(u16, u16)>>,
    /// The corners that lie on a metal edge.
    sharp: [bool; 3],
    /// Exact for a product of two profiles, and outside metal.
    pub heights: Vec<Height>,
}

/// The part of a profile that a term integrates.
#[derive(Debug, Clone, Copy)]
pub(super) enum Part {
    Flat,
    Upright,
    /// What multiplies the planar vector in the horizontal curl.
    Curl,
}

impl Element {
    pub fn new(scene: &Scene, mesh: &Mesh, space: &Space, index: usize, nodes: &[(usize, Planar)]) -> Self {
        let order = |a: &Profile, b: &Profile| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
        let mut profiles: Vec<Profile> =
            nodes.iter().flat_map(|&(n, _)| space.nodes[n].profiles.clone()).collect();
        profiles.sort_unstable_by(order);
        profiles.dedup();
        let mut unknowns = Vec::new();
        for (local, node) in nodes.iter().map(|&(n, _)| &space.nodes[n]).enumerate() {
            unknowns.extend(node.profiles.iter().enumerate().map(|(i, profile)| Unknown {
                global: (node.first + i) as u32,
                node: local as u16,
                profile: profiles.partition_point(|other| order(other, profile).is_lt()) as u16,
            }));
        }
        let mut knots: Vec<f64> = profiles.iter().flat_map(|profile| profile.knots()).copied().collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let mut heights = Vec::new();
        for pair in knots.windows(2) {
            let (low, thickness, middle) = (pair[0], pair[1] - pair[0], (pair[0] + pair[1]) / 2.0);
            let Some(fill) = scene.fill(&mesh.regions[index], middle) else { continue };
            let covers = |p: &&Profile| p.knots()[0] < middle && p.knots().iter().any(|&z| z > middle);
            let degree = profiles.iter().filter(covers).map(|p| p.degree()).max().unwrap_or(0);
            let point = |(t, w): (f64, f64)| Height { z: low + t * thickness, weight: w * thickness, fill };
            heights.extend(gauss(degree + 1).into_iter().map(point));
        }
        let planars = nodes.iter().map(|&(_, planar)| planar).collect();
        let mut by_profile = vec![Vec::new(); profiles.len()];
        unknowns.iter().zip(0..).for_each(|(u, i)| by_profile[usize::from(u.profile)].push((u.node, i)));
        let sharp = mesh.triangles[index].corners.map(|corner| !space.sharp_points[corner].is_empty());
        Self { patch: mesh.patch(index), planars, profiles, unknowns, by_profile, sharp, heights }
    }

    /// A rule for products of the element's planar functions, with `fewer` points each way than is exact.
    pub fn rule(&self, fewer: usize) -> Rule {
        let (sharp, scales) = (self.sharp, self.planars.iter().filter_map(|planar| planar.scale()));
        let steepest = scales.fold(0.1, f64::min);
        let degree = self.planars.iter().map(|planar| planar.degree()).max().unwrap_or(1);
        if sharp.contains(&true) {
            graded_triangle((degree + 2 - fewer).max(2), sharp, steepest)
        } else {
            triangle(degree + 3 - fewer)
        }
    }

    /// `measure` turns a point's weight on the reference triangle into a true area or length.
    pub fn table(&self, rule: &Rule, measure: impl Fn(&Frame) -> f64) -> Table {
        let frames: Vec<Frame> = rule.iter().map(|&(at, _)| self.patch.frame(at)).collect();
        let roots: Vec<f64> =
            rule.iter().zip(&frames).map(|((_, w), frame)| (w * measure(frame)).sqrt()).collect();
        let matrix = |rows: usize| Mat::zeros(rows * rule.len(), self.planars.len());
        let (mut vectors, mut scalars, mut curls) = (matrix(2), matrix(1), matrix(1));
        for (row, ((at, _), frame)) in rule.iter().zip(&frames).enumerate() {
            let (lambda, root) = (Dual::barycentric(*at), roots[row]);
            let (axes, turn) = ([[root, 0.0], [0.0, root]].map(|v| frame.vector(v)), root / frame.jacobian());
            for (column, planar) in self.planars.iter().enumerate() {
                let sample = planar.sample(&lambda);
                let vector = axes[0] * sample.vector[0] + axes[1] * sample.vector[1];
                (vectors[(2 * row, column)], vectors[(2 * row + 1, column)]) = (vector.re, vector.im);
                (scalars[(row, column)], curls[(row, column)]) = (sample.scalar * root, sample.curl * turn);
            }
        }
        Table { frames, roots, vectors, scalars, curls }
    }

    /// One row for each height of non-zero weight.
    pub fn depth(&self, part: Part, points: impl IntoIterator<Item = (f64, f64)>) -> Mat<f64> {
        let points: Vec<(f64, f64)> = points.into_iter().filter(|point| point.1 > 0.0).collect();
        Mat::from_fn(points.len(), self.profiles.len(), |row, column| {
            let (profile, (z, weight)) = (self.profiles[column], points[row]);
            match (part, profile.is_upright()) {
                (Part::Flat, false) | (Part::Upright, true) => profile.at(z).0 * weight.sqrt(),
                (Part::Curl, _) => profile.at(z).1 * weight.sqrt(),
                _ => 0.0,
            }
        })
    }

    /// The terms of ∫ weight · a · b, where a and b are the two given parts with their planar matrices.
    pub fn terms(&self, parts: [(Part, &Mat<f64>); 2], weight: impl Fn(&Height) -> f64) -> Vec<Term> {
        let term = |(part, plane): (Part, &Mat<f64>)| {
            let depth = self.depth(part, self.heights.iter().map(|h| (h.z, h.weight * weight(h))));
            (depth.nrows() > 0).then(|| Term::new(plane, &depth))
        };
        parts.into_iter().filter_map(term).collect()
    }

    /// ∫ J · E over the element's unknowns, for a horizontal J that is `current` in plan and `weights` in z.
    pub fn load(&self, table: &Table, current: impl Fn(Xy) -> Xy, weights: &[(f64, f64)]) -> Vec<f64> {
        let currents: Vec<Xy> =
            table.frames.iter().zip(&table.roots).map(|(f, root)| current(f.point) * root).collect();
        let column =
            Mat::from_fn(2 * currents.len(), 1, |i, _| [currents[i / 2].re, currents[i / 2].im][i % 2]);
        let plane = product(table.vectors.transpose(), column.as_ref());
        let vertical = |profile: &Profile| weights.iter().map(|&(z, w)| w * profile.at(z).0).sum();
        let depth: Vec<f64> =
            self.profiles.iter().map(|p| if p.is_upright() { 0.0 } else { vertical(p) }).collect();
        self.unknowns
            .iter()
            .map(|u| plane[(usize::from(u.node), 0)] * depth[usize::from(u.profile)])
            .collect()
    }

    /// Adds a multiple of the lower half of some terms to a matrix that is stored column by column.
    pub fn expand(&self, factor: f64, terms: &[Term], out: &mut [f64]) {
        terms.iter().for_each(|term| term.expand(factor, &self.unknowns, &self.by_profile, out));
    }

    /// The product of a sum of terms and some vectors, which have a row for each of the element's unknowns.
    pub fn apply<const W: usize>(&self, terms: &[Term], rows: &[[f64; W]]) -> Vec<[f64; W]> {
        let mut out = vec![[0.0; W]; rows.len()];
        pulp::Arch::new().dispatch(Product { terms, by_profile: &self.by_profile, rows, out: &mut out });
        out
    }
}
