//! The discrete problem: (K − k² M) e = −jkη J, with K and M held prism by prism.

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::dense::gram;
use super::element::{Element, Part, Term};
use super::loss::{Prism, Sink};
use super::mesh::Mesh;
use super::scene::{Scene, Sheet};
use super::space::Space;
use crate::structure::curve::{Curve, Xy, xy};
use crate::structure::solid::Item;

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
    losses: [Vec<Term>; 6],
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
    pub cells: Vec<Cell>,
    /// A column for each gap: its voltage, or the load of 1 A across it.
    pub gaps: Mat<f64>,
    /// A column for each puck: the overlap with a rigid rotation of unit energy inside the ceramic.
    pub swirls: Mat<f64>,
}

impl Assembly {
    pub fn new(scene: &Scene, mesh: &Mesh, space: &Space, outline: &[Curve], wavenumber: f64) -> Self {
        let shapes: Vec<_> = scene.structure.gaps().collect();
        let build = |(index, nodes): (usize, Vec<_>)| {
            let element = Element::new(scene, mesh, space, index, &nodes);
            let sharp = mesh.triangles[index].corners.map(|corner| !space.sharp_points[corner].is_empty());
            let table = element.table(&element.rule(sharp, space.steepest), |frame| frame.jacobian().abs());
            let [vectors, scalars, curls] = [&table.vectors, &table.scalars, &table.curls].map(gram);
            let stiffness = element.terms([(Part::Curl, &vectors), (Part::Flat, &curls)], |_| 1.0);
            let mass =
                element.terms([(Part::Flat, &vectors), (Part::Upright, &scalars)], |h| h.fill.permittivity);
            let planes = [&vectors, &scalars];
            let prism =
                Prism { scene, mesh, index, element: &element, table: &table, planes, outline, wavenumber };
            let losses = Sink::ALL.map(|sink| prism.terms(sink));

            let mut loads = Vec::new();
            if let Sheet::Gap(gap) = mesh.regions[index].sheet {
                loads.push((
                    gap,
                    element.load(&table, |p| shapes[gap].unit_current(p), &[(scene.board, 1.0)]),
                ));
            }
            for solid in scene.solids_of(&mesh.regions[index]) {
                let (Item::Puck(puck), Some(fill)) = (solid.item, solid.fill) else { continue };
                let energy =
                    std::f64::consts::PI / 32.0 * solid.diameter.powi(4) * (solid.top - solid.bottom);
                let inside = element.heights.iter().filter(|h| solid.bottom < h.z && h.z < solid.top);
                let weights: Vec<_> =
                    inside.map(|h| (h.z, h.weight * (fill.permittivity / energy).sqrt())).collect();
                loads.push((
                    shapes.len() + puck,
                    element.load(&table, |p| (p - xy(solid.at)) * Xy::I, &weights),
                ));
            }
            (Cell { element, stiffness, mass, losses }, loads)
        };
        let (cells, loads): (Vec<Cell>, Vec<_>) =
            space.by_triangle(mesh.triangles.len()).into_par_iter().enumerate().map(build).unzip();
        let [mut gaps, mut swirls] =
            [shapes.len(), scene.structure.pucks.len()].map(|n| Mat::zeros(space.unknowns(), n));
        for (cell, loads) in cells.iter().zip(loads) {
            for (column, values) in loads {
                let target = match column.checked_sub(shapes.len()) {
                    Some(puck) => swirls.col_as_slice_mut(puck),
                    None => gaps.col_as_slice_mut(column),
                };
                cell.element
                    .unknowns
                    .iter()
                    .zip(values)
                    .for_each(|(u, value)| target[u.global as usize] += value);
            }
        }
        Self { cells, gaps, swirls }
    }

    pub fn has(&self, form: Form) -> bool {
        self.cells.iter().any(|cell| !cell.terms(form).is_empty())
    }

    pub fn apply(&self, form: Form, vectors: MatRef<f64>) -> Mat<f64> {
        let mut out = Mat::zeros(vectors.nrows(), vectors.ncols());
        let cells: Vec<&Cell> = self.cells.iter().filter(|cell| !cell.terms(form).is_empty()).collect();
        // A few columns and cells at a time stay in the cache.
        for first in (0..vectors.ncols()).step_by(16) {
            let block = vectors.subcols(first, 16.min(vectors.ncols() - first));
            for batch in cells.chunks(128) {
                let parts: Vec<Vec<f64>> =
                    batch.par_iter().map(|cell| cell.element.apply(cell.terms(form), block)).collect();
                for (cell, part) in batch.iter().zip(parts) {
                    let unknowns = &cell.element.unknowns;
                    for (v, values) in part.chunks(unknowns.len().max(1)).enumerate() {
                        let target = out.col_as_slice_mut(first + v);
                        unknowns.iter().zip(values).for_each(|(u, value)| target[u.global as usize] += value);
                    }
                }
            }
        }
        out
    }
}
