//! Chooses a housing and a travel for the screws that keep spurious modes away from the band.
//!
//! The closed forms know nothing of these modes, so each candidate gets a draft field solution with its screws at
//! the deep end of their travel, where the modes above the band are lowest.

use super::super::limits::SPURIOUS_CLEARANCE;
use super::super::{Design, estimate};
use super::Run;
use super::probe::Probe;
use crate::Result;
use crate::fullwave::{Accuracy, Settings};
use crate::layout::Layout;
use crate::numeric::{evenly, extremes};
use crate::spec::Spec;
use crate::topology;
use crate::units::{Length, Voltage};

/// The clearance to ask of a draft solution, whose modes may be a few tenths of a percent out, and which the
/// corrections have yet to move.
const WANTED: f64 = SPURIOUS_CLEARANCE + 0.006;
/// How far to look below the band and above it.
const SPAN: [f64; 2] = [0.16, 0.075];

/// The estimate for the spec, then those with the choices that it leaves open made otherwise.
///
/// A higher lid or a narrower housing raises the modes whose electric field is upright. A higher spacer does that
/// too, and by weakening the coupling lets a line pass nearer to the pucks, in a narrower housing.
fn candidates(first: &Design) -> impl Iterator<Item = Design> + '_ {
    let (spec, dimensions) = (&first.spec, &first.dimensions);
    let diameter = dimensions.puck.diameter;
    let tidy = |mm: f64| Length::from_mm((mm * 100.0).round() / 100.0);
    // The spacer's and the lid's rise, and the housing's narrowing, over the puck's diameter.
    let changes = [
        (0.0, 0.12, 0.0),
        (0.08, 0.12, 0.0),
        (0.0, 0.1, 0.15),
        (0.16, 0.22, 0.0),
        (0.0, 0.25, 0.0),
        (0.0, -0.08, 0.0),
    ];
    let vary = move |(spacer, lid, narrowing): (f64, f64, f64)| {
        let mut varied: Spec = spec.clone();
        varied.spacer.height =
            spec.spacer.height.or(Some(tidy(dimensions.spacer.height + spacer * diameter)));
        varied.housing.height = spec.housing.height.or(Some(tidy(dimensions.height + lid * diameter)));
        varied.housing.width =
            spec.housing.width.or((narrowing > 0.0).then(|| tidy(dimensions.width - narrowing * diameter)));
        let is_new = |design: &Design| design.dimensions != *dimensions && Layout::new(design).is_ok();
        let design = estimate(&varied).ok().filter(is_new)?;
        Some(Design { spec: spec.clone(), ..design })
    };
    std::iter::once(first.clone()).chain(changes.into_iter().filter_map(vary))
}

impl Run<'_> {
    /// The distance from the band to the nearest spurious mode below it and above it, over the whole bias range,
    /// with every screw at a depth.
    fn clearance(&self, design: &Design, depth: f64) -> Result<[f64; 2]> {
        let (spec, mut dimensions) = (&design.spec, design.dimensions.clone());
        dimensions.stations.iter_mut().for_each(|station| station.screw_depth = depth);
        let (centre, middle) = (spec.filter.centre, 1.0 + (SPAN[1] - SPAN[0]) / 2.0);
        let settings = Settings {
            span: (SPAN[0] + SPAN[1]) / 2.0 / middle,
            accuracy: Accuracy::Draft,
            memory: self.memory,
            ..Settings::near(middle * centre.ghz())
        };
        let structure = topology::draw(spec, &dimensions, design.bias(None))?.structure;
        let mut probe =
            Probe::new(&structure, &settings, &|done| (self.progress)("looking for spurious modes", done))?;
        let [low, high] = spec.tuning.as_ref().map_or([0.0; 2], |tuning| tuning.bias.map(Voltage::volts));
        let mut offsets = vec![-SPAN[0], SPAN[1]];
        // The capacitance changes fastest at the low end.
        for share in evenly(0.0, 1.0, if spec.tuning.is_some() { 9 } else { 1 }) {
            probe.set_bias(spec, Voltage::from_volts(low + (high - low) * share * share))?;
            offsets.extend(probe.spurious_hz()?.iter().map(|hz| hz / centre.hz() - 1.0));
        }
        Ok([-1.0, 1.0].map(|side| {
            extremes(offsets.iter().map(|offset| side * offset).filter(|&offset| offset >= 0.0))[0]
        }))
    }

    /// The least clearance of a design, once its screws' travel is cut to what keeps the modes away.
    fn limit_travel(&self, design: &mut Design) -> Result<f64> {
        let depths = extremes(design.dimensions.stations.iter().map(|station| station.screw_depth));
        let mut least = f64::INFINITY;
        for end in [1, 0] {
            let mut depth = design.dimensions.screw_travel[end];
            let mut found = self.clearance(design, depth)?;
            if found[end] < WANTED {
                depth = (depth + depths[end]) / 2.0;
                found = self.clearance(design, depth)?;
                design.dimensions.screw_travel[end] = depth;
            }
            least = least.min(found[0]).min(found[1]);
            // Only a mode below the band can rise toward it as the screws come out.
            if least < WANTED || found[0] >= SPAN[0] {
                break;
            }
        }
        Ok(least)
    }

    /// The first candidate that is clear, or else the clearest.
    pub(super) fn screen(&self, first: &Design) -> Result<Design> {
        let mut best = (f64::MIN, first.clone());
        for mut candidate in candidates(first) {
            let clearance = self.limit_travel(&mut candidate)?;
            if clearance >= WANTED {
                return Ok(candidate);
            } else if clearance > best.0 {
                best = (clearance, candidate);
            }
        }
        let (clearance, mut design) = best;
        if clearance < SPURIOUS_CLEARANCE {
            design.warnings.push(format!(
                "at an end of the screws' travel, a spurious mode comes within {:.1} % of the centre",
                100.0 * clearance
            ));
        }
        Ok(design)
    }
}
