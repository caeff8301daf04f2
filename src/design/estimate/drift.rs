//! What the expansion of the parts round a puck does to its frequency.

use super::frame::Frame;
use crate::spec::Spec;
use crate::topology::{Dimensions, Fittings};
use crate::units::Length;

/// The expansion that is assumed of the spacer and through the laminate, in ppm/K. It is about that of PTFE.
pub(in crate::design) const PLASTIC_EXPANSION: f64 = 100.0;

/// That of a disc's rod, of cross-linked polystyrene.
pub(in crate::design) const ROD_EXPANSION: f64 = 70.0;

/// The change in the logarithm of a puck's frequency for each of some parts, per unit that it expands by.
pub(in crate::design) fn expansions<const N: usize>(
    spec: &Spec,
    dimensions: &Dimensions,
    fittings: &Fittings,
    parts: [fn(&mut Spec, &mut Dimensions, &mut Fittings, f64); N],
) -> [f64; N] {
    const STRAIN: f64 = 0.002;
    let k0 = |spec: &Spec, dimensions: &Dimensions, fittings: &Fittings| {
        let depths = dimensions.stations.iter().map(|station| station.screw_depth);
        Frame::of(spec, dimensions)
            .fitted(fittings)
            .mode(depths.sum::<f64>() / dimensions.stations.len() as f64)
            .k0
    };
    let before = k0(spec, dimensions, fittings);
    parts.map(|expand| {
        let (mut spec, mut dimensions, mut fittings) = (spec.clone(), dimensions.clone(), fittings.clone());
        expand(&mut spec, &mut dimensions, &mut fittings, STRAIN);
        (k0(&spec, &dimensions, &fittings) / before).ln() / STRAIN.ln_1p()
    })
}

/// What the cover, the spacer, the board and any rod together do to a puck's frequency, in ppm/K.
pub(super) fn structural_drift(spec: &Spec, dimensions: &Dimensions, fittings: &Fittings) -> f64 {
    let [cover, spacer, board, rod] =
        expansions(spec, dimensions, fittings, [expand_cover, expand_spacer, expand_board, expand_rod]);
    cover * spec.housing.metal.expansion + (spacer + board) * PLASTIC_EXPANSION + rod * ROD_EXPANSION
}

pub(in crate::design) fn expand_cover(
    spec: &mut Spec,
    dimensions: &mut Dimensions,
    fittings: &mut Fittings,
    strain: f64,
) {
    dimensions.height += strain * (dimensions.height - spec.substrate.thickness.mm());
    dimensions.width *= 1.0 + strain;
    dimensions.screw_diameter *= 1.0 + strain;
    let screws = dimensions.stations.iter_mut().filter(|_| fittings.discs.is_empty());
    screws.for_each(|station| station.screw_depth *= 1.0 + strain);
}

pub(in crate::design) fn expand_rod(
    _: &mut Spec,
    dimensions: &mut Dimensions,
    fittings: &mut Fittings,
    strain: f64,
) {
    for (station, disc) in dimensions.stations.iter_mut().zip(&fittings.discs) {
        station.screw_depth += strain * (disc.depth - disc.thickness);
    }
}

pub(in crate::design) fn expand_spacer(
    _: &mut Spec,
    dimensions: &mut Dimensions,
    _: &mut Fittings,
    strain: f64,
) {
    dimensions.spacer.height *= 1.0 + strain;
}

/// The cover stands on the board, and rises with it.
pub(in crate::design) fn expand_board(
    spec: &mut Spec,
    dimensions: &mut Dimensions,
    _: &mut Fittings,
    strain: f64,
) {
    let thickness = spec.substrate.thickness.mm();
    dimensions.height += strain * thickness;
    spec.substrate.thickness = Length::from_mm(thickness * (1.0 + strain));
}
