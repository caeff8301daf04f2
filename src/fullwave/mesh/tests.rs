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
        let rule = quadrature::triangle(6);
        let area = |t: usize| {
            let patch = mesh.patch(t);
            rule.iter().map(|&(at, weight)| weight * patch.frame(at).jacobian().abs()).sum::<f64>()
        };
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
