//! A realisation as the design loop drives it: its own parameters, and then the biases of a tunable filter.

use super::{Design, Estimate};
use crate::Result;
use crate::layout::Layout;
use crate::network::{Tracking, evened};
use crate::realisation::{Brief, Fitted, Parameter};
use crate::refine::Drawing;
use crate::spec::Tuning;
use crate::structure::Geometry;
use crate::topology::Plan;
use crate::topology::tuners::Family;
use crate::units::Voltage;

/// An end of the bias that the loop has chosen is rounded outward to this many steps in a volt. The second is for
/// separate supplies, since the other pucks do not follow the first beyond its end.
const STEPS_PER_VOLT: [f64; 2] = [10.0, 1000.0];

pub(super) struct Realised<'a> {
    fitted: &'a Fitted,
    brief: &'a Brief,
    parameters: Vec<Parameter>,
    /// How many of those are the realisation's.
    own: usize,
    /// The end of the bias that may be given up, if the filter tunes further than it must.
    open_end: Option<usize>,
    /// With separate supplies, for each puck: the place of the first of its three biases, unless they are the first puck's.
    supplies: Vec<Option<usize>>,
}

/// The end of the bias at which the estimate absorbs more, if the spec leaves the bias open.
fn open_end(estimate: &Design) -> Result<Option<usize>> {
    let absorbed = |step: usize| {
        let channel = estimate.channel(0);
        let at = channel.band(Some(step)).map(|band| channel.response(Some(step)).at(band.centre_hz));
        at.map_or(1.0, |s| 1.0 - s.s11.norm_sqr() - s.s21.norm_sqr())
    };
    // A blocking capacitor is chosen for the span, so a new span would not be the filter that was solved.
    let is_open = |(tuning, family): &(&Tuning, Family)| {
        tuning.bias_limits.is_some() && family.blocking_pf(&estimate.spec, tuning).is_none()
    };
    Ok(Family::with(&estimate.spec)?
        .filter(is_open)
        .map(|(tuning, _)| usize::from(absorbed(0) <= absorbed(tuning.steps - 1))))
}

impl<'a> Realised<'a> {
    pub fn new(estimate: &'a Estimate) -> Result<Self> {
        let (fitted, open_end) = (&estimate.fitted, open_end(&estimate.design)?);
        let (brief, mut parameters) = (&fitted.brief, fitted.parameters.clone());
        let (own, mut supplies) = (parameters.len(), Vec::new());
        if let Some(tuning) = &brief.spec.tuning {
            let span = tuning.bias.map(evened);
            let setting = |name: &str, seed: f64| Parameter {
                is_setting: true,
                ..Parameter::new(name, seed, span, (span[1] - span[0]) / 3.0).with_stiffness(0.01)
            };
            parameters.push(setting("centre bias", evened(brief.bias)));
            parameters.extend(open_end.map(|end| setting("end of the bias", span[end])));
            let images = if brief.spec.has_separate_supplies() { fitted.images()? } else { Vec::new() };
            for (puck, image) in images.into_iter().enumerate() {
                let image = supplies.get(image).copied();
                let place = image.unwrap_or((puck > 0).then_some(parameters.len()));
                if place == Some(parameters.len()) {
                    let name = format!("bias of puck {}", puck + 1);
                    parameters
                        .extend([span[0], evened(brief.bias), span[1]].map(|seed| setting(&name, seed)));
                }
                supplies.push(place);
            }
        }
        Ok(Self { fitted, brief, parameters, own, open_end, supplies })
    }

    /// The values that draw the same as those of its twin with a common supply.
    pub fn sharing(&self, common: &[f64]) -> Vec<f64> {
        let biases = self.biases(common).into_iter().flat_map(|[centre, low, high]| [low, centre, high]);
        common.iter().copied().chain(biases.map(evened).cycle()).take(self.parameters.len()).collect()
    }

    /// Of each puck. It is empty if the supply is common.
    pub fn tracking(&self, values: &[f64]) -> Vec<Tracking> {
        let Some([centre, low, high]) = self.biases(values) else { return Vec::new() };
        let first = [low, centre, high].map(Voltage::volts);
        let of = |place: &Option<usize>| {
            Tracking(
                [0, 1, 2].map(|i| [first[i], place.map_or(first[i], |place| values[place + i].exp_m1())]),
            )
        };
        self.supplies.iter().map(of).collect()
    }

    pub fn seeds(&self) -> Vec<f64> {
        self.parameters.iter().map(|parameter| parameter.seed).collect()
    }

    /// With the first puck's varactors at a bias.
    pub fn plan(&self, values: &[f64], bias: Voltage) -> Result<Plan> {
        let mut plan = self.fitted.draw(&values[..self.own], bias)?;
        if let Some(tuning) = &self.brief.spec.tuning {
            let each =
                self.tracking(values).into_iter().map(|own| tuning.varactor.capacitance(own.at(bias)).pf());
            plan.structure = plan.structure.with_varactors_of_pucks(&each.collect::<Vec<_>>());
        }
        Ok(plan)
    }

    /// The bias at the centre, and at the low and the high end. A fixed filter has none.
    pub fn biases(&self, values: &[f64]) -> Option<[Voltage; 3]> {
        let mut ends = self.brief.spec.tuning.as_ref()?.bias;
        let volts = |place: usize| Voltage::from_volts(values[self.own + place].exp_m1());
        if let Some(end) = self.open_end {
            ends[end] = volts(1);
        }
        Some([volts(0), ends[0], ends[1]])
    }

    /// The span of bias to publish.
    pub fn span(&self, values: &[f64]) -> Option<[Voltage; 2]> {
        let (mut span, [_, low, high]) = (self.brief.spec.tuning.as_ref()?.bias, self.biases(values)?);
        let steps = STEPS_PER_VOLT[usize::from(!self.supplies.is_empty())];
        match self.open_end {
            Some(0) => {
                span[0] = Voltage::from_volts(span[0].volts().max((low.volts() * steps).floor() / steps))
            }
            Some(_) => {
                span[1] = Voltage::from_volts(span[1].volts().min((high.volts() * steps).ceil() / steps))
            }
            None => {}
        }
        Some(span)
    }
}

impl Drawing for Realised<'_> {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn states(&self, values: &[f64]) -> Result<Vec<Geometry>> {
        let biases = self.biases(values).map_or(vec![self.brief.bias], Vec::from);
        biases.into_iter().map(|bias| self.plan(values, bias).map(|plan| plan.geometry())).collect()
    }

    fn check(&self, values: &[f64]) -> Result<()> {
        let plan = self.plan(values, self.brief.bias)?;
        Layout::draw(&self.brief.spec, &plan, None).map(drop)
    }
}
