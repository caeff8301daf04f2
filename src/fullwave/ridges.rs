//! The edges at which the field is not smooth.

use std::f64::consts::FRAC_PI_2;

use super::mesh::Mesh;
use super::scene::{Scene, Sheet};
use super::settings::{Level, Steep};
use crate::structure::Shape;
use crate::structure::curve::{Curve, distance_to};
use crate::structure::solid::{Dielectric, Item};

/// The usual [`Ridge::spread`].
const SPREAD: f64 = 80.0;
/// A step in permittivity by less than this factor hardly bends the field at its edge.
const CONTRAST: f64 = 5.0;

/// A level edge, of metal or dielectric.
pub(super) struct Ridge {
    pub curves: Vec<Curve>,
    pub height: f64,
    /// The distance over which its field dies away.
    pub reach: f64,
    /// Its field's amplitude, that of a track being 1.
    pub strength: f64,
    /// How far a steep function beside it is felt, over the least distance that it resolves.
    pub spread: f64,
    /// The mesh edges on it, if it is of metal and so gets steep functions.
    pub edges: Vec<usize>,
    pub steep: Steep,
}

/// Those of some edges that lie on a straight side of the copper, a quarter of a wavelength long or more.
fn long_sides(scene: &Scene, mesh: &Mesh, wavenumber: f64, edges: &[usize]) -> Vec<usize> {
    let quarter = FRAC_PI_2 / (wavenumber * scene.structure.substrate.permittivity.sqrt());
    let sides = scene.structure.copper.iter().flat_map(Shape::edges);
    let sides: Vec<Curve> = sides.filter(|side| side.sweep == 0.0 && side.length() >= quarter).collect();
    let on_one = |&edge: &usize| distance_to(&sides, mesh.curve(edge).at(0.5)) < 2.0 * scene.snap;
    edges.iter().copied().filter(on_one).collect()
}

/// The first is the outline of the copper.
pub(super) fn ridges(scene: &Scene, mesh: &Mesh, wavenumber: f64, level: &Level) -> Vec<Ridge> {
    let parting = |inside: &dyn Fn(usize) -> bool| -> Vec<usize> {
        let parts = |sides: &[usize]| matches!(*sides, [a, b] if inside(a) != inside(b));
        (0..mesh.edges.len()).filter(|&edge| parts(&mesh.edges[edge].sides)).collect()
    };
    let curves = |edges: &[usize]| edges.iter().map(|&edge| mesh.curve(edge)).collect();
    let ridge = |edges: Vec<usize>, height, reach, strength| Ridge {
        curves: curves(&edges),
        height,
        reach,
        strength,
        spread: SPREAD,
        steep: level.steep,
        edges,
    };
    let copper = parting(&|t| mesh.regions[t].sheet == Sheet::Copper);
    let gaps = parting(&|t| matches!(mesh.regions[t].sheet, Sheet::Gap(_)));
    let long = long_sides(scene, mesh, wavenumber, &copper);
    let mut ridges =
        vec![ridge(copper, scene.board, scene.board, 1.0), ridge(gaps, scene.board, scene.board, 0.5)];
    if !long.is_empty() {
        // The triangles beside a long track are the largest that touch copper, so its field reaches far across them.
        ridges.push(Ridge {
            spread: 400.0,
            steep: level.beside_lines,
            ..ridge(long, scene.board, 2.0 * scene.board, 1.0)
        });
    }
    for (index, solid) in scene.solids.iter().enumerate() {
        let (rim, reach) =
            (parting(&|t| mesh.regions[t].solids.contains(&index)), solid.footprint.breadth() / 4.0);
        if let Item::Via(_) = solid.item {
            ridges.push(Ridge { edges: Vec::new(), ..ridge(rim, scene.board / 2.0, scene.board, 1.0) });
            continue;
        }
        for z in [solid.bottom, solid.top] {
            // Four quarters meet at an edge, and the field is singular where one of them stands out from the rest.
            let those = |stands_out: &dyn Fn(&[Option<Dielectric>]) -> bool| -> Vec<usize> {
                let sides = |edge: usize| {
                    mesh.edges[edge].sides.iter().map(|&t| scene.either_side(&mesh.regions[t], z))
                };
                rim.iter()
                    .copied()
                    .filter(|&edge| stands_out(&sides(edge).flatten().collect::<Vec<_>>()))
                    .collect()
            };
            let metal = those(&|quarters| quarters.iter().filter(|fill| fill.is_none()).count() == 1);
            let ceramic = those(&|quarters| {
                let values: Vec<f64> = quarters.iter().flatten().map(|fill| fill.permittivity).collect();
                let least = values.iter().copied().fold(f64::INFINITY, f64::min);
                values.len() == 4 && values.iter().filter(|&&value| value > CONTRAST * least).count() % 2 == 1
            });
            if !metal.is_empty() {
                ridges.push(ridge(metal, z, reach, 0.7));
            }
            let ceramic = if let Item::Puck(_) = solid.item { rim.clone() } else { ceramic };
            if !ceramic.is_empty() && !matches!(solid.item, Item::Spacer(_)) {
                ridges.push(Ridge { edges: Vec::new(), ..ridge(ceramic, z, reach, 0.15) });
            }
        }
    }
    ridges
}
