use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::fullwave::quadrature;
use crate::structure::Geometry;

/// Nothing, a rounding error, a sliver or a fair gap, of either sign.
fn offset() -> impl Strategy<Value = f64> {
    prop_oneof![
        Just(0.0),
        (-5.0..0.0, any::<bool>()).prop_map(|(e, up)| 10f64.powf(e) * if up { 1.0 } else { -1.0 })
    ]
}

/// A fold counts three times, so folded triangles add up to more than the floor.
fn area(mesh: &Mesh, triangle: usize) -> f64 {
    let patch = mesh.patch(triangle);
    quadrature::triangle(6).iter().map(|&(at, weight)| weight * patch.frame(at).jacobian().abs()).sum()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// An arc along the puck's rim, a line that grazes it, and a screw and a via that graze or match other circles.
    #[test]
    fn grazing_outlines_give_a_mesh_that_covers_each_region_once(
        [rim, graze, screw, aside, via] in [offset(), offset(), offset(), offset(), offset()],
        (from, turn) in (0.0..360.0, 20.0..340.0),
        small_screw in any::<bool>(),
    ) {
        let (radius, line, screw) = (7.0 + rim, 5.5 + graze, if small_screw { 6.0 } else { 16.0 } + screw);
        let text = format!(
            "housing: {{length: 32, width: 30, height: 16}}
substrate: {{thickness: 0.8, permittivity: 3}}
pucks: [{{x: 16, y: 15, diameter: 16, height: 7, permittivity: 38, spacer: {{diameter: 6, height: 1, permittivity: 2}}}}]
screws: [{{x: {}, y: 15, diameter: {screw}, depth: 3}}]
vias: [{{x: 4, y: {}, diameter: 0.6}}]
copper:
- arc: {{centre: [16, 15], radius: {radius}, from: {from}, to: {}, width: 2}}
- line: {{from: [0, {line}], to: [28, {line}], width: 3}}",
            16.0 + aside, line + 1.2 + via, from + turn
        );
        let scene = Scene::new(&Geometry::from_yaml(text.as_bytes()).unwrap());
        let mesh = Mesh::new(&scene, 0.07, 1.0).unwrap();
        let area = |t: usize| area(&mesh, t);
        let all = 0..mesh.triangles.len();
        prop_assert!(all.len() < 1000, "{} triangles", all.len());
        prop_assert!((all.clone().map(area).sum::<f64>() / (32.0 * 30.0) - 1.0).abs() < 1e-6);
        for (index, solid) in scene.solids.iter().enumerate() {
            let covered: f64 = all.clone().filter(|&t| mesh.regions[t].solids.contains(&index)).map(area).sum();
            let moved = (covered - solid.footprint.area()).abs() / (PI * solid.footprint.breadth());
            prop_assert!(moved < 2.0 * scene.snap, "the rim of {} moved by {moved} mm", solid.item);
        }
    }
}

/// The edges from the pad's corners must bend round the loop, and their middles fall inside its long rim.
#[test]
fn a_pad_just_outside_a_loop_leaves_no_fold() {
    for (radius, from, pad) in [(6.96, 223.0, 29.66), (6.51, 225.9, 29.25), (6.9, 222.6, 29.56)] {
        let text = format!(
            "housing: {{length: 120, width: 44.5, height: 28}}
substrate: {{thickness: 1.575, permittivity: 2.2}}
pucks: [{{x: 60, y: 22, diameter: 28.7, height: 12.6, permittivity: 38, spacer: {{diameter: 9.57, height: 1.58, permittivity: 2}}}}]
screws: [{{x: 60, y: 22, diameter: 25.3, depth: 3}}]
vias: [{{x: 57, y: 16, diameter: 0.3}}, {{x: 63, y: 16, diameter: 0.3}}]
copper:
- arc: {{centre: [60, 22], radius: {radius}, from: {from}, to: {:.1}, width: 0.93}}
- line: {{from: [60, {:.2}], to: [60, {:.2}], width: 0.25}}
- line: {{from: [60, {pad}], to: [60, {:.2}], width: 0.64}}
- line: {{from: [60, {:.2}], to: [60, {:.2}], width: 0.64}}",
            180.0 - from, 22.0 + radius, pad + 0.27, pad + 0.54, pad + 1.02, pad + 1.56
        );
        let scene = Scene::new(&Geometry::from_yaml(text.as_bytes()).unwrap());
        let mesh = Mesh::new(&scene, 1.25 / 28.7, 1.2).unwrap();
        let covered: f64 = (0..mesh.triangles.len()).map(|t| area(&mesh, t)).sum();
        assert!((covered / (60.0 * 44.5) - 1.0).abs() < 1e-6, "{covered} mm² of the mirrored half");
    }
}
