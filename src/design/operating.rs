//! How a filter behaves in use: its drift with temperature, the settling of its bias, and its limits under drive.

use std::f64::consts::TAU;

use serde::Serialize;

use super::Design;
use crate::layout::BYPASS_PF;
use crate::models::microstrip::Microstrip;
use crate::models::track::extent;
use crate::models::wavenumber;
use crate::network::circuit::Node;
use crate::network::{Swing, tuner};
use crate::numeric::{evenly, extremes, integral, root};
use crate::parts::Varactor;
use crate::realisation::sizing::drift::{
    PLASTIC_EXPANSION, ROD_EXPANSION, expand_board, expand_cover, expand_rod, expand_spacer, expansions,
};
use crate::spec::Tuning;
use crate::topology::plan::ComponentKind;
use crate::units::Voltage;

/// How fast a silicon junction's potential falls, in V/K.
const JUNCTION_DRIFT: f64 = 2.3e-3;
/// The resistance that is assumed of the bias supply.
const SUPPLY_OHM: f64 = 50.0;
/// The bias has settled when the centre is within this share of a bandwidth.
const SETTLED: f64 = 0.01;

#[derive(Debug, Serialize)]
pub(crate) struct Operating {
    pub drifts: Vec<Drift>,
    /// `None` for a fixed filter.
    pub settling: Option<Settling>,
    /// The centre setting and each bias step, by rising bias.
    pub drives: Vec<Drive>,
    /// What the drives assume.
    pub knee_v: f64,
    pub mismatch: f64,
}

/// What one part does to the centre.
#[derive(Debug, Serialize)]
pub(crate) struct Drift {
    pub cause: &'static str,
    pub assumption: String,
    /// `None` if the spec does not say enough.
    pub ppm_per_k: Option<f64>,
}

/// After a step across the whole range, in the slower direction.
#[derive(Debug, Serialize)]
pub(crate) struct Settling {
    pub seconds: f64,
    pub within_hz: f64,
    pub supply_ohm: f64,
}

/// The diodes at one bias. Powers are those at the input.
#[derive(Debug, Serialize)]
pub(crate) struct Drive {
    pub bias_v: f64,
    pub is_centre: bool,
    /// The centre of the band.
    pub hz: f64,
    /// The greatest peak voltage at 0 dBm, anywhere in the band, on the junction that sets the limit.
    pub swing_v: f64,
    /// `None` if the bias leaves no room for any swing.
    pub limit_dbm: Option<f64>,
    pub limited_by: &'static str,
    /// The circuit's second harmonic on a junction, against the fundamental there, for 0 dBm at the centre.
    pub junction_dbc: f64,
    /// The most second harmonic that can reach the output, for 0 dBm anywhere in the band.
    pub output_dbm: f64,
}

impl Design {
    pub(crate) fn operating(&self) -> Operating {
        let tuning = self.spec.tuning.as_ref();
        let steps = self.tuning.iter().flat_map(|tuning| (0..tuning.steps.len()).map(Some).chain([None]));
        let mut drives: Vec<Drive> = steps.filter_map(|step| self.drive(tuning?, step)).collect();
        drives.sort_by(|a, b| a.bias_v.total_cmp(&b.bias_v));
        let settling = tuning.and_then(|tuning| self.settling(tuning));
        Operating {
            drifts: self.drifts(),
            settling,
            drives,
            knee_v: Varactor::KNEE_V,
            mismatch: tuner::MISMATCH,
        }
    }

    /// The most power that the diodes bear at every setting, in dBm; `None` if at some they bear none.
    pub(super) fn power_limit_dbm(&self) -> Option<f64> {
        let tuning = self.spec.tuning.as_ref()?;
        self.settings()
            .try_fold(f64::INFINITY, |least, step| Some(least.min(self.drive(tuning, step)?.limit_dbm?)))
    }

    fn drifts(&self) -> Vec<Drift> {
        let [cover, spacer, board, rod] = expansions(
            &self.spec,
            &self.plan.row,
            &self.plan.equipment(),
            [expand_cover, expand_spacer, expand_board, expand_rod],
        );
        let (metal, ceramic) = (&self.spec.housing.metal, self.spec.resonator.temperature_coefficient);
        let drift = |cause, assumption, ppm_per_k| Drift { cause, assumption, ppm_per_k };
        let plastic = |cause, slope: f64| {
            drift(
                cause,
                format!("its height grows by {PLASTIC_EXPANSION} ppm/K"),
                Some(slope * PLASTIC_EXPANSION),
            )
        };
        let mut drifts = vec![
            match ceramic {
                Some(ppm) => drift("ceramic", format!("its temperature coefficient is {ppm} ppm/K"), ceramic),
                None => drift("ceramic", "unknown: give resonator.temperature_coefficient".to_owned(), None),
            },
            drift(
                "cover and screws",
                format!("{} grows by {} ppm/K", metal.name, metal.expansion),
                Some(cover * metal.expansion),
            ),
            plastic("spacer", spacer),
            plastic("laminate", board),
        ];
        if !self.plan.discs.is_empty() {
            drifts.push(drift(
                "discs' rods",
                format!("they grow by {ROD_EXPANSION} ppm/K"),
                Some(rod * ROD_EXPANSION),
            ));
        }
        if self.spec.tuning.is_some() {
            let bias = self.bias(None).volts();
            let slope = (self.mean_hz(bias + 0.01) / self.mean_hz(bias)).ln() / 0.01;
            let assumption =
                format!("their potential falls by {} mV/K, at the centre bias", 1e3 * JUNCTION_DRIFT);
            drifts.push(drift("diodes", assumption, Some(-1e6 * slope * JUNCTION_DRIFT)));
        }
        drifts
    }

    /// The mean frequency of the pucks with their tuners.
    fn mean_hz(&self, volts: f64) -> f64 {
        let (order, bias) = (self.network.order, Voltage::from_volts(volts));
        (0..order).map(|puck| self.circuit.tuned_hz(puck, bias)).sum::<f64>() / order as f64
    }

    /// The time that the supply takes to charge the capacitors at the wall, and then a choke its tuner.
    fn settling(&self, tuning: &Tuning) -> Option<Settling> {
        let mut nodes = self.circuit.graph.node_weights();
        let ring = nodes.find_map(|node| if let Node::Tuner(ring) = node { Some(ring) } else { None })?;
        let (structure, hz) = (&self.plan.structure, self.spec.filter.centre.hz());
        let biased = structure.copper.iter().zip(&self.plan.nets).filter(|(_, net)| *net == "TUNE1");
        let track = |(length, width): (f64, f64)| {
            let line = Microstrip::new(&structure.substrate, width, wavenumber(hz));
            length * line.phase / (TAU * hz * line.impedance)
        };
        let copper: f64 = biased.map(|(shape, _)| extent(shape)).filter(|size| size.1 > 0.0).map(track).sum();
        let parts = self.plan.components.iter().zip(&structure.lumped);
        let capacitors =
            parts.filter(|(part, _)| part.kind == ComponentKind::Capacitor && part.nets[0] == "TUNE1");
        let fixed = copper + 1e-12 * capacitors.filter_map(|(_, gap)| gap.c_pf).sum::<f64>();
        let farads = |volts: f64| {
            fixed
                + ring.diodes.min(2) as f64
                    * tuning.varactor.capacitance(Voltage::from_volts(volts)).pf()
                    * 1e-12
        };
        // A second pair charges through both chokes, and the first choke carries both pairs' charge.
        let terminations = self.plan.exits.iter().find_map(|exit| self.plan.termination(exit));
        let choke = ring.choke_ohm * if ring.pairs() == 2 { 3.0 } else { 1.0 };
        let ohms = choke + terminations.map_or(0.0, |resistor| resistor.r_ohm * ring.pairs() as f64);
        let pucks = if self.spec.has_separate_supplies() { 1 } else { self.network.order };
        let supply = SUPPLY_OHM * BYPASS_PF * 1e-12 * pucks as f64;
        let (within_hz, [low, high]) = (SETTLED * self.ideal_width(), tuning.bias.map(Voltage::volts));
        let step = |[from, to]: [f64; 2]| {
            let left = |volts: f64| (self.mean_hz(volts) - self.mean_hz(to)).abs() - within_hz;
            let settled = root(left, from, to, 1e-9).unwrap_or(from);
            // The time is the integral of RC over the logarithm of the voltage that is still to go.
            let constant = |fallen: f64| supply + ohms * farads(to + (from - to) * (-fallen).exp());
            integral(constant, 0.0, ((from - to) / (settled - to)).ln(), 16)
        };
        let seconds = extremes([[low, high], [high, low]].map(step))[1];
        Some(Settling { seconds, within_hz, supply_ohm: SUPPLY_OHM })
    }

    fn drive(&self, tuning: &Tuning, step: Option<usize>) -> Option<Drive> {
        let (bias, filter) = (self.bias(step), &self.spec.filter);
        let swing = Swing::new(&self.circuit, bias)?;
        let hz = step
            .and_then(|i| Some(self.tuning.as_ref()?.steps.get(i)?.centre_hz))
            .unwrap_or(filter.centre.hz());
        // The peak of a wave of 0 dBm.
        let wave = (2e-3 * filter.impedance.ohms()).sqrt();
        let offsets = evenly(-0.75, 0.75, 25 + 6 * self.network.order);
        let band: Vec<f64> = offsets.map(|offset| hz + offset * self.ideal_width()).collect();
        let peaks: Vec<Vec<f64>> = band.iter().map(|&hz| swing.peaks(hz)).collect();
        let of_puck = |puck: usize| {
            let swing_v = wave * extremes(peaks.iter().filter_map(|each| each.get(puck).copied()))[1];
            (swing_v, tuning.varactor.room(self.circuit.own_bias(puck, bias)))
        };
        let share = |(swing_v, [forward, reverse]): &(f64, [f64; 2])| forward.min(*reverse) / swing_v;
        let (swing_v, [forward, reverse]) = (0..self.network.order)
            .map(of_puck)
            .min_by(|a, b| share(a).total_cmp(&share(b)).then(b.0.total_cmp(&a.0)))?;
        let decibels = |ratio: f64| 20.0 * ratio.max(1e-30).log10();
        let available_w = wave.powi(4) * extremes(band.iter().map(|&hz| swing.available_harmonic(hz)))[1];
        Some(Drive {
            bias_v: bias.volts(),
            is_centre: step.is_none(),
            hz,
            swing_v,
            limit_dbm: (reverse > 0.0).then(|| decibels(forward.min(reverse) / swing_v)),
            limited_by: if forward <= reverse { "conduction" } else { "the reverse rating" },
            junction_dbc: decibels(swing.junction_harmonic(hz) * wave / extremes(swing.peaks(hz))[1]),
            // Diodes with no resistance set no bound, but no more can come out than goes in.
            output_dbm: decibels((available_w / 1e-3).min(1.0).sqrt()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::Spec;
    use crate::topology::Dimensions;
    use crate::topology::adjusters::Equipment;

    fn design(rest: &str) -> Design {
        let filter =
            "filter: {type: bandpass, centre: 3.26 GHz, bandwidth: 12 MHz, response: butterworth, order: 2}";
        Design::quick(&Spec::from_yaml(&format!("{filter}\n{rest}")).unwrap()).unwrap()
    }

    #[test]
    fn a_filter_that_expands_all_alike_falls_by_the_same_fraction() {
        let ceramic = |_: &mut Spec, dimensions: &mut Dimensions, equipment: &mut Equipment, strain: f64| {
            if let Some(disc) = &mut equipment.disc {
                dimensions
                    .stations
                    .iter_mut()
                    .for_each(|station| station.screw_depth += strain * disc.thickness);
                disc.diameter *= 1.0 + strain;
                disc.thickness *= 1.0 + strain;
            }
            dimensions.puck.diameter *= 1.0 + strain;
            dimensions.puck.height *= 1.0 + strain;
            dimensions.spacer.diameter *= 1.0 + strain;
        };
        for adjusters in ["adjusters: screws", "adjusters: discs"] {
            let Design { spec, plan, .. } = design(adjusters);
            let slopes = expansions(
                &spec,
                &plan.row,
                &plan.equipment(),
                [expand_cover, expand_spacer, expand_board, expand_rod, ceramic],
            );
            assert!((slopes.iter().sum::<f64>() + 1.0).abs() < 0.01, "{slopes:?}");
            // A taller cover lifts a disc off its puck, and all else that grows lowers the frequency.
            assert!(slopes.iter().skip(plan.discs.len().min(1)).all(|slope| *slope <= 0.0), "{slopes:?}");
        }
    }

    #[test]
    fn a_diode_of_nearly_fixed_capacitance_settles_as_an_rc_network_does() {
        let design = design("tuning: {varactor: SMV1405, tuner: loop, range: 0.5 MHz, bias: [20 V, 24 V]}");
        let (found, range) = (design.operating().settling.unwrap(), design.tuning.unwrap().range_hz());
        // Two diodes of 0.73 pF, and about 0.6 pF of copper, behind 10 kΩ; then 200 pF behind 50 Ω.
        let expected = (10e3 * 2.06e-12 + 50.0 * 200e-12) * (range / found.within_hz).ln();
        assert!((found.seconds / expected - 1.0).abs() < 0.1, "{found:?} for {expected}");
    }

    #[test]
    fn the_swing_accounts_for_the_power_that_the_diodes_take() {
        let mut design = design("tuning: {varactor: SMV1405, tuner: loop, range: 15 MHz, bias: [0 V, 30 V]}");
        let (bias, hz) = (design.bias(None), design.spec.filter.centre.hz());
        // With no other loss, all that neither port gets back is lost in four diodes of 0.8 Ω.
        design.circuit.tuners_mut().for_each(|ring| ring.resistance_ohm = 0.0);
        for node in design.circuit.graph.node_weights_mut() {
            if let Node::Resonator(resonator) = node {
                resonator.q = None;
            }
        }
        for edge in design.circuit.graph.edge_weights_mut() {
            if let crate::network::circuit::Edge::Line(line) = edge {
                line.loss_db = 0.0;
            }
        }
        let s = design.circuit.response(bias).at(hz);
        let watts = (1.0 - s.s11.norm_sqr() - s.s21.norm_sqr()) / (2.0 * 50.0);
        let farads = design.spec.tuning.as_ref().unwrap().varactor.capacitance(bias).pf() * 1e-12;
        let expected = (2.0 * watts / (4.0 * 0.8)).sqrt() / (TAU * hz * farads);
        let peak = Swing::new(&design.circuit, bias).unwrap().peaks(hz)[0];
        // The first puck swings a little more than the mean of the two.
        assert!((1.0..1.1).contains(&(peak / expected)), "{peak} for {expected}");

        let drives = design.operating().drives;
        assert_eq!((drives[0].limited_by, drives.last().unwrap().limit_dbm), ("conduction", None));
    }

    #[test]
    fn the_harmonic_at_the_output_is_all_that_the_diodes_can_give() {
        let worst = |ohms: f64| {
            let filter = "filter: {type: bandpass, centre: 3.26 GHz, bandwidth: 12 MHz, response: butterworth, order: 1}";
            let varactor =
                format!("{{cjo: 2.4 pF, vj: 0.8 V, m: 0.5, resistance: {ohms} ohm, max_bias: 30 V}}");
            let tuning =
                format!("tuning: {{varactor: {varactor}, tuner: loop, range: 10 MHz, bias: [1 V, 25 V]}}");
            Design::quick(&Spec::from_yaml(&format!("{filter}\n{tuning}")).unwrap())
                .unwrap()
                .operating()
                .drives
        };
        for drive in worst(0.8) {
            // An abrupt junction's voltage is the square of its charge, so a swing of v makes v² / 8 (V + vj) at 2f.
            let volts = drive.swing_v.powi(2) / (8.0 * (drive.bias_v + 0.8));
            let expected = 10.0 * (2.0 * volts.powi(2) / (8.0 * 0.8) / 1e-3).log10();
            // The two diodes differ a little, and the swing is that of the one with more.
            assert!((expected - 1.0..expected).contains(&drive.output_dbm), "{drive:?} for {expected}");
        }
        assert!(worst(0.0).iter().all(|drive| drive.output_dbm == 0.0));
    }
}
