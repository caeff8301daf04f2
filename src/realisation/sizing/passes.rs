//! Sizes a whole filter, whatever realises it.
//!
//! Each pass sizes the puck and its tuner, has the realisation size itself for the network, and analyses the circuit of
//! that. What the circuit misses of each channel's centre and bandwidth is carried into the next pass. The adjusters, or
//! the pucks' heights, then take up what the walls and tracks do to each puck.

use super::frame::{self, Form, Frame};
use super::refusal::{hidden, too_lossy};
use super::tuned::Tuned;
use super::tuner_sizes::{Grid, Tuners};
use super::{Cell, Seat, Sizing, heights};
use crate::models::housing::Source;
use crate::network::circuit::Resonator;
use crate::network::{Band, Circuit, Network, Scale, loss_db};
use crate::numeric::extremes;
use crate::realisation::{Brief, Realisation};
use crate::spec::Spec;
use crate::synthesis::{Responses, Synthesised};
use crate::topology::Station;
use crate::units::{Frequency, Voltage};
use crate::{Error, Refusal, Result};

/// A shallower notch has no 3 dB width to speak of.
const LEAST_DEPTH_DB: f64 = 10.0;
/// The least share of a feed's wave that a tuner is taken to leave.
const LEAST_KEPT: f64 = 0.3;
/// The passes that size the puck, and the most passes in all.
const SIZING_PASSES: usize = 3;
const MOST_PASSES: usize = 12;
/// The error in a band, over its width, at which the passes end, and the most that the last may leave.
const SETTLED: [f64; 2] = [2e-4, 0.01];

/// What the search has chosen for the sizing, beyond the spec and the network.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Latitude {
    pub form: Form,
    /// The room for the tuners, over the usual.
    pub tuner_room: f64,
    /// Whether the tracks are drawn to make up for what the tuners hide from them. If not, that is left to the design loop.
    pub makes_up: bool,
    /// Whether the tuners have range to spare for the diodes' spread.
    pub spares_range: bool,
}

/// A filter as the closed forms have it.
pub(crate) struct Sized {
    pub brief: Brief,
    pub synthesised: Synthesised,
    pub circuit: Circuit,
    /// The centre of the band at each step of the bias.
    pub centres_hz: Vec<f64>,
    /// Its range, over that with weak diodes, if it spares range for those.
    pub diode_allowance: f64,
    pub choices: Vec<String>,
    pub doubts: Vec<String>,
}

/// The factors by which one channel's centre and width are raised.
#[derive(Clone, Copy)]
struct Trim {
    centre: f64,
    width: f64,
}

/// One puck, and its tuner.
struct Puck<'a> {
    frame: Frame,
    source: Source,
    tuned: Option<Tuned<'a>>,
}

/// One pass's result.
struct Pass {
    synthesised: Synthesised,
    sizing: Sizing,
    circuit: Circuit,
    /// The frequency that each puck must have in its can.
    needed: Vec<f64>,
    /// Of each channel: the circuit's band, and the one that it should have.
    bands: Vec<[Band; 2]>,
}

impl Pass {
    /// The greatest error in a band, over its width.
    fn miss(&self) -> f64 {
        let miss = |[found, wanted]: &[Band; 2]| {
            (found.width_hz - wanted.width_hz).abs().max((found.centre_hz - wanted.centre_hz).abs())
                / wanted.width_hz
        };
        self.bands.iter().map(miss).fold(0.0, f64::max)
    }
}

/// All that stays the same from pass to pass.
pub(crate) struct Sizer<'a> {
    pub spec: &'a Spec,
    pub realisation: &'static dyn Realisation,
    pub responses: &'a Responses,
    pub latitude: Latitude,
}

impl<'a> Sizer<'a> {
    pub fn size(&self) -> Result<Sized> {
        let (filter, mut passes) = (&self.spec.filter, 0);
        let mut trims = vec![Trim { centre: 1.0, width: 1.0 }; self.responses.ideals.len()];
        let (mut puck, mut earlier) = (self.puck(filter.centre.hz(), None)?, None);
        let pass = loop {
            let pass = self.pass(&puck, &trims, earlier.as_ref())?;
            passes += 1;
            if passes < SIZING_PASSES {
                let hz = heights::aim_hz(
                    self.spec,
                    &puck.frame,
                    &pass.sizing,
                    &pass.synthesised.network,
                    &pass.needed,
                );
                puck = self.puck(hz, Some(&puck.frame))?;
            } else if pass.miss() < SETTLED[usize::from(passes == MOST_PASSES)] {
                break pass;
            } else if passes == MOST_PASSES {
                return Err(too_lossy(self.spec));
            }
            // The first pass knew nothing of the pickups, which the next makes up for by itself.
            let is_width_known = passes > 1 || pass.sizing.pickups.is_empty() || !self.latitude.makes_up;
            for (trim, [found, wanted]) in trims.iter_mut().zip(&pass.bands) {
                trim.centre *= wanted.centre_hz / found.centre_hz;
                trim.width *= if is_width_known { wanted.width_hz / found.width_hz } else { 1.0 };
            }
            earlier = Some(pass);
        };
        self.finished(&puck, pass)
    }

    /// The puck that resonates at a frequency, with the best tuner for it.
    fn puck(&self, hz: f64, guess: Option<&Frame>) -> Result<Puck<'a>> {
        let (spec, Latitude { form, tuner_room, spares_range, .. }) = (self.spec, self.latitude);
        let seat = Seat::new(spec, form, hz, guess, tuner_room)?;
        let network = Network::from(&self.responses.ideals[0]);
        let best = |tuning| {
            Tuners::new(spec, tuning, &network, &seat, Grid::Fine)?.sparing(spares_range).best(tuning)
        };
        let tuned = spec.tuning.as_ref().map(best).transpose()?;
        Ok(Puck { frame: seat.frame, tuned, source: frame::source(spec, seat.mode)? })
    }

    fn pass(&self, puck: &Puck, trims: &[Trim], earlier: Option<&Pass>) -> Result<Pass> {
        let (spec, filter, makes_up) = (self.spec, &self.spec.filter, self.latitude.makes_up);
        let bias = puck.tuned.map_or(Voltage::from_volts(0.0), |tuned| tuned.centre_bias());
        let damping = puck.source.mode.damping + puck.tuned.map_or(0.0, |tuned| tuned.at(bias).1);
        // Each arm of a junction is at first taken to be half a wave long.
        let half_waves =
            earlier.map_or(if trims.len() > 1 { trims.len() } else { 0 }, |it| it.sizing.half_waves);
        let known = earlier.map(|it| &it.synthesised);
        let synthesised = self.responses.synthesised(spec, damping.recip(), half_waves, known)?;
        let wanted = synthesised.wanted_bands(spec).ok_or_else(|| too_lossy(spec))?;

        let mut bare = synthesised.network.clone();
        for (channel, trim) in trims.iter().enumerate() {
            bare.trim(channel, trim.centre, trim.width);
        }
        let pickups = earlier.filter(|_| makes_up).map_or(&[][..], |it| &it.sizing.pickups);
        let drawn = made_up(&bare, pickups);
        let mut cell =
            Cell::new(spec, &puck.frame, &puck.source, puck.tuned).within(self.latitude.tuner_room);
        cell.earlier = earlier.map(|it| &it.sizing);
        let sizing = self.realisation.size(&cell, &drawn).map_err(|error| match error.refusal() {
            Some(Refusal::WeakFeed { .. }) if !pickups.is_empty() => hidden(),
            _ => error,
        })?;
        if sizing.pulls.len() != bare.order || sizing.row.spacings.len() + 1 != bare.order {
            let message =
                format!("the topology {:?} was not sized for {} pucks", self.realisation.name(), bare.order);
            return Err(Error::input(message).at_key("filter.topology"));
        }

        let network = if makes_up { drawn } else { made_up(&bare, &sizing.pickups) };
        let lifted = filter.centre.hz() / puck.tuned.map_or(1.0, |tuned| tuned.lift);
        let own_hz: Vec<f64> = network.detunings.iter().map(|detuning| lifted * (1.0 + detuning)).collect();
        let circuit = self.circuit(puck, &network, &own_hz, &sizing);
        let mut bands = Vec::new();
        for (channel, wanted) in wanted.into_iter().enumerate() {
            let response = circuit.between([0, 1 + channel]).response(bias);
            let is_deep =
                |band: &Band| loss_db(response.at(band.centre_hz).s21) - band.loss_db >= LEAST_DEPTH_DB;
            let found = response.band(filter, wanted.centre_hz, wanted.width_hz);
            bands.push([
                found.filter(|band| !network.has_line() || is_deep(band)).ok_or_else(|| too_lossy(spec))?,
                wanted,
            ]);
        }
        let by_tuner = puck.tuned.map_or(0.0, |tuned| tuned.ring.pull);
        let needed =
            own_hz.iter().zip(&sizing.pulls).map(|(hz, pull)| hz / (1.0 + pull + by_tuner)).collect();
        Ok(Pass { synthesised, sizing, circuit, needed, bands })
    }

    fn circuit(&self, puck: &Puck, network: &Network, own_hz: &[f64], sizing: &Sizing) -> Circuit {
        let q = Some(puck.source.mode.damping.recip());
        let resonators: Vec<Resonator> = own_hz.iter().map(|&hz| Resonator { hz, q }).collect();
        let mut circuit = Circuit::new(&self.spec.filter, network, &resonators, &sizing.lines);
        for &(first, second, k) in &sizing.strays {
            circuit.couple(first, second, k);
        }
        if let Some(tuned) = puck.tuned {
            circuit.tune(&tuned.tuning.varactor, std::iter::repeat(tuned.node()));
            circuit.pick_up(&sizing.pickups, Scale { fractional_bandwidth: 1.0, bias: tuned.centre_bias() });
        }
        circuit
    }

    fn finished(&self, Puck { frame, tuned, .. }: &Puck, pass: Pass) -> Result<Sized> {
        let (spec, Pass { synthesised, sizing, circuit, needed, bands }) = (self.spec, pass);
        let settings = heights::set(spec, frame, &sizing, &synthesised.network, &needed)?;
        let Sizing { mut row, mut choices, mut doubts, own, .. } = sizing;
        let station = |&screw_depth: &f64| Station { screw_depth, tuner: tuned.map(|tuned| tuned.size) };
        row.stations = settings.depths.iter().map(station).collect();

        if frame.form.is_ring {
            choices.push("rings, since a solid puck's next mode would be too near".to_owned());
        }
        if settings.heights.is_some() {
            choices.push(
                "pucks of unlike heights, which make up for what their neighbours do to them".to_owned(),
            );
        }
        if tuned.is_some_and(|tuned| tuned.clear == 0) {
            doubts.push("at some bias the tuners have a resonance of their own near the band".to_owned());
        }
        if !self.latitude.makes_up {
            doubts.push(
                "the tracks may not couple hard enough to make up for what the tuners hide from them"
                    .to_owned(),
            );
        }
        let spares = tuned.filter(|_| self.latitude.spares_range);
        Ok(Sized {
            centres_hz: tuned
                .map_or(Ok(Vec::new()), |tuned| centres_hz(spec, &tuned, &circuit, bands[0][0].width_hz))?,
            diode_allowance: spares.map_or(1.0, |tuned| tuned.diode_allowance(needed.len())),
            brief: Brief {
                spec: spec.clone(),
                row,
                bias: tuned.map_or(Voltage::from_volts(0.0), |tuned| tuned.centre_bias()),
                network: synthesised.network.clone(),
                heights: settings.heights,
                equipment: frame.equipment(),
                own,
            },
            synthesised,
            circuit,
            choices,
            doubts,
        })
    }
}

/// A network whose feeds make up for the shares that the tuners add to their waves. Each is as its mirror image is.
fn made_up(bare: &Network, pickups: &[f64]) -> Network {
    let mut network = bare.clone();
    for (q, (own, image)) in
        network.external_qs_mut().into_iter().zip(pickups.iter().zip(pickups.iter().rev()))
    {
        *q *= (1.0 + (own + image) / 2.0).max(LEAST_KEPT).powi(2);
    }
    network
}

/// The centre of a circuit's band at each step of the bias.
fn centres_hz(spec: &Spec, tuned: &Tuned, circuit: &Circuit, width_hz: f64) -> Result<Vec<f64>> {
    let (filter, tuning, mut centres) = (&spec.filter, tuned.tuning, Vec::new());
    for bias in tuning.step_volts().map(Voltage::from_volts) {
        let band = circuit.response(bias).band(filter, tuned.at(bias).0 * filter.centre.hz(), 1.5 * width_hz);
        centres.push(band.ok_or_else(|| too_lossy(spec))?.centre_hz);
    }
    let [low, high] = extremes(centres.iter().copied());
    if high - low < tuning.range.hz() {
        let message =
            format!("the band tunes over {:.3}, short of {}", Frequency::from_hz(high - low), tuning.range);
        let times = tuning.range.hz() / (high - low);
        return Err(Error::refused(Refusal::ShortRange { times }, message).at_key("tuning.range"));
    }
    Ok(centres)
}
