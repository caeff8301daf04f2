//! The vias that carry the cavity wall down through the board, and that stitch the rest of the ground.
//!
//! The pads of the inner row touch the line of the wall from outside, so the cavity gains no copper. The pitch is
//! 2.5 diameters, at which a row of posts leaks next to nothing, and about a tenth of a wavelength or less.

use super::geometry::{Nm, Rect, Xy, nm, round_up, rounded, sides};
use super::region::Region;
use super::sketch::Sketch;
use super::types::{Hole, HoleKind, Rules};

/// The diameter of the fence's vias, for a wavelength in the substrate and a board's thickness.
pub(super) fn drill(rules: &Rules, wavelength: Nm, thickness: Nm) -> Nm {
    // Fabs plate a hole up to eight diameters deep.
    let wanted = (wavelength / 25).min(nm(0.6)).max(thickness / 8);
    round_up(wanted, nm(0.05)).max(rules.drill)
}

struct Fence<'a> {
    sketch: &'a Sketch,
    /// Where the pad of a via may not reach.
    obstacles: Vec<(Rect, Region)>,
    holes: &'a mut Vec<Hole>,
}

impl Fence<'_> {
    /// Adds a via if there is room, and no hole within `apart` of its rim.
    fn offer(&mut self, at: Xy, apart: Nm) {
        let (drill, pad) = (self.sketch.via_drill, self.sketch.via_pad());
        let reach = Rect::centred(at, [pad; 2]);
        let blocks = |(bounds, region): &(Rect, Region)| bounds.meets(reach) && -region.depth(at) < pad / 2;
        let crowds = |hole: &Hole| {
            let least = (hole.drill + drill) / 2 + apart;
            (hole.at.x - at.x).abs() < least && hole.at.distance(at) < least
        };
        if self.sketch.outline.grown(-self.sketch.rules.edge).holds(reach)
            && !self.holes.iter().rev().any(crowds)
            && !self.obstacles.iter().any(blocks)
        {
            self.holes.push(Hole { kind: HoleKind::Via, at, drill, pad });
        }
    }

    /// Offers vias evenly from one point to another, both included, at no more than a pitch.
    fn row(&mut self, from: Xy, to: Xy, pitch: Nm, apart: Nm) {
        let (length, tightest) = (from.distance(to), self.sketch.via_drill + apart + 2);
        let count = (round_up(length, pitch) / pitch).min(length / tightest).max(1);
        for step in 0..=count {
            self.offer(from + Xy::new((to.x - from.x) * step / count, (to.y - from.y) * step / count), apart);
        }
    }

    /// The inner row along one wall, with a via hard against each side of each mouse hole.
    fn wall(&mut self, from: Xy, to: Xy, pitch: Nm) {
        let (line, margin) = (Rect::new(from, to), self.sketch.via_pad() * 3 / 5);
        let clamp = |p: Xy| Xy::new(p.x.clamp(line.min.x, line.max.x), p.y.clamp(line.min.y, line.max.y));
        let slots = self.sketch.mouse_holes.iter().map(|hole| hole.slot).filter(|slot| slot.meets(line));
        let mut ends: Vec<Xy> = slots
            .map(|slot| slot.grown(margin))
            .flat_map(|slot| [clamp(slot.min), clamp(slot.max)])
            .collect();
        ends.extend([line.min, line.max]);
        ends.sort();
        for run in ends.chunks_exact(2) {
            self.row(run[0], run[1], pitch, self.sketch.rules.hole_gap);
        }
    }
}

/// Adds the vias outside the cavity to the holes, and returns a note for the drawing.
pub(super) fn draw(sketch: &Sketch, holes: &mut Vec<Hole>) -> String {
    let (drill, pad, gap) = (sketch.via_drill, sketch.via_pad(), sketch.rules.hole_gap);
    let pitch = (drill * 5 / 2).max(drill + gap + nm(0.05));
    let obstacle = |region: Region| (region.bounds(), region);
    let obstacles = sketch.top.clear.iter().chain(&sketch.bottom.clear).cloned().map(obstacle).collect();
    let mut fence = Fence { sketch, obstacles, holes };

    for (from, to) in sides(&sketch.cavity.grown(pad / 2).corners()) {
        fence.wall(from, to, pitch);
    }
    for path in &sketch.via_rows {
        // Each leg starts at the last via, so that the pitch holds through the bends.
        fence.offer(path[0], gap);
        let mut from = path[0];
        for (index, &to) in path.iter().enumerate().skip(1) {
            if from.distance(to) >= pitch || index + 1 == path.len() {
                fence.row(from, to, pitch, gap);
                from = to;
            }
        }
    }

    // The rest only stitches the two grounds, so it gives way to screw heads, parts and lettering.
    let heads = fence.holes.iter().filter(|hole| hole.kind == HoleKind::Screw);
    let heads: Vec<Rect> = heads.map(|hole| Rect::centred(hole.at, [hole.pad; 2])).collect();
    let labels = sketch.labels.iter().map(|label| label.bounds());
    let parts = sketch
        .parts
        .iter()
        .flat_map(|part| part.pads.iter().map(|pad| Rect::around(&part.pad_outline(pad, nm(0.1)))));
    fence.obstacles.extend(heads.into_iter().chain(labels).chain(parts).map(|rect| obstacle(rect.into())));
    let rim = sketch.outline.grown(-sketch.rules.edge - pad / 2 - nm(0.15));
    for ring in [sketch.cover().grown(-pad / 2 - nm(0.3)), rim] {
        for (from, to) in sides(&ring.corners()) {
            fence.row(from, to, (2 * pitch).max(nm(2.0)), pitch - drill);
        }
    }
    format!(
        "Via fence: {} holes at a pitch of {} or less, their pads touching the cavity wall.",
        rounded(drill),
        rounded(pitch)
    )
}
