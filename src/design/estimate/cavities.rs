//! The estimate of a bandpass that has a cavity for each puck.

use super::bandpass::fed;
use super::frame::{self, Form, Frame, tidy};
use super::openings::{Openings, walls};
use super::refusal::{out_of_travel, too_lossy, unreachable};
use super::{Cell, Design, Fidelity};
use crate::Result;
use crate::models::hertz;
use crate::network::circuit::{Line, Resonator};
use crate::network::{Circuit, CouplingMatrix, Ideal};
use crate::numeric::{extremes, root};
use crate::spec::{FilterKind, Spec};
use crate::synthesis::limits::Limits;
use crate::synthesis::{Rematch, Synthesised};
use crate::topology::cavities::{Cavities, Dimension, Opening, Span};
use crate::topology::clearance::AIR;
use crate::topology::{self, Fittings, Plan, Station};
use crate::units::Voltage;

/// The feed arcs to try: the radius over the usual, and the width over the line's. They start well under the puck,
/// where they couple hardest and keep clear of the irises.
pub(super) const ARCS: [(f64, f64); 8] =
    [(0.9, 1.0), (0.9, 1.5), (0.9, 2.2), (0.9, 3.3), (0.9, 5.0), (0.9, 7.5), (1.1, 1.0), (1.25, 1.0)];
/// The closed forms understate a long arc's coupling to a ring in a close cavity, by about a quarter. Where no thicker
/// board is left, an arc that they give this share of its coupling is still worth refining.
const SHORTFALL: f64 = 0.8;
/// Solid pucks pass again from about this far above the centre, and rings from the second.
const CLEAN_TO: [f64; 2] = [1.12, 1.3];
/// The skirt of a band wider than this runs into a solid puck's next mode.
const WIDE: f64 = 0.025;
/// How far above the highest stopband a link must resonate, and the least in any case, over the centre.
const LINK_CLEARANCE: [f64; 2] = [0.06, 1.18];
/// The thinnest wall, over the puck's diameter.
const WALL: f64 = 0.06;
/// Pucks are all alike if they would use no more than this share of a screw's reach, or of a disc's.
const ALIKE: [f64; 2] = [0.3, 0.08];
/// The closed forms misjudge the pull of so strong a coupling by more than a screw can make up.
const STRONG: f64 = 0.015;

/// The highest frequency that must be stopped, over the centre.
fn highest_stop(spec: &Spec) -> f64 {
    let (filter, centre) = (&spec.filter, spec.filter.centre.hz());
    let offsets = filter.rejection.iter().map(|rejection| centre + rejection.offset.hz());
    extremes(filter.stop.iter().map(|stop| stop.to.hz()).chain(offsets).chain([centre]))[1] / centre
}

/// The form of puck that keeps the stopbands and the skirts clean.
pub(super) fn form(spec: &Spec) -> Form {
    let needs_ring = highest_stop(spec) > CLEAN_TO[0] || spec.filter.fractional_bandwidth() > WIDE;
    Form { is_ring: needs_ring && spec.resonator.size.is_none(), ..Form::solid(spec) }
}

/// Whether a spec could have cavities.
pub(super) fn suit(spec: &Spec, order: usize) -> bool {
    spec.filter.kind == FilterKind::Bandpass
        && spec.tuning.is_none()
        && spec.filter.topology.is_none()
        && order > 1
}

/// A wall stands on a row of vias, whose holes must not be too deep to plate.
pub(super) fn thinnest_wall(Cell { spec, frame, .. }: &Cell) -> f64 {
    let pad =
        spec.fab.min_via_pad.mm() + (spec.substrate.thickness.mm() / 8.0 - spec.fab.min_drill.mm()).max(0.0);
    tidy((WALL * frame.puck.diameter).max(pad + AIR / 2.0))
}

/// The cavities for a network, the fraction by which each puck is raised there, and the line from each port.
fn draft(cell: &Cell, network: &Ideal) -> Result<(Cavities, Vec<f64>, Line)> {
    let (spec, frame, order, crossed) =
        (cell.spec, cell.frame, network.order, &network.zeros.cross_couplings);
    let is_thickest = || {
        spec.on_each_board().iter().all(|(other, _)| other.substrate.thickness <= spec.substrate.thickness)
    };
    let fed = fed(cell, network, &ARCS).or_else(|error| match frame.form.is_ring && is_thickest() {
        true => fed(cell, &network.scaled(SHORTFALL), &ARCS).map_err(|_| error),
        false => Err(error),
    })?;
    let mut row = frame.dimensions(fed.width, [fed.end; 2], vec![0.0; order - 1]);
    (row.feeds, row.stations) =
        ([Some(fed.feed); 2], vec![Station { screw_depth: frame.mid_travel(), tuner: None }; order]);
    let wall = thinnest_wall(cell);
    let folds: Vec<[usize; 2]> = crossed.iter().map(|&(first, last, _)| [first, last]).collect();
    let mut cavities = Cavities::new(row, &folds, Span { pitch: tidy(fed.width + wall), wall });
    (cavities.bore, cavities.mirrored) = (frame.fittings().bore, network.is_mirrored());
    let wanted = network.couplings.iter().copied().chain(crossed.iter().map(|&(.., k)| k)).collect();
    let clear_to = (highest_stop(spec).min(CLEAN_TO[1]) + LINK_CLEARANCE[0]).max(LINK_CLEARANCE[1]);
    let mut openings = Openings { cell, cavities, wanted, wall, clear_to };
    openings.fit()?;

    let mut pulls: Vec<f64> = openings
        .cavities
        .cavities()
        .iter()
        .map(|each| cell.source.wall_pull(&walls(each), each.at))
        .collect();
    [0, order - 1].into_iter().for_each(|end| pulls[end] += fed.loading.pull);
    for gap in &openings.cavities.gaps {
        gap.pucks.into_iter().zip(openings.effect(gap).1).for_each(|(puck, pull)| pulls[puck] += pull);
    }
    Ok((openings.cavities, pulls, fed.line(cell)))
}

pub(super) fn dimensioned(spec: &Spec, ideal: &Ideal) -> Result<Design> {
    let (filter, centre, form) = (&spec.filter, spec.filter.centre.hz(), form(spec));
    let pass = |hz: f64, guess: Option<&Frame>| -> Result<_> {
        let (frame, mode) = Frame::tuned_to(spec, form, hz, guess)?;
        if (hertz(mode.k0) / hz - 1.0).abs() > 0.08 {
            return Err(unreachable(spec, &frame, [hz; 2]));
        }
        let unloaded_q = mode.damping.recip();
        // A network that was found for a mask already allows for loss.
        let network = match filter.pass.is_empty() && ideal.zeros.is_empty() {
            true => Rematch::new(Some(Limits::new(spec, ideal.order))).network(filter, ideal, unloaded_q)?,
            false => ideal.clone(),
        };
        let source = frame::source(spec, mode)?;
        let (cavities, pulls, line) = draft(&Cell::new(spec, &frame, &source, None), &network)?;
        let needed: Vec<f64> = pulls
            .iter()
            .enumerate()
            .map(|(puck, pull)| centre * (1.0 + network.detuning(puck)) / (1.0 + pull))
            .collect();
        Ok((frame, cavities, needed, line, Synthesised { network, unloaded_q, guard_hz: 0.0 }))
    };
    let (first, _, needed, ..) = pass(centre, None)?;
    let [low, high] = extremes(needed);
    let (frame, mut cavities, needed, line, synthesised) = pass((low + high) / 2.0, Some(&first))?;
    let strongest = extremes(synthesised.network.couplings.iter().copied())[1];
    tune(spec, &frame, &mut cavities, &needed, strongest > STRONG)?;

    let (mut plan, fittings) = cavities.draw(spec)?;
    let fittings = fittings.equipped(&frame.fittings(), &cavities.row, &mut plan.structure);
    let (circuit, plan) = (circuit(spec, &synthesised, line)?, topology::complete(spec, plan)?);
    Ok(Design::of_cavities(spec, ideal.clone(), (synthesised, circuit), (plan, fittings), cavities))
}

impl Design {
    /// The estimate that some cavities draw.
    pub(super) fn of_cavities(
        spec: &Spec,
        network: Ideal,
        (synthesised, circuit): (Synthesised, Circuit),
        (plan, fittings): (Plan, Fittings),
        cavities: Cavities,
    ) -> Self {
        Self {
            format: Self::FORMAT,
            fidelity: Fidelity::Estimate,
            spec: spec.clone(),
            network,
            tuning: None,
            warnings: Vec::new(),
            dimensions: cavities.as_row(),
            circuit,
            plan,
            fittings,
            choices: choices(&cavities),
            given: None,
            solved: None,
            sensitivities: None,
            synthesised: Some(synthesised),
            cavities: Some(cavities),
            notes: Vec::new(),
            is_doubtful: false,
            awaits_wide: false,
            shared_grid: None,
            trade: Vec::new(),
        }
    }
}

/// Gives each puck the frequency that it needs in its can: by its adjuster if that leaves travel, and else by its height.
fn tune(spec: &Spec, frame: &Frame, cavities: &mut Cavities, needed: &[f64], is_rough: bool) -> Result<()> {
    let (curve, [low, high]) = (frame.screw_curve(), extremes(needed.iter().copied()));
    let (reach, middle) = (extremes(frame.travel.map(&curve)), curve(frame.mid_travel()));
    let has_disc = frame.form.disc.is_some();
    let by_height = spec.resonator.size.is_none()
        && (is_rough || high - low > ALIKE[usize::from(has_disc)] * (reach[1] - reach[0]));
    let mut taller = *frame;
    taller.stack.puck.body.height *= 1.02;
    // A disc keeps its gap.
    let depth = frame.mid_travel() - f64::from(has_disc) * 0.02 * frame.puck.height;
    let exponent = (hertz(taller.mode(depth).k0) / middle).ln() / 1.02f64.ln();
    cavities.unlike = by_height;
    for (puck, &hz) in needed.iter().enumerate() {
        let depth = match by_height {
            true => frame.mid_travel(),
            false => root(|depth| curve(depth) - hz, frame.travel[0], frame.travel[1], 1e-9)
                .ok_or_else(|| out_of_travel(spec, frame, needed, reach))?,
        };
        cavities.set(Dimension::Depth(puck), (depth * 1e4).round() / 1e4);
        if by_height {
            let height = frame.puck.height * (hz / middle).powf(exponent.recip());
            cavities.set(Dimension::Height(puck), (height * 1e3).round() / 1e3);
        }
    }
    Ok(())
}

/// The network as a circuit. Its inverters change with frequency, so it is shifted and widened to have the matrix's band.
fn circuit(spec: &Spec, built: &Synthesised, line: Line) -> Result<Circuit> {
    let (filter, Synthesised { network, unloaded_q, .. }) = (&spec.filter, built);
    let wanted = CouplingMatrix::new(filter, network, *unloaded_q)
        .band(filter, network.order, 1)
        .ok_or_else(|| too_lossy(spec))?;
    let centre_hz = if filter.pass.is_empty() { filter.centre.hz() } else { wanted.centre_hz };
    let of = |[shift, stretch]: [f64; 2]| {
        let resonator = |puck| Resonator {
            hz: shift * filter.centre.hz() * (1.0 + stretch * network.detuning(puck)),
            q: Some(*unloaded_q),
        };
        Circuit::new(
            filter,
            &network.scaled(stretch),
            &(0..network.order).map(resonator).collect::<Vec<_>>(),
            &[line; 2],
        )
    };
    let mut trim = [1.0; 2];
    for _ in 0..4 {
        let found =
            of(trim).response(Voltage::from_volts(0.0)).band(filter.kind, wanted.centre_hz, wanted.width_hz);
        let found = found.ok_or_else(|| too_lossy(spec))?;
        trim = [trim[0] * centre_hz / found.centre_hz, trim[1] * wanted.width_hz / found.width_hz];
    }
    Ok(of(trim))
}

fn choices(cavities: &Cavities) -> Vec<String> {
    let walled = cavities.gaps.iter().any(|gap| !matches!(gap.opening, Opening::Clear | Opening::Tee(_)));
    let mut choices = vec![match walled {
        true => {
            "a cavity for each puck, since irises keep the housing's own modes far above the band".to_owned()
        }
        false => "no irises, since the pucks must all but touch to couple so hard".to_owned(),
    }];
    for fold in cavities.folds() {
        let [first, last] = fold.pucks.map(|puck| puck + 1);
        let by = if matches!(fold.opening, Opening::Link(_)) { "a printed link" } else { "an iris" };
        let (name, gives) =
            if last - first == 2 { ("triplet", "one zero") } else { ("quadruplet", "a zero on each side") };
        choices.push(format!("a {name}, with {by} from puck {first} to puck {last}, for {gives}"));
    }
    if cavities.bore.is_some() {
        choices.push("rings, since a solid puck's next mode would be too near".to_owned());
    }
    if let Some((_, [first, second])) = cavities.tee() {
        let (first, second) = (first + 1, second + 1);
        choices.push(format!(
            "a junction between pucks {first} and {second}, whose arms each look open in the other's band"
        ));
    }
    if cavities.unlike {
        choices
            .push("pucks of unlike heights, which make up for what their neighbours do to them".to_owned());
    }
    choices
}
