//! The common bias feed, outside the long walls.
//!
//! ```text
//!        W1 o  [J3]
//!           |___|__________________    bus
//!               |         |        |
//!               +[C]o     +[C]o    +[C]o
//!   ============|=========|========|======  wall
//! ```
//!
//! A capacitor grounds each track where it leaves the wall, as the structure does. If tracks leave by both walls,
//! a wire under the board joins the two buses: a track would have to cross a port line or cut the ground under it.

use super::geometry::{Nm, Rect, Xy, nm};
use super::sketch::Sketch;
use super::types::{Label, Mount, MouseHole, Pad, Part, PartKind};
use crate::parts::{Package, Part as _};
use crate::spec::Spec;
use crate::topology::plan::{BIAS, Exit, ExitKind, GROUND, Plan};
use crate::topology::tuners::rating;
use crate::units::show_number;
use crate::{Error, Result};

/// The net of the bus that the wire feeds.
const FAR_BIAS: &str = "BIAS_LINKED";

/// The capacitor at each wall.
pub(crate) const BYPASS_PF: f64 = 100.0;

// Distances from the outside of the wall.
const CAPACITOR: Nm = nm(1.3);
const BUS: Nm = nm(2.6);
const LABELS: Nm = nm(3.8);
const PINS: Nm = nm(6.2);

const PIN_PITCH: Nm = nm(2.54);
const TEXT: Nm = nm(0.8);

/// One long wall, and the tracks that leave by it, from the input onwards.
struct Wall<'a> {
    exits: Vec<&'a Exit>,
    /// The y of its outside.
    face: Nm,
    outwards: Nm,
}

impl Wall<'_> {
    fn point(&self, x: Nm, distance: Nm) -> Xy {
        Xy::new(x, self.face + self.outwards * distance)
    }
}

/// The walls that bias tracks leave by, the header's first.
fn walls<'a>(plan: &'a Plan, cover: Rect) -> Vec<Wall<'a>> {
    let wall = |(face, outwards): (Nm, Nm)| {
        let here = |exit: &&Exit| (nm(exit.at[1]) > cover.centre().y) == (outwards > 0);
        let mut exits: Vec<_> =
            plan.exits.iter().filter(|exit| exit.kind == ExitKind::Bias).filter(here).collect();
        exits.sort_by_key(|exit| nm(exit.at[0]));
        (!exits.is_empty()).then_some(Wall { exits, face, outwards })
    };
    [(cover.max.y, 1), (cover.min.y, -1)].into_iter().filter_map(wall).collect()
}

/// The net on the board of something of the plan that lies at a point. Bias copper that leaves by the far wall
/// is beyond the wire.
pub(super) fn net_at<'a>(plan: &Plan, net: &'a str, at: Xy) -> &'a str {
    let exits = || plan.exits.iter().filter(|exit| exit.kind == ExitKind::Bias);
    let far = |exit: &Exit| exit.at[1] < plan.structure.housing.width / 2.0;
    let nearest = exits().min_by_key(|exit| Xy::from_mm(exit.at).distance(at));
    if net == BIAS && nearest.is_some_and(far) && !exits().all(far) { FAR_BIAS } else { net }
}

/// Draws the feed, if the plan has bias tracks. `depth` is that of the cover's cavity.
pub(super) fn draw(sketch: &mut Sketch, spec: &Spec, plan: &Plan, depth: Nm) -> Result<()> {
    let walls = walls(plan, sketch.cover());
    let Some(first) = walls.iter().map(|wall| nm(wall.exits[0].at[0])).min() else { return Ok(()) };
    let volts = spec.tuning.as_ref().map_or([0.0; 2], |tuning| tuning.bias.map(|bias| bias.volts()));
    let width = sketch.rules.track.max(nm(0.4));
    let link_x = first - nm(3.5);
    let start = if walls.len() > 1 { link_x } else { first };

    for (wall, net) in walls.iter().zip([BIAS, FAR_BIAS]) {
        for exit in &wall.exits {
            let x = nm(exit.at[0]);
            pass_wall(sketch, wall, exit, net, depth);
            let width = nm(exit.width).max(width);
            sketch.track(net, wall.point(x, width / 2), wall.point(x, BUS), width);
            sketch.track(net, wall.point(start, BUS), wall.point(x, BUS), width);
            bypass(sketch, wall, x, net, volts[1])?;
        }
        if walls.len() > 1 {
            sketch.track(net, wall.point(link_x, BUS), wall.point(link_x, PINS), width);
            sketch.label(Label::new("W1", wall.point(link_x - nm(2.4), PINS), TEXT));
        }
    }

    let at = walls[0].point(first, PINS);
    sketch.track(BIAS, walls[0].point(first, BUS), at, width);
    let pins =
        vec![Pad { round: false, ..pin(1, BIAS, Xy::default()) }, pin(2, GROUND, Xy::new(PIN_PITCH, 0))];
    let body = Rect::centred(Xy::new(PIN_PITCH / 2, 0), [2 * PIN_PITCH, PIN_PITCH]);
    let header = generic(sketch, PartKind::Header, "BIAS".to_owned(), "1x2 2.54 mm", at, body, pins);
    let [low, high] = volts.map(|volts| show_number(volts, 4));
    let text = format!("{} BIAS {low}-{high}V", header.designator);
    let beside = Xy::new(PIN_PITCH + nm(1.8) + Label::length(&text, TEXT) / 2, 0);
    sketch.label(Label::new(text, at + beside, TEXT));
    sketch.label(Label::new("+", walls[0].point(first, PINS + nm(2.0)), TEXT));
    sketch.place(header);

    if let [near, far] = &walls[..] {
        let at = near.point(link_x, PINS);
        let span = far.point(link_x, PINS) - at;
        let pins = vec![pin(1, BIAS, Xy::default()), pin(2, FAR_BIAS, span)];
        let body = Rect::new(Xy::default(), span).grown(nm(0.5));
        let link = generic(sketch, PartKind::Link, "LINK".to_owned(), "wire", at, body, pins);
        sketch.notes.push(format!("Fit {}, an insulated wire, on the underside.", link.designator));
        sketch.place(link);
    }
    Ok(())
}

fn pass_wall(sketch: &mut Sketch, wall: &Wall, exit: &Exit, net: &str, depth: Nm) {
    let (x, width) = (nm(exit.at[0]), nm(exit.width));
    let across = |from: Nm, size: Nm| Rect::new(wall.point(x - size / 2, -from), wall.point(x + size / 2, 0));
    // A cutter of 1 mm is the least that most shops will use.
    let opening = super::geometry::round_up(width + 2 * sketch.clearance(), nm(0.1)).max(nm(1.0));
    let slot = across(sketch.wall, opening);
    sketch.top.add(net, across(sketch.wall, width));
    sketch.top.clear.push(slot.into());
    let terminal = across(Sketch::TERMINAL, width);
    let height = depth.min(nm(0.5));
    sketch.mouse_holes.push(MouseHole { slot, height, net: net.to_owned(), terminal, kind: ExitKind::Bias });
}

/// A capacitor with one pad on the track, and a via beside the other.
fn bypass(sketch: &mut Sketch, wall: &Wall, x: Nm, net: &str, volts: f64) -> Result<()> {
    let package = Package::find("0402").ok_or_else(|| Error::input("the table of packages has no 0402"))?;
    let (half, size) = (nm(package.pitch.mm() / 2.0), package.pad.map(|size| nm(size.mm())));
    let pads =
        vec![Pad::on_top(1, net, Xy::new(-half, 0), size), Pad::on_top(2, GROUND, Xy::new(half, 0), size)];
    let body = Rect::centred(Xy::default(), [nm(package.body[0].mm()), nm(package.body[1].mm())]);
    let (at, value) = (wall.point(x + half, CAPACITOR), format!("{BYPASS_PF}pF {}V C0G", rating(volts)));
    let part = generic(sketch, PartKind::Capacitor, value, &package.name, at, body, pads);
    let via = at + Xy::new(half + size[0] / 2 + sketch.clearance() + sketch.via_pad() / 2 + nm(0.01), 0);
    sketch.via_rows.push(vec![via]);
    sketch.label(Label::new(&part.designator, wall.point(x + nm(1.8), LABELS), TEXT));
    sketch.place(part);
    Ok(())
}

fn pin(number: usize, net: &str, at: Xy) -> Pad {
    Pad { round: true, mount: Mount::Through(nm(1.0)), ..Pad::on_top(number, net, at, [nm(1.7); 2]) }
}

/// A part that any maker's will do for.
fn generic(
    sketch: &Sketch,
    kind: PartKind,
    value: String,
    package: &str,
    at: Xy,
    body: Rect,
    pads: Vec<Pad>,
) -> Part {
    let (designator, package) = (sketch.designator(kind), package.to_owned());
    Part {
        designator,
        kind,
        value,
        package,
        manufacturer: None,
        part_number: None,
        at,
        rotation: 0.0,
        body,
        pads,
    }
}
