//! What the expansion of the parts round a puck does to its frequency.

use super::frame::Frame;
use crate::spec::Spec;
use crate::topology::Dimensions;
use crate::topology::adjusters::Equipment;
use crate::units::Length;

/// The expansion that is assumed of the spacer and through the laminate, in ppm/K. It is about that of PTFE.
pub(crate) const PLASTIC_EXPANSION: f64 = 100.0;

/// That of a disc's rod, of cross-linked polystyrene.
pub(crate) const ROD_EXPANSION: f64 = 70.0;

/// The change in the logarithm of a puck's frequency for each of some parts, per unit that it expands by.
pub(crate) fn expansions<const N: usize>(
    spec: &Spec,
    dimensions: &Dimensions,
    equipment: &Equipment,
    parts: [fn(&mut Spec, &mut Dimensions, &mut Equipment, f64); N],
) -> [f64; N] {
    const STRAIN: f64 = 0.002;
    let k0 = |spec: &Spec, dimensions: &Dimensions, equipment: &Equipment| {
        let depths = dimensions.stations.iter().map(|station| station.screw_depth);
        Frame::of(spec, dimensions)
            .fitted(equipment)
            .mode(depths.sum::<f64>() / dimensions.stations.len() as f64)
            .k0
    };
    let before = k0(spec, dimensions, equipment);
    parts.map(|expand| {
        let (mut spec, mut dimensions, mut equipment) = (spec.clone(), dimensions.clone(), equipment.clone());
        expand(&mut spec, &mut dimensions, &mut equipment, STRAIN);
        (k0(&spec, &dimensions, &equipment) / before).ln() / STRAIN.ln_1p()
    })
}

/// What the cover, the spacer, the board and any rod together do to a puck's frequency, in ppm/K.
pub(crate) fn structural_drift(spec: &Spec, dimensions: &Dimensions, equipment: &Equipment) -> f64 {
    let [cover, spacer, board, rod] =
        expansions(spec, dimensions, equipment, [expand_cover, expand_spacer, expand_board, expand_rod]);
    cover * spec.housing.metal.expansion + (spacer + board) * PLASTIC_EXPANSION + rod * ROD_EXPANSION
}

pub(crate) fn expand_cover(
    spec: &mut Spec,
    dimensions: &mut Dimensions,
    equipment: &mut Equipment,
    strain: f64,
) {
    dimensions.height += strain * (dimensions.height - spec.substrate.thickness.mm());
    dimensions.width *= 1.0 + strain;
    dimensions.screw_diameter *= 1.0 + strain;
    let screws = dimensions.stations.iter_mut().filter(|_| equipment.disc.is_none());
    screws.for_each(|station| station.screw_depth *= 1.0 + strain);
}

pub(crate) fn expand_rod(_: &mut Spec, dimensions: &mut Dimensions, equipment: &mut Equipment, strain: f64) {
    let Some(disc) = equipment.disc else { return };
    for station in &mut dimensions.stations {
        station.screw_depth += strain * (station.screw_depth - disc.thickness);
    }
}

pub(crate) fn expand_spacer(_: &mut Spec, dimensions: &mut Dimensions, _: &mut Equipment, strain: f64) {
    dimensions.spacer.height *= 1.0 + strain;
}

/// The cover stands on the board, and rises with it.
pub(crate) fn expand_board(spec: &mut Spec, dimensions: &mut Dimensions, _: &mut Equipment, strain: f64) {
    let thickness = spec.substrate.thickness.mm();
    dimensions.height += strain * thickness;
    spec.substrate.thickness = Length::from_mm(thickness * (1.0 + strain));
}
