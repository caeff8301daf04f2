//! The discrete problem: (K − k² M) e = −jkη J, with K and M held prism by prism.

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::dense::{gram, inner};
use super::element::{Element, Part};
use super::lanes::{LANES, Operator, add, map_columns};
use super::loads::{Loads, Share};
use super::loss::{Prism, Sink};
use super::mesh::Mesh;
use super::mirror::Wall;
use super::scene::Scene;
use super::space::Space;
use super::term::Term;
use crate::structure::curve::Curve;

/// A matrix of the problem.
#[derive(Debug, Clone, Copy)]
pub(super) enum Form {
    /// K: ∫ curl a · curl b.
    Stiffness,
    /// M: ∫ ε a · b.
    Mass,
    Loss(Sink),
}

pub(super) struct Cell {
    pub element: Element,
    stiffness: Vec<Term>,
    mass: Vec<Term>,
    losses: [Vec<Term>; Sink::ALL.len()],
}

impl Cell {
    pub fn terms(&self, form: Form) -> &[Term] {
        match form {
            Form::Stiffness => &self.stiffness,
            Form::Mass => &self.mass,
            Form::Loss(sink) => &self.losses[sink as usize],
        }
    }
}

pub(super) struct Assembly {
    /// One for each triangle.
    pub cells: Vec<Cell>,
    pub loads: Loads,
    pub unknowns: usize,
    /// How many of the last unknowns lie in the mirror plane.
    pub on_mirror: usize,
    /// One problem is solved for each.
    pub walls: &'static [Wall],
}

impl Assembly {
    pub fn new(scene: &Scene, mesh: &Mesh, space: &Space, outline: &[Curve], wavenumber: f64) -> Self {
        let build = |(index, nodes): (usize, Vec<_>)| {
            let element = Element::new(scene, mesh, space, index, &nodes);
            let table = element.table(&element.rule(0), |frame| frame.jacobian().abs());
            let [vectors, scalars, curls] = [&table.vectors, &table.scalars, &table.curls].map(gram);
            let stiffness = element.terms([(Part::Curl, &vectors), (Part::Flat, &curls)], |_| 1.0);
            let mass =
                element.terms([(Part::Flat, &vectors), (Part::Upright, &scalars)], |h| h.fill.permittivity);
            let planes = [&vectors, &scalars];
            let prism =
                Prism { scene, mesh, index, element: &element, table: &table, planes, outline, wavenumber };
            let losses = Sink::ALL.map(|sink| prism.terms(sink));
            let shares = Share::all(scene, &element, &table, mesh.centroid(index));
            (Cell { element, stiffness, mass, losses }, shares)
        };
        let (cells, shares): (Vec<Cell>, Vec<_>) =
            space.by_triangle(mesh.triangles.len()).into_par_iter().enumerate().map(build).unzip();
        Self {
            loads: Loads::new(scene, cells.iter().map(|cell| &cell.element).zip(&shares)),
            cells,
            unknowns: space.unknowns(),
            on_mirror: space.nodes.iter().filter(|node| node.on_mirror).map(|node| node.profiles.len()).sum(),
            walls: if scene.mirrored { &[Wall::Magnetic, Wall::Electric] } else { &[Wall::Magnetic] },
        }
    }

    pub fn has(&self, form: Form) -> bool {
        self.cells.iter().any(|cell| !cell.terms(form).is_empty())
    }

    pub fn apply(&self, form: Form, vectors: MatRef<f64>) -> Mat<f64> {
        map_columns(&(self, form), vectors)
    }

    /// vᵀ A v. It takes a few columns at a time, since the images of them all would be as large as the factors.
    pub fn project(&self, form: Form, vectors: MatRef<f64>) -> Mat<f64> {
        let (size, chunks) = (vectors.ncols(), vectors.par_col_chunks(LANES).enumerate());
        let below = |(index, some): (usize, MatRef<f64>)| {
            inner(vectors.get(.., index * LANES..), self.apply(form, some).as_ref())
        };
        let strips: Vec<Mat<f64>> = chunks.map(below).collect();
        let lower = |i: usize, j: usize| strips[j / LANES][(i - j + j % LANES, j % LANES)];
        Mat::from_fn(size, size, |i, j| lower(i.max(j), i.min(j)))
    }
}

impl Operator for (&Assembly, Form) {
    fn map<const W: usize>(&self, rows: Vec<[f64; W]>, _: usize) -> Vec<[f64; W]> {
        let (assembly, form) = *self;
        let cells: Vec<&Cell> = assembly.cells.iter().filter(|cell| !cell.terms(form).is_empty()).collect();
        let mut out = vec![[0.0; W]; rows.len()];
        // A few cells at a time stay in the cache.
        for batch in cells.chunks(48) {
            let product = |cell: &&Cell| {
                let own: Vec<_> = cell.element.unknowns.iter().map(|u| rows[u.global as usize]).collect();
                cell.element.apply(cell.terms(form), &own)
            };
            for (cell, part) in batch.iter().zip(batch.par_iter().map(product).collect::<Vec<_>>()) {
                cell.element
                    .unknowns
                    .iter()
                    .zip(&part)
                    .for_each(|(u, row)| add(&mut out[u.global as usize], row));
            }
        }
        out
    }
}
