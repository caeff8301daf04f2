//! The estimate of a diplexer: one row of cavities, with a port at each end and the junction in it.

use std::f64::consts::PI;

use super::bandpass::{Fed, fed};
use super::cavities::{ARCS, form, thinnest_wall};
use super::choice::on_first_board;
use super::frame::{self, Frame, tidy};
use super::masked::{Footing, footings};
use super::openings::{Openings, walls};
use super::refusal::out_of_travel;
use super::{Cell, Design, nearest};
use crate::models::hertz;
use crate::models::track::Strip;
use crate::network::circuit::Line;
use crate::network::{Circuit, Ideal};
use crate::numeric::{extremes, root};
use crate::spec::channels::in_channel;
use crate::spec::{Filter, Spec};
use crate::synthesis::Synthesised;
use crate::synthesis::demand::Demand;
use crate::synthesis::diplexer::{Shortfall, simplest as channels};
use crate::topology::cavities::{Cavities, Dimension, Opening, Span};
use crate::topology::tee::{Arm, Tee};
use crate::topology::{self, Station};
use crate::units::Frequency;
use crate::{Error, Result};

/// What the junction adds to the track that a signal runs along, in radians: the common line, and both arms.
const JUNCTION_TRACK: f64 = 7.0;
/// The least distance from the junction to a puck's axis, over the puck's diameter. Nearer, the common line would feed
/// the puck as much as its arc does, and the two pucks would couple.
const LEAST_REACH: f64 = 0.8;
/// How far a puck's height may be from the lower channel's, as ratios.
const HEIGHTS: [f64; 2] = [0.55, 1.25];

/// The spec of the lower channel, with the stopbands of both, for which the pucks and the housing are sized.
fn lower(spec: &Spec) -> Spec {
    let all = &spec.filter.channels;
    let widest = all.iter().map(|own| own.bandwidth.hz()).fold(0.0, f64::max);
    let own = all.iter().min_by(|a, b| a.centre.hz().total_cmp(&b.centre.hz())).unwrap_or(&spec.filter);
    let stop = all.iter().flat_map(|own| own.stop.iter().copied()).collect();
    Spec { filter: Filter { stop, bandwidth: Frequency::from_hz(widest), ..own.clone() }, ..spec.clone() }
}

/// An arm whose arc gives an external Q, with its number of half waves.
fn arm(cell: &Cell, network: &Ideal, centre_hz: f64) -> Result<(Arm, Fed, usize)> {
    let (fed, line) = (fed(cell, network, &ARCS)?, cell.strip.bare);
    let (scale, least) = (centre_hz / cell.spec.filter.centre.hz(), LEAST_REACH * cell.frame.puck.diameter);
    let least =
        least.max(fed.feed.radius + (fed.feed.width + cell.frame.line_width) / 2.0 + 2.0 * cell.margin());
    // A wide arc is a line of lower impedance, so the straight line must make up another angle than the arc's own.
    let arc = fed.loading.phase * scale + line.phase * line.open_end;
    let ratio = line.impedance / Strip::new(&cell.frame.stack, fed.feed.width, cell.k0).bare.impedance;
    let seen = (ratio * arc.sin()).atan2(arc.cos()).rem_euclid(2.0 * PI);
    let reach = |halves: usize| fed.feed.radius + (halves as f64 * PI - seen) / (line.phase * scale);
    let halves = (1..).find(|&halves| reach(halves) >= least).unwrap_or(1);
    Ok((Arm { reach: (reach(halves) * 100.0).round() / 100.0, feed: fed.feed }, fed, halves))
}

/// The cavities for a network, the fraction by which each puck is raised there, the circuit's lines, and the half waves in
/// the arms.
fn draft(cell: &Cell, filter: &Filter, network: &Ideal) -> Result<(Cavities, Vec<f64>, [Line; 5], usize)> {
    let (frame, order, feeds, centre) = (cell.frame, network.order, network.feeds(), filter.centre.hz());
    let qs: Vec<f64> = network.feed_qs().collect();
    let alone = |feed: usize| Ideal { external_q: vec![qs[feed]; 2], ..network.clone() };
    let outer = |side: usize| fed(cell, &alone(side), &ARCS).map_err(|error| in_channel(error, side));
    let inner = |side: usize| arm(cell, &alone(2 + side), centre).map_err(|error| in_channel(error, side));
    let (ends, arms) = ([outer(0)?, outer(1)?], [inner(0)?, inner(1)?]);
    let all = [ends[0], ends[1], arms[0].1, arms[1].1];

    let width = all.iter().map(|fed| fed.width).fold(0.0, f64::max);
    let mut row = frame.dimensions(width, ends.map(|fed| fed.end), vec![0.0; order - 1]);
    row.feeds = ends.map(|fed| Some(fed.feed));
    row.stations = vec![Station { screw_depth: frame.mid_travel(), tuner: None }; order];
    let (wall, tee, gap) = (thinnest_wall(cell), Tee { arms: arms.map(|arm| arm.0) }, feeds[2].puck);
    let mut cavities = Cavities::new(row, &[], Span { pitch: tidy(width + wall), wall });
    cavities.bore = frame.fittings().bore;
    cavities.gaps[gap].opening = Opening::Tee(tee);
    cavities.set(Dimension::Reach(0), tee.arms[0].reach);
    let mut openings = Openings { cell, cavities, wanted: network.couplings.clone(), wall, clear_to: 0.0 };
    openings.fit()?;

    let rooms = openings.cavities.cavities();
    let mut pulls: Vec<f64> = rooms.iter().map(|room| cell.source.wall_pull(&walls(room), room.at)).collect();
    feeds.iter().zip(all).for_each(|(feed, fed)| pulls[feed.puck] += fed.loading.pull);
    for gap in &openings.cavities.gaps {
        gap.pucks.into_iter().zip(openings.effect(gap).1).for_each(|(puck, pull)| pulls[puck] += pull);
    }
    let (track, ohms) = (&cell.strip.bare, filter.impedance.ohms());
    let halves =
        |count: usize| cell.line(track, ohms, count as f64 * PI * cell.spec.filter.centre.hz() / centre);
    let common = cell.line(track, ohms, track.phase * width / 2.0);
    let lines = [common, ends[0].line(cell), ends[1].line(cell), halves(arms[0].2), halves(arms[1].2)];
    Ok((openings.cavities, pulls, lines, arms[0].2 + arms[1].2))
}

/// Gives each puck the frequency that it needs in its can: by its height, or if the pucks are the user's, by its adjuster.
fn tune(spec: &Spec, frame: &Frame, cavities: &mut Cavities, needed: &[f64]) -> Result<()> {
    let curve = frame.screw_curve();
    let refusal = || out_of_travel(spec, frame, needed, extremes(frame.travel.map(&curve)));
    cavities.unlike = spec.resonator.size.is_none();
    for (puck, &hz) in needed.iter().enumerate() {
        let mut depth = frame.mid_travel();
        if cavities.unlike {
            let off = |height: f64| {
                let mut own = *frame;
                own.stack.puck.body.height = height;
                // A disc keeps its gap.
                let sunk = f64::from(frame.form.disc.is_some()) * (frame.puck.height - height);
                hertz(own.mode(depth + sunk).k0) - hz
            };
            let [least, most] = HEIGHTS.map(|share| share * frame.puck.height);
            let height = root(off, least, most, 1e-4).ok_or_else(refusal)?;
            cavities.set(Dimension::Height(puck), (height * 1e3).round() / 1e3);
        } else {
            depth = root(|depth| curve(depth) - hz, frame.travel[0], frame.travel[1], 1e-9)
                .ok_or_else(refusal)?;
        }
        cavities.set(Dimension::Depth(puck), (depth * 1e4).round() / 1e4);
    }
    Ok(())
}

/// `spec` has the response of each channel.
fn dimensioned(spec: &Spec) -> Result<Design> {
    let (filter, sized) = (&spec.filter, lower(spec));
    let pass = |hz: f64, guess: Option<&Frame>, half_waves: usize| -> Result<_> {
        let (frame, mode) = Frame::tuned_to(&sized, form(&sized), hz, guess)?;
        let (network, unloaded_q) = (Ideal::diplexer(filter, half_waves), mode.damping.recip());
        let source = frame::source(&sized, mode)?;
        let (cavities, pulls, lines, half_waves) =
            draft(&Cell::new(&sized, &frame, &source, None), filter, &network)?;
        let need =
            |(puck, pull): (usize, &f64)| filter.centre.hz() * (1.0 + network.detuning(puck)) / (1.0 + pull);
        let needed: Vec<f64> = pulls.iter().enumerate().map(need).collect();
        Ok((frame, cavities, needed, lines, half_waves, Synthesised { network, unloaded_q, guard_hz: 0.0 }))
    };
    let (first, _, needed, _, half_waves, _) = pass(sized.filter.centre.hz(), None, 2)?;
    // No puck is taller than the frame's, so every disc has its whole travel under the lid.
    let lowest = needed.iter().copied().fold(f64::INFINITY, f64::min);
    let (frame, mut cavities, needed, lines, _, synthesised) = pass(lowest, Some(&first), half_waves)?;
    tune(spec, &frame, &mut cavities, &needed)?;

    let (mut plan, fittings) = cavities.draw(spec)?;
    let fittings = fittings.equipped(&frame.fittings(), &cavities.row, &mut plan.structure);
    let network = synthesised.network.clone();
    let circuit = Circuit::diplexer(filter, &network, synthesised.unloaded_q, lines);
    let plan = topology::complete(spec, plan)?;
    Ok(Design::of_cavities(spec, network, (synthesised, circuit), (plan, fittings), cavities))
}

fn refusal(shortfall: Shortfall, demands: &[Demand; 2]) -> Error {
    match shortfall {
        Shortfall::Channel(index, short) => {
            let offer = nearest::offer(&demands[index], short, |_| true);
            in_channel(nearest::refusal(&demands[index], offer), index)
        }
        Shortfall::Pucks([first, second]) => Error::infeasible(format!(
            "the channels need {first} and {second} pucks, and a diplexer has at most {} in all",
            Filter::MAX_ORDER
        ))
        .with_hint("lower an `at_least`, or leave more room between the channels")
        .at_key("filter.channels"),
    }
}

/// The estimate of the simplest diplexer whose channels have at least some numbers of pucks.
pub(in crate::design) fn simplest(spec: &Spec, least: [usize; 2]) -> Result<Design> {
    let on = |footing: &Footing, is_eased: bool| -> std::result::Result<Result<Design>, Error> {
        let demand = if is_eased { footing.demand.eased() } else { footing.demand.clone() };
        let demands = [0, 1].map(|index| Demand {
            filter: spec.filter.channels[index].clone(),
            ..footing.with_lines(&demand, JUNCTION_TRACK)
        });
        let filter =
            channels(&spec.filter, &demands, least).map_err(|shortfall| refusal(shortfall, &demands))?;
        Ok(on_first_board(&Spec { filter, ..footing.spec.clone() }, dimensioned).map(|mut design| {
            let guard_hz = demands[0].guard_hz().min(demands[1].guard_hz());
            design.synthesised.iter_mut().for_each(|built| built.guard_hz = guard_hz);
            footing.account_for(&mut design, spec, &demands, least.iter().any(|&order| order > 1));
            design
        }))
    };
    let all: Vec<Footing> =
        footings(&lower(spec)).into_iter().filter_map(|own| Footing::new(own).ok()).collect();
    let all = if all.is_empty() { vec![Footing::new(lower(spec))?] } else { all };
    let (mut unbuildable, mut unmet) = (None, None);
    for (footing, is_eased) in
        [false, true].into_iter().flat_map(|is_eased| all.iter().map(move |it| (it, is_eased)))
    {
        match on(footing, is_eased) {
            Ok(Ok(design)) => return Ok(design),
            Ok(Err(error)) => unbuildable = unbuildable.or(Some(error)),
            Err(error) => {
                let q = footing.demand.unloaded_q;
                unmet = unmet.filter(|(most, _): &(f64, Error)| *most > q).or(Some((q, error)));
            }
        }
    }
    Err(unbuildable
        .or(unmet.map(|(_, error)| error))
        .unwrap_or_else(|| Error::infeasible("no diplexer was found")))
}
