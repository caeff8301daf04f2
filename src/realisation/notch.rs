//! Pucks beside a through line: offsets and bends from the external Qs, and spacings from the line's electrical length.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;

use super::row::doubt_of_width;
use super::sizing::SPARE_COUPLING;
use super::sizing::frame::tidy;
use super::sizing::refusal::no_room_for_line;
use super::sizing::surroundings::Surroundings;
use super::sizing::tracks::track_width;
use super::{Brief, Cell, Parameter, Realisation, Sizing, row_parameters};
use crate::models::housing::Walls;
use crate::models::pickup::Current;
use crate::models::track::{End, Loading, Strip, loading};
use crate::network::Network;
use crate::numeric::{evenly, extremes, root};
use crate::spec::Sides;
use crate::structure::{Point, Shape};
use crate::topology::bandstop::{Bandstop, route};
use crate::topology::dimensions::{Pass, ThroughLine};
use crate::topology::{Dimensions, Plan};
use crate::{Error, Refusal, Result};

/// The bends to try in turn. All pucks share one, which keeps them in a narrow housing.
const BENDS: [f64; 8] = [0.0, 30.0, 45.0, 60.0, 75.0, 90.0, 105.0, 120.0];
/// Pucks on alternate sides of a straighter line than this need so wide a housing that it has modes in the band.
const ALTERNATE_BEND: f64 = 60.0;
/// The least distance from a puck's axis to a long wall, over its diameter.
const WALL: f64 = 0.62;
/// From an end wall to a puck's axis, over its diameter. A nearer wall would cut the puck's field off on one
/// side, so that it coupled unequally to the two ports.
const END: f64 = 1.2;
/// How far an offset may move, over the puck's diameter, once the walls are fixed.
const PLAY: f64 = 0.06;
/// How far along x a puck's field is followed, over its diameter.
const WINDOW: f64 = 1.8;
/// The most direct coupling between neighbours, over their coupling through the line, k √(Q₁ Q₂). Two pucks
/// leak about this share of the wave at the centre, so it leaves a notch 34 dB deep.
const STRAY: f64 = 0.02;

/// The line, and what is the same at every puck.
struct Line<'a> {
    cell: &'a Cell<'a>,
    /// From the input to the output: one more than there are pucks.
    strips: Vec<Strip>,
    impedances: Vec<f64>,
    turn_radius: f64,
}

impl Line<'_> {
    /// The loading of a puck at x = 0 by the line at y = 0, where it has the strips of two sections. The
    /// external Q is referred to the ports' impedance.
    fn loading(&self, sections: [usize; 2], pass: Pass, walls: &Walls) -> Loading {
        self.shifted(sections, pass, walls, [0.0; 2])
    }

    /// The loading of a puck that is off its place.
    fn shifted(&self, sections: [usize; 2], pass: Pass, walls: &Walls, shift: Point) -> Loading {
        let (cell, path) = (self.cell, self.path(sections, pass, walls));
        let (strips, ohms) = (sections.map(|i| self.strips[i]), sections.map(|i| self.impedances[i]));
        let found = loading(
            cell.source,
            walls,
            [shift[0], shift[1] + pass.rise(self.turn_radius)],
            &path,
            &strips,
            ohms.map(End::Load),
        );
        Loading { external_q: found.external_q * 2.0 * self.impedances[0] / (ohms[0] + ohms[1]), ..found }
    }

    /// The line past that puck.
    fn path(&self, sections: [usize; 2], pass: Pass, walls: &Walls) -> Vec<Shape> {
        let (window, gap) = (self.window(pass), self.cell.frame.port_gap());
        let ends = [(-window).max(walls.x[0] + gap), window.min(walls.x[1] - gap)];
        route(0.0, self.turn_radius, ends, &[(0.0, pass)], &sections.map(|i| self.strips[i].width))
    }

    /// What the tuner of puck `i` adds to its wave.
    fn pickup(&self, i: usize, pass: Pass, walls: &Walls) -> Option<f64> {
        self.cell.pickup(walls, ([0.0, pass.rise(self.turn_radius)], 90.0 * pass.side()), || {
            let (mut current, phase) =
                (Current::default(), self.strips[i].at(&self.cell.frame.stack, pass.offset).phase);
            current.add(&self.path([i, i + 1], pass, walls), |along| Complex64::cis(-phase * along));
            current
        })
    }

    fn window(&self, pass: Pass) -> f64 {
        WINDOW * self.cell.frame.puck.diameter + pass.reach(self.turn_radius)
    }

    /// The long walls that some passes need, about the line at y = 0.
    fn walls(&self, passes: &[Pass]) -> Walls {
        let (cell, frame) = (self.cell, self.cell.frame);
        let rise = |pass: &Pass| pass.rise(self.turn_radius);
        let [low, high] = extremes(passes.iter().map(rise));
        let clear = ((frame.width - (high - low)) / 2.0)
            .max(WALL * frame.puck.diameter)
            .max(cell.wall_distance(false) + PLAY * frame.puck.diameter);
        let beside = extremes(self.strips.iter().map(|strip| strip.width))[1] / 2.0
            + cell.margin()
            + PLAY * frame.puck.diameter;
        let tracks = passes.iter().map(|pass| rise(pass) - pass.side() * pass.offset).chain([0.0]);
        let y = extremes(tracks.flat_map(|y| [y - beside, y + beside]).chain([low - clear, high + clear]));
        Walls { y, ..Walls::guide(0.0) }
    }

    /// For one bend: the offset at which each puck couples hardest, and its external Q there.
    fn strongest(&self, bend: f64) -> Vec<(f64, f64)> {
        let best = |i: usize| {
            let nearest = self.cell.inside + self.strips[i].width.max(self.strips[i + 1].width) / 2.0;
            let offsets = evenly(nearest, nearest.max(0.45 * self.cell.frame.puck.diameter), 4);
            let trials = offsets.map(|offset| (offset, self.alone(i, offset, bend)));
            trials.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
        };
        (0..self.strips.len() - 1).map(best).collect()
    }

    /// The external Q of puck `i`, in a housing made for it alone.
    fn alone(&self, i: usize, offset: f64, bend: f64) -> f64 {
        let pass = Pass { offset, bend, above: true };
        self.loading([i, i + 1], pass, &self.walls(&[pass])).external_q
    }

    /// The electrical length that a pass adds to one section beside it, beyond that of the straight line.
    fn detour(&self, section: usize, pass: Pass, walls: &Walls) -> f64 {
        self.loading([section; 2], pass, walls).phase / 2.0
            - self.strips[section].bare.phase * self.window(pass)
    }
}

pub(super) struct Notch;

impl Realisation for Notch {
    fn name(&self) -> &'static str {
        "notch"
    }

    fn supports(&self, network: &Network) -> bool {
        network.has_line()
    }

    fn size(&self, cell: &Cell, network: &Network) -> Result<Sizing> {
        size(cell, network)
    }

    fn parameters(&self, brief: &Brief) -> Result<Vec<Parameter>> {
        row_parameters::parameters(brief)
    }

    fn draw(&self, brief: &Brief, values: &[f64]) -> Result<Plan> {
        row_parameters::draw(brief, &Bandstop, values)
    }
}

/// No bend is less, and no section shorter, than in the pass before, so that the passes settle.
fn size(cell: &Cell, network: &Network) -> Result<Sizing> {
    let (spec, frame, order, earlier) = (cell.spec, cell.frame, network.order, cell.earlier);
    let stepped = network.line.as_ref().ok_or_else(|| Error::input("this network is not a bandstop"))?;
    let (wanted, z0) = (&stepped.external_q, spec.filter.impedance.ohms());
    let impedances = [&[z0], &stepped.impedances_ohm[..], &[z0]].concat();
    let strip = |&ohms: &f64| match ohms == z0 {
        true => Ok(cell.strip),
        false => {
            track_width(spec, ohms, "filter.ripple").map(|width| Strip::new(&frame.stack, width, cell.k0))
        }
    };
    let strips = impedances.iter().map(strip).collect::<Result<Vec<_>>>()?;
    let widest = extremes(strips.iter().map(|strip| strip.width))[1];
    let turn_radius = tidy(widest.max(frame.puck.diameter / 6.0));
    let line = Line { cell, strips, impedances, turn_radius };

    let alternate = spec.filter.sides == Some(Sides::Alternate) && order > 1;
    let earlier_bend = earlier.and_then(|before| Some(before.row.line.as_ref()?.passes.first()?.bend));
    let (bend, closest) =
        bend(&line, wanted, earlier_bend.unwrap_or(if alternate { ALTERNATE_BEND } else { 0.0 }))?;
    let farthest = cell.inside + widest + 1.5 * frame.puck.diameter;
    let solve = |i: usize, far: f64, q: &dyn Fn(f64) -> f64| {
        // Further out than it need be, a line would widen the housing until the closed forms failed.
        let far = evenly(closest[i], far, 9).skip(1).find(|&offset| q(offset) > wanted[i]).unwrap_or(far);
        let offset = root(|offset| (q(offset) / wanted[i]).ln(), closest[i], far, 1e-6);
        let pass = offset.map(|offset| Pass { offset, bend, above: !alternate || i.is_multiple_of(2) });
        pass.ok_or_else(|| cell.out_of_reach("the line", wanted[i], [q(closest[i]), q(far)]))
    };
    let mut passes = (0..order)
        .map(|i| solve(i, farthest, &|offset| line.alone(i, offset, bend)))
        .collect::<Result<Vec<_>>>()?;

    // With the housing that those need, find each offset again between the real walls.
    let needs = line.walls(&passes).y;
    let width =
        cell.housing_width(needs[1] - needs[0]).ok_or_else(|| cell.too_narrow("the pucks and the line"))?;
    let y = (width - needs[0] - needs[1]) / 2.0;
    let long = Walls { y: [-y, width - y], ..Walls::guide(0.0) };
    let extent = |pass: Pass| {
        pass.reach(turn_radius).max(if bend > 90.0 { pass.offset } else { 0.0 })
            + widest / 2.0
            + cell.margin()
    };
    let past_bend =
        extent(passes[0]).max(extent(passes[order - 1])) + PLAY * frame.puck.diameter + frame.port_gap();
    let end = tidy(frame.end.max(END * frame.puck.diameter).max(past_bend).max(cell.beside_tuner()));
    let behind = |at_end: bool| if at_end { end } else { f64::INFINITY };
    let (mut pulls, mut pickups) = (Vec::new(), Vec::new());
    for (i, pass) in passes.iter_mut().enumerate() {
        let walls = Walls { x: [-behind(i == 0), behind(i + 1 == order)], ..long };
        let at = |offset| line.loading([i, i + 1], Pass { offset, ..*pass }, &walls);
        let found = solve(i, pass.offset + PLAY * frame.puck.diameter, &|offset| at(offset).external_q)?;
        pulls.push(at(found.offset).pull + cell.source.wall_pull(&walls, [0.0, found.rise(turn_radius)]));
        pickups.extend(line.pickup(i, found, &walls));
        *pass = found;
    }

    if let Some(tuned) = cell.tuned.filter(|_| cell.beside_tuner() > 0.0) {
        let room = tuned.size.radius - (tuned.size.width + widest) / 2.0 - cell.margin();
        if passes.iter().any(|pass| -pass.side() * pass.rise(turn_radius) > room) {
            return Err(no_room_for_line(
                "a through line that bends as far round the pucks as this band needs",
            ));
        }
    }

    let lead = |section: usize, pass: Pass| cell.strip.bare.phase * end + line.detour(section, pass, &long);
    let mut phases = vec![lead(0, passes[0])];
    let (mut spacings, mut strays) = (Vec::new(), Vec::new());
    for (i, pair) in passes.windows(2).enumerate() {
        let [a, b] = [pair[0], pair[1]];
        let detours = line.detour(i + 1, a, &long) + line.detour(i + 1, b, &long);
        let least = frame.least_spacing().max(extent(a) + extent(b)).max(2.0 * cell.beside_tuner());
        let direct = |d| cell.source.coupling(&long, [0.0, a.rise(turn_radius)], [d, b.rise(turn_radius)]);
        let shortest = earlier
            .map_or(0.0, |before| before.lines[i + 1].delay_s * TAU * spec.filter.centre.hz() - FRAC_PI_2);
        let quarters =
            (1..60).step_by(2).map(|count| f64::from(count) * FRAC_PI_2).filter(|&phase| phase > shortest);
        let mut options = quarters.map(|phase| (phase, (phase - detours) / line.strips[i + 1].bare.phase));
        let found =
            options.find(|&(_, d)| d >= least && direct(d) * (wanted[i] * wanted[i + 1]).sqrt() <= STRAY);
        let (phase, spacing) = found.ok_or_else(|| {
            Error::refused(
                Refusal::NoRoom,
                "the pucks couple to each other through the housing at any sensible spacing",
            )
            .with_hint("lower housing.height")
            .at_key("housing.height")
        })?;
        phases.push(phase);
        spacings.push(spacing);
        // A puck across the line drives it the other way, which the circuit takes as a change of sign.
        strays.push((i, i + 1, direct(spacing) * a.side() * b.side()));
    }
    phases.push(lead(order, passes[order - 1]));

    let sections = line.strips.iter().zip(&line.impedances).zip(phases);
    let lines = sections.map(|((strip, &ohms), phase)| cell.line(&strip.bare, ohms, phase)).collect();
    let widths = line.strips[1..order].iter().map(|strip| strip.width).collect();
    let mut dimensions = frame.dimensions(width, [end; 2], spacings);
    dimensions.line = Some(ThroughLine { y, turn_radius, passes, widths });
    Ok(Sizing {
        strays,
        pickups,
        doubts: doubt_of_width(cell, width),
        ..Sizing::new(dimensions, pulls, lines)
    })
}

/// The least bend that couples every puck hard enough with some to spare, or else the one that couples
/// hardest; and with it each puck's least useful offset.
fn bend(line: &Line, wanted: &[f64], from: f64) -> Result<(f64, Vec<f64>)> {
    let mut best = (0.0, from, Vec::new());
    for bend in BENDS.into_iter().filter(|&bend| bend >= from) {
        let strongest = line.strongest(bend);
        let spare = extremes(strongest.iter().zip(wanted).map(|(got, wanted)| wanted / got.1))[0];
        if spare > best.0 {
            best = (spare, bend, strongest);
        }
        if spare >= SPARE_COUPLING {
            break;
        }
    }
    let (spare, bend, strongest) = best;
    let least = extremes(wanted.iter().copied())[0];
    if spare < 1.0 {
        return Err(line.cell.out_of_reach("the line", least, [least / spare, f64::INFINITY]));
    }
    Ok((bend, strongest.into_iter().map(|(offset, _)| offset).collect()))
}

/// What the walls and the line of some dimensions do, with each puck shifted from its place.
pub(crate) fn surroundings(
    cell: &Cell,
    network: &Network,
    dimensions: &Dimensions,
    shifts: &[Point],
) -> Surroundings {
    let mut found = Surroundings::default();
    let Some((through, stepped)) = dimensions.line.as_ref().zip(network.line.as_ref()) else { return found };
    let (ends, z0) = ([dimensions.line_width], [cell.spec.filter.impedance.ohms()]);
    let strip = |width: f64| Strip::new(&cell.frame.stack, width, cell.k0);
    let line = Line {
        cell,
        strips: [&ends, &through.widths[..], &ends].concat().into_iter().map(strip).collect(),
        impedances: [&z0, &stepped.impedances_ohm[..], &z0].concat(),
        turn_radius: through.turn_radius,
    };
    let long = Walls { y: [-through.y, dimensions.width - through.y], ..Walls::guide(0.0) };
    for (i, (&pass, x)) in through.passes.iter().zip(dimensions.axes()).enumerate() {
        let walls = Walls { x: [-x, dimensions.length() - x], ..long };
        let loading = line.shifted([i, i + 1], pass, &walls, shifts[i]);
        let at = [shifts[i][0], shifts[i][1] + pass.rise(line.turn_radius)];
        found.pulls.push(loading.pull + cell.source.wall_pull(&walls, at));
        found.external_q.push(loading.external_q);
    }
    for (i, (pair, spacing)) in through.passes.windows(2).zip(&dimensions.spacings).enumerate() {
        let detours: f64 = pair.iter().map(|&pass| line.detour(i + 1, pass, &long)).sum();
        found
            .phases
            .push(line.strips[i + 1].bare.phase * (spacing + shifts[i + 1][0] - shifts[i][0]) + detours);
    }
    found.impedances = line.strips.iter().map(|strip| strip.bare.impedance).collect();
    found
}
