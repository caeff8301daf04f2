//! The vias that carry the cavity wall down through the board, and that stitch the rest of the ground.
//!
//! The pads of the inner row touch the line of the wall from outside, so the cavity gains no copper. The pitch is
//! 2.5 diameters, at which a row of posts leaks next to nothing, and about a tenth of a wavelength or less. A partition
//! has such a row behind each face or, if it is too thin for two, one along its middle.

use super::flank::{self, Flank};
use super::geometry::{Nm, Rect, Xy, nm, round_up, rounded, sides};
use super::region::Region;
use super::sketch::Sketch;
use super::types::{Hole, HoleKind, Mount, PartKind, Rules};
use crate::{Error, Result};

/// How many diameters deep any fab plates a hole.
const ASPECT: Nm = 8;
/// Drills come in steps of this.
const DRILL_STEP: Nm = nm(0.05);

/// The diameter of the fence's vias, for a wavelength in the substrate, a board's thickness and the thinnest partition.
pub(super) fn drill(rules: &Rules, wavelength: Nm, thickness: Nm, partition: Option<Nm>) -> Result<Nm> {
    let wanted = (wavelength / 25).min(nm(0.6)).max(thickness / ASPECT);
    let usual = round_up(wanted, DRILL_STEP).max(rules.drill);
    let Some(partition) = partition else { return Ok(usual) };
    let room = partition - 2 * rules.ring;
    if room < rules.drill {
        return Err(Error::infeasible(format!(
            "a partition of {} mm has no room for a via, whose pad is at least {} mm",
            rounded(partition),
            rounded(rules.drill + 2 * rules.ring)
        ))
        .with_hint("lower `fab.min_via_pad` and `fab.min_drill`, if the board house allows it")
        .at_key("fab.min_via_pad"));
    }
    Ok(usual.min(room / DRILL_STEP * DRILL_STEP).max(rules.drill))
}

struct Fence<'a> {
    sketch: &'a Sketch,
    /// Where the pad of a via may not reach.
    obstacles: Vec<(Rect, Region)>,
    holes: &'a mut Vec<Hole>,
    /// The holes for the jacks' posts.
    posts: Vec<Hole>,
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
            && !self.holes.iter().rev().chain(&self.posts).any(crowds)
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

    /// The stretches of a line along a wall, which end hard against each side of each mouse hole.
    fn runs(&self, from: Xy, to: Xy) -> Vec<[Xy; 2]> {
        let (line, margin) = (Rect::new(from, to), self.sketch.via_pad() * 3 / 5);
        let slots = self.sketch.mouse_holes.iter().map(|hole| hole.slot).filter(|slot| slot.meets(line));
        let mut ends: Vec<Xy> = slots
            .map(|slot| slot.grown(margin))
            .flat_map(|slot| [line.nearest(slot.min), line.nearest(slot.max)])
            .collect();
        ends.extend([line.min, line.max]);
        ends.sort();
        ends.chunks_exact(2).map(|run| [run[0], run[1]]).collect()
    }

    /// The inner row round rooms. Its corners come first, and the tips of the partitions first of those, since they
    /// bound the windows.
    fn rooms(&mut self, pitch: Nm) {
        let sketch = self.sketch;
        let (pad, gap, all) = (sketch.via_pad(), sketch.rules.hole_gap, flank::flanks(&sketch.floor));
        let inset = |flank: Flank| {
            let thin = flank.thickness(&all).filter(|&thickness| thickness <= pad + sketch.via_drill + gap);
            flank.outwards().times(thin.unwrap_or(pad) / 2)
        };
        let (mut tips, mut runs) = (Vec::new(), Vec::new());
        for ring in sketch.floor.iter().flat_map(Region::boundaries).map(flank::round) {
            let turns = || ring.iter().zip(ring.iter().cycle().skip(1));
            let corners: Vec<Xy> = turns().map(|(&a, &b)| a.to - inset(a) - inset(b)).collect();
            tips.extend(
                turns().zip(&corners).filter(|((a, b), _)| a.outwards() != b.along()).map(|it| *it.1),
            );
            runs.extend(sides(&corners).flat_map(|(from, to)| self.runs(from, to)));
        }
        for at in tips.into_iter().chain(runs.iter().flatten().copied()) {
            self.offer(at, gap);
        }
        for [from, to] in runs {
            // Spacing the row between the vias that are already in its way leaves no gap beside them.
            let line = Rect::new(from, to);
            let reach = line.grown(sketch.via_drill + gap);
            let near = self.holes.iter().map(|hole| hole.at).filter(|&at| reach.meets(Rect::new(at, at)));
            let mut stops: Vec<Xy> = near.map(|at| line.nearest(at)).chain([from, to]).collect();
            stops.sort();
            stops.dedup();
            stops.windows(2).for_each(|pair| self.row(pair[0], pair[1], pitch, gap));
        }
    }
}

/// Adds the vias under the metal and outside it to the holes, and returns notes for the drawing.
pub(super) fn draw(sketch: &Sketch, holes: &mut Vec<Hole>, thickness: Nm) -> Vec<String> {
    let (drill, pad, gap) = (sketch.via_drill, sketch.via_pad(), sketch.rules.hole_gap);
    let pitch = (drill * 5 / 2).max(drill + gap + nm(0.05));
    let obstacle = |region: Region| (region.bounds(), region);
    let obstacles = sketch.top.clear.iter().chain(&sketch.bottom.clear).cloned().map(obstacle).collect();
    let jacks = sketch.parts.iter().filter(|part| part.kind == PartKind::Jack);
    let posts = jacks.flat_map(|jack| {
        jack.pads.iter().filter_map(|pad| match pad.mount {
            Mount::Through(drill) => {
                Some(Hole { kind: HoleKind::Via, at: jack.place(pad.at), drill, pad: pad.size[0] })
            }
            Mount::Top | Mount::Bottom => None,
        })
    });
    let mut fence = Fence { sketch, obstacles, holes, posts: posts.collect() };

    if sketch.partitions.is_empty() {
        for (from, to) in sides(&sketch.cavity.grown(pad / 2).corners()) {
            fence.runs(from, to).into_iter().for_each(|[from, to]| fence.row(from, to, pitch, gap));
        }
    } else {
        fence.rooms(pitch);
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
    let (size, pitch) = (rounded(drill), rounded(pitch));
    let mut notes = vec![if sketch.partitions.is_empty() {
        format!("Via fence: {size} holes at a pitch of {pitch} or less, their pads touching the cavity wall.")
    } else {
        format!(
            "Via fence: {size} holes at a pitch of about {pitch}, under the cavity wall and the cover's partitions. \
             The partitions stand on bare copper, which must be flat."
        )
    }];
    if drill < thickness / ASPECT {
        notes.push(format!(
            "The vias are over {ASPECT} diameters deep: ask whether the board house can plate them."
        ));
    }
    notes
}
