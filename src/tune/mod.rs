//! From a measured response to the turns of the adjusters that bring a built filter into spec.
//!
//! ```text
//! Sweep --Data--> a hundred or so points --diagnose--> Diagnosis, in the circuit's terms --Alignment--> Advice
//! ```

mod advice;
mod cable;
mod channels;
mod couplings;
mod data;
mod diagnosis;
mod gauges;
mod identity;
mod levels;
mod locate;
mod model;
mod position;
mod problem;
mod search;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod trial;
#[cfg(test)]
mod trial_of_verdicts;
mod verdict;

pub(crate) use advice::Advice;
pub(crate) use channels::of_each_channel;
pub(crate) use gauges::Gauges;
pub(crate) use position::Depths;

use crate::design::Design;
use crate::design::alignment::{Alignment, Judge};
use crate::measure::Sweep;
use crate::network::{Level, Scale, Value};
use crate::numeric::extremes;
use crate::parts::tolerances;
use crate::requirements::Sense;
use crate::units::Voltage;
use crate::{Error, Result};
use locate::Locator;
use position::Position;
use verdict::Verdict;

/// An analyser's step may be this share of the bandwidth at most.
const STEP: f64 = 0.05;

/// One built filter on the bench. Over several sweeps it follows the adjusters as they are turned.
pub(crate) struct Bench<'a> {
    design: &'a Design,
    judge: Judge<'a>,
    alignment: Alignment,
    position: Position,
}

impl<'a> Bench<'a> {
    pub fn new(design: &'a Design, depths: &Depths) -> Result<Self> {
        design.require_true_circuit()?;
        let judge = Judge::new(design).ok_or_else(|| Error::infeasible("the design itself has no band"))?;
        let couplings = design.network.coupled_pairs().map(|(first, next)| Value::Coupling(first, next));
        let measured = couplings.chain((0..design.network.order.max(2)).map(Value::Feed));
        let alignment = Alignment::new(design, &judge, design.adjusters()?, measured);
        Ok(Self {
            design,
            position: Position::new(&alignment, design.network.order, depths)?,
            judge,
            alignment,
        })
    }

    /// How far out a puck can be, by its lot and by its adjuster.
    fn reach_hz(&self) -> f64 {
        let (design, pucks) = (self.design, &self.alignment.adjusters[..self.design.network.order]);
        let turned = extremes(pucks.iter().flat_map(|adjuster| adjuster.reach().map(f64::abs)))[1];
        turned * design.ideal_width() + tolerances::LOT / 200.0 * design.spec.filter.centre.hz()
    }

    /// The frequencies between which an analyser's two-port sweep shows every puck, at any bias.
    pub fn span_hz(&self) -> Result<[f64; 2]> {
        if self.design.ports() > 2 {
            return Err(Error::input("an analyser is swept through two ports, and a diplexer has three")
                .with_hint(
                    "have the analyser save a three-port file, and follow that with `drfilter tune --watch`",
                ));
        }
        Ok(Locator { channel: &self.design.channel(0), reach_hz: self.reach_hz() }.span_hz())
    }

    /// The largest step of a sweep that shows the band.
    pub fn step_hz(&self) -> f64 {
        STEP * self.design.ideal_width()
    }

    /// A bias that the design may have; `None` is its centre bias.
    pub fn bias(&self, volts: Option<f64>) -> Result<Voltage> {
        self.design.checked_bias(volts.map_or(self.design.bias(None), Voltage::from_volts))
    }

    /// `sweeps` are one of the whole, or one of each channel of a diplexer. `bias_v` is that during them.
    pub fn advise(&mut self, sweeps: &[Sweep], bias_v: Option<f64>) -> Result<Advice> {
        let (design, bias) =
            (self.design, self.bias(bias_v.or(sweeps.first().and_then(|sweep| sweep.bias_v)))?);
        let mut warnings = Vec::new();
        let measured = of_each_channel(design, sweeps)?;
        let sweeps = measured.iter().map(|sweep| self.sound(sweep.clone(), &mut warnings));
        let sweeps = sweeps.collect::<Result<Vec<_>>>()?;
        let diagnosis = match &sweeps[..] {
            [only] => {
                Locator { channel: &design.channel(0), reach_hz: self.reach_hz() }.diagnosis(only, bias)?
            }
            each => {
                let fractional_bandwidth = design.ideal_width() / design.spec.filter.centre.hz();
                channels::diagnose(design, self.reach_hz(), each, Scale { fractional_bandwidth, bias })?
            }
        };
        let mut advice = Advice::new(design, &self.judge, &self.alignment, &mut self.position, &diagnosis)?;
        let changes = diagnosis.findings.iter().map(|finding| (finding.value, finding.change));
        let fitted = design.circuit.adjusted(changes, diagnosis.scale);
        let mut verdict = Verdict::new(design, &fitted, bias, &sweeps);
        if measured.iter().zip(&sweeps).any(|(raw, mended)| raw.hz != mended.hz) {
            verdict = verdict.with_strays(Verdict::new(design, &fitted, bias, &measured));
        }
        advice.hold_to(verdict);
        advice.warnings.extend(warnings.iter().map(|warning| warning.message().to_owned()));
        Ok(advice)
    }

    /// A sweep without its stray points, and with its trace rightly named.
    fn sound(&self, mut sweep: Sweep, warnings: &mut Vec<Error>) -> Result<Sweep> {
        let filter = &self.design.spec.filter;
        if let Some(reference) = sweep.reference_other_than(filter.impedance.ohms()) {
            return Err(Error::input(format!(
                "the measurement is referred to {reference}, and not to the design's {}",
                filter.impedance
            ))
            .with_hint("set the analyser's or the simulator's port impedance to that, and save it again"));
        }
        warnings.append(&mut sweep.warnings);
        let (mended, strays) = sweep.without_strays().unzip();
        let sweep = mended.unwrap_or(sweep);
        let misnamed = Sense::of(filter).inside == Level::Loss && sweep.is_lone_peak();
        let (renamed, renaming) = misnamed.then(|| sweep.as_transmission()).flatten().unzip();
        warnings.extend(strays.into_iter().chain(renaming));
        Ok(renamed.unwrap_or(sweep))
    }
}
