//! A realisation with tuners and adjusters fitted to whatever it draws.

use super::{Brief, Parameter, Realisation};
use crate::topology::clearance::margin;
use crate::topology::tuners::{Family, Seat};
use crate::topology::{self, Plan, TunerSize};
use crate::units::Voltage;
use crate::{Error, Result};

/// Two pucks are each other's mirror image if they stand as far from their end walls, to this many millimetres.
const MIRRORED_MM: f64 = 1e-6;

/// Its parameters are the realisation's own, and then those of the tuners.
#[derive(Clone)]
pub(crate) struct Fitted {
    realisation: &'static dyn Realisation,
    pub brief: Brief,
    pub parameters: Vec<Parameter>,
    /// What each of the last parameters sets, and at which pucks.
    tuners: Vec<(TunerDimension, [usize; 2])>,
}

#[derive(Clone, Copy)]
enum TunerDimension {
    Radius,
    Width,
    Arm,
}

impl Fitted {
    pub fn new(realisation: &'static dyn Realisation, brief: Brief) -> Result<Self> {
        let parameters = realisation.parameters(&brief)?;
        parameters.iter().try_for_each(Parameter::check)?;
        let mut fitted = Self { realisation, brief, parameters, tuners: Vec::new() };
        if fitted.brief.spec.tuning.is_some() {
            for (puck, image) in
                fitted.images()?.into_iter().enumerate().filter(|(puck, image)| puck <= image)
            {
                for (dimension, parameter) in tuner_parameters(&fitted.brief, puck)? {
                    fitted.tuners.push((dimension, [puck, image]));
                    fitted.parameters.push(parameter);
                }
            }
        }
        Ok(fitted)
    }

    /// This realisation with another brief.
    pub fn with(&self, brief: Brief) -> Result<Self> {
        Self::new(self.realisation, brief)
    }

    pub fn seeds(&self) -> Vec<f64> {
        self.parameters.iter().map(|parameter| parameter.seed).collect()
    }

    /// For each puck, the one that must be kept like it: its mirror image, or itself if the filter has no symmetry.
    pub fn images(&self) -> Result<Vec<usize>> {
        let (plan, last) = (self.bare(&self.seeds())?, self.brief.order() - 1);
        let x = |puck: usize| plan.structure.pucks[puck].at[0];
        let is_mirrored = self.brief.network.is_mirrored()
            && (0..=last)
                .all(|puck| (x(puck) + x(last - puck) - plan.structure.housing.length).abs() < MIRRORED_MM);
        Ok((0..=last).map(|puck| if is_mirrored { last - puck } else { puck }).collect())
    }

    /// What the realisation itself draws, if that has the network's pucks and ports.
    fn bare(&self, values: &[f64]) -> Result<Plan> {
        let (network, own) = (&self.brief.network, self.parameters.len() - self.tuners.len());
        let plan = self.realisation.draw(&self.brief, &values[..own])?;
        let (name, [pucks, ports]) =
            (self.realisation.name(), [plan.structure.pucks.len(), plan.structure.ports.len()]);
        let fault = if [pucks, ports, plan.sites.len()] != [network.order, network.ports(), network.order] {
            format!("drew {pucks} pucks and {ports} ports, for {} and {}", network.order, network.ports())
        } else if !plan.structure.bodies.is_empty() {
            "drew bodies, of which no part is made: add walls with `Plan::wall`".to_owned()
        } else {
            return Ok(plan);
        };
        Err(Error::input(format!("the topology {name:?} {fault}")).at_key("filter.topology"))
    }

    /// The whole filter with its varactors at a bias, once its solids are known to clear each other.
    pub fn draw(&self, values: &[f64], bias: Voltage) -> Result<Plan> {
        let mut plan = self.bare(values)?;
        for (&(dimension, pucks), &value) in
            self.tuners.iter().zip(&values[self.parameters.len() - self.tuners.len()..])
        {
            for puck in pucks {
                if let Some(size) = &mut plan.row.stations[puck].tuner {
                    match dimension {
                        TunerDimension::Radius => size.radius = value,
                        TunerDimension::Width => size.width = value,
                        TunerDimension::Arm => size.arm = value,
                    }
                }
            }
        }
        topology::fit_tuners(&self.brief.spec, bias, &mut plan)?;
        plan.equip(&self.brief.equipment);
        topology::complete(&self.brief.spec, plan)
    }
}

/// A tuner may grow by half the margin that parts it from the next track, and shrink toward the spacer.
fn tuner_parameters(brief: &Brief, puck: usize) -> Result<Vec<(TunerDimension, Parameter)>> {
    let (spec, row) = (&brief.spec, &brief.row);
    let Some(((tuning, family), TunerSize { radius, width, arm, .. })) =
        Family::with(spec)?.zip(row.stations[puck].tuner)
    else {
        return Ok(Vec::new());
    };
    let named = |name: &str, seed: f64, bounds: [f64; 2], unit: f64, stiffness: f64| {
        Parameter::new(format!("tuner {name} {}", puck + 1), seed, bounds, unit).with_stiffness(stiffness)
    };
    let innermost = family.innermost(spec, row.spacer.diameter, row.line_width);
    let (grow, shrink) = (margin(spec) / 4.0, (radius - width / 2.0 - innermost).max(0.0) / 2.0);
    let holds_pads = |radius: &f64| Seat::new(&tuning.varactor.package, *radius).least_width <= width;
    let least = Some(radius - shrink.min(0.1 * radius)).filter(holds_pads).unwrap_or(radius);

    let mut list =
        vec![(TunerDimension::Radius, named("radius", radius, [least, radius + grow], 0.1 * radius, 0.1))];
    if tuning.track_width.is_none() {
        let bounds = [width, width + 2.0 * grow.min(shrink)];
        list.push((TunerDimension::Width, named("width", width, bounds, 0.3 * width, 0.15)));
    }
    if arm > 0.0 {
        list.push((TunerDimension::Arm, named("arm", arm, [0.85 * arm, arm], 0.1 * arm, 0.15)));
    }
    Ok(list)
}
