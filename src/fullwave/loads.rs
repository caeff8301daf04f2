//! The currents that drive the field: one across each gap, and one that circles in each puck.

use faer::Mat;

use super::element::{Element, Table};
use super::mirror::{Wall, image, reflect};
use super::scene::{Scene, Sheet};
use crate::structure::Footprint;
use crate::structure::curve::{Xy, xy};
use crate::structure::solid::Item;

/// One current's overlap with the unknowns of one prism.
pub(super) struct Share {
    /// The gaps come first, and then the pucks.
    column: usize,
    /// Whether the current flows in the prism's mirror image.
    imaged: bool,
    values: Vec<f64>,
    /// Its part in the square of the column's norm, if that is to be made 1.
    energy: f64,
}

impl Share {
    /// All those of a prism, which holds a point.
    pub fn all(scene: &Scene, element: &Element, table: &Table, point: Xy) -> Vec<Self> {
        let (gaps, length): (Vec<_>, _) = (scene.structure.gaps().collect(), scene.structure.housing.length);
        let mut shares = Vec::new();
        for imaged in [false, true].into_iter().take(1 + usize::from(scene.mirrored)) {
            let place = |p: Xy| if imaged { image(p, length) } else { p };
            let turn = |current: Xy| if imaged { reflect(current) } else { current };
            let region = scene.over(place(point));
            if let Sheet::Gap(gap) = region.sheet {
                let values =
                    element.load(table, |p| turn(gaps[gap].unit_current(place(p))), &[(scene.board, 1.0)]);
                shares.push(Self { column: gap, imaged, values, energy: 0.0 });
            }
            for solid in region.solids.iter().map(|&i| &scene.solids[i]) {
                let (Item::Puck(puck), &Footprint::Circle { at, .. }) = (solid.item, &solid.footprint) else {
                    continue;
                };
                let is_own =
                    |z: f64| scene.holder(&region, z).is_some_and(|holder| holder.item == solid.item);
                let inside = || element.heights.iter().filter(|h| is_own(h.z));
                let weights: Vec<_> =
                    inside().map(|h| (h.z, h.weight * h.fill.permittivity.sqrt())).collect();
                let points = table.frames.iter().zip(&table.roots);
                let moment: f64 =
                    points.map(|(f, root)| root * root * (place(f.point) - xy(at)).norm_sqr()).sum();
                shares.push(Self {
                    column: gaps.len() + puck,
                    imaged,
                    values: element.load(table, |p| turn((place(p) - xy(at)) * Xy::I), &weights),
                    energy: moment * inside().map(|h| h.weight).sum::<f64>(),
                });
            }
        }
        shares
    }
}

/// For each gap, its voltage, which is also the load of 1 A across it. For each puck, the overlap with an azimuthal
/// field of unit energy that rises with the radius inside the ceramic.
pub(super) struct Loads {
    pub gaps: usize,
    columns: usize,
    mirrored: bool,
    /// The row and the column of each entry, whether it is of the mirror image, and its value.
    entries: Vec<(u32, u32, bool, f64)>,
}

impl Loads {
    pub fn new<'a>(
        scene: &Scene,
        prisms: impl Iterator<Item = (&'a Element, &'a Vec<Share>)> + Clone,
    ) -> Self {
        let gaps = scene.structure.gaps().count();
        let mut energies = vec![0.0; gaps + scene.structure.pucks.len()];
        prisms.clone().flat_map(|prism| prism.1).for_each(|share| energies[share.column] += share.energy);
        let mut entries = Vec::new();
        for (element, share) in prisms.flat_map(|(element, shares)| shares.iter().map(move |s| (element, s)))
        {
            let norm = Some(energies[share.column]).filter(|&energy| energy > 0.0).map_or(1.0, f64::sqrt);
            let values = element.unknowns.iter().zip(&share.values).filter(|(_, value)| **value != 0.0);
            entries
                .extend(values.map(|(u, value)| (u.global, share.column as u32, share.imaged, value / norm)));
        }
        Self { gaps, columns: energies.len(), mirrored: scene.mirrored, entries }
    }

    /// A column for each, as the fields that see a wall feel it. Each half holds half of a field's energy.
    pub fn columns(&self, unknowns: usize, wall: Wall) -> Mat<f64> {
        let (mut out, half) =
            (Mat::zeros(unknowns, self.columns), if self.mirrored { 0.5f64.sqrt() } else { 1.0 });
        for &(row, column, imaged, value) in &self.entries {
            out[(row as usize, column as usize)] += half * value * if imaged { wall.sign() } else { 1.0 };
        }
        out
    }

    /// Those of the columns that are neither zero nor the twin of an earlier one.
    pub fn distinct(&self, columns: &Mat<f64>) -> Vec<usize> {
        let mut sizes = vec![0.0; self.columns];
        self.entries.iter().for_each(|&(_, column, _, value)| sizes[column as usize] += value * value);
        let squares = super::dense::inner(columns.as_ref(), columns.as_ref());
        let is_twin = |i: usize, j: usize| squares[(i, j)].powi(2) > 0.99 * squares[(i, i)] * squares[(j, j)];
        let is_felt = |j: usize| squares[(j, j)] > 1e-6 * sizes[j];
        (0..self.columns).filter(|&j| is_felt(j) && !(0..j).any(|i| is_felt(i) && is_twin(i, j))).collect()
    }
}
