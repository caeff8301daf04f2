//! The cover's drawing, in third-angle projection. Seen from below, the layout's y runs down the sheet.
//!
//! ```text
//! +--------------------------------------+
//! |  section along the pucks    end view |
//! |  from below                          |
//! |  hole table                          |
//! |  notes                 | title block |
//! +--------------------------------------+
//! ```
//!
//! A cover with partitions has a larger sheet, and a table of them above the hole table.

use super::section::{Cut, block};
use super::sheet::{A2, A3, Anchor, Figure, Pen, Sheet, TEXT, arrowhead};
use super::tables::{Family, TABLE_TOP, families, hole_table, in_end_wall, notes, tagged, title_block};
use super::tags::Crowd;
use super::walls;
use crate::emit::Job;
use crate::emit::canvas::At;
use crate::emit::drawing::SCALES;
use crate::layout::{Cover, Nm, Pocket, Rect, Region, Side, Xy, difference, mm, nm, rounded};

/// The room for the views on A3, less the gaps between them and their dimensions.
const ROOM: At = [305.0, 122.0];
const GAP: At = [34.0, 29.0];
/// The steps to which an angle is rounded.
const PER_DEGREE: f64 = 1000.0;

struct Views<'a> {
    sheet: Sheet,
    cover: &'a Cover,
    families: &'a [Family],
    /// The y of the cutting plane.
    cut: Nm,
}

impl Views<'_> {
    fn below(&self, at: Xy) -> At {
        let (from, Sheet { scale, datum, .. }) = (at - self.cover.outline.min, &self.sheet);
        [datum[0] + scale * mm(from.x), datum[1] + scale * mm(from.y)]
    }

    fn front(&self, x: Nm, z: Nm) -> At {
        [self.below(Xy::new(x, 0))[0], self.sheet.datum[1] - GAP[1] - self.sheet.scale * mm(z)]
    }

    fn end(&self, y: Nm, z: Nm) -> At {
        let [x, height] = self.front(self.cover.outline.max.x + y - self.cover.outline.min.y, z);
        [x + GAP[0], height]
    }

    fn caption(&mut self, words: &str, at: At) {
        self.sheet.text(Pen::Notes, words, at, 3.4, Anchor::Middle);
    }

    fn foot(&mut self) {
        let (&Cover { outline, cavity, corners, .. }, scale) = (self.cover, self.sheet.scale);
        let [near, far, inner, beyond] =
            [outline.min, outline.max, cavity.min, cavity.max].map(|at| self.below(at));
        let radius = scale * mm(corners.radius);
        self.sheet.rectangle(Pen::Outline, near, far);
        for side in self.cover.pockets.iter().flat_map(Pocket::sides) {
            let ends = [side.to, side.from].map(|at| self.below(at));
            let Some(centre) = side.centre.map(|centre| self.below(centre)) else {
                self.sheet.path(Pen::Outline, &ends);
                continue;
            };
            // From below, an arc runs the other way.
            let start = libm::atan2(centre[1] - ends[0][1], ends[0][0] - centre[0]).to_degrees();
            let [start, sweep] = [start, side.sweep()]
                .map(|degrees| ((degrees * PER_DEGREE).round() / PER_DEGREE).rem_euclid(360.0));
            self.sheet.add(Pen::Outline, Figure::Arc(centre, radius, [start + 0.0, start + sweep]));
        }
        for hole in &self.cover.mouse_holes {
            let [a, b] = [hole.slot.min, hole.slot.max].map(|at| self.below(at));
            let across = if in_end_wall(self.cover, hole.slot) { [b[0], a[1]] } else { [a[0], b[1]] };
            self.sheet.path(Pen::Outline, &[a, across]);
            self.sheet.path(Pen::Outline, &[b, [a[0] + b[0] - across[0], a[1] + b[1] - across[1]]]);
        }
        for (slot, _) in self.cover.inner_slots() {
            self.sheet.rectangle(Pen::Outline, self.below(slot.min), self.below(slot.max));
        }
        let hole = |(_, place, family): (String, Xy, &Family)| {
            family.tapped.map(|(screw, _)| (self.below(place), scale * mm(screw.diameter) / 2.0))
        };
        let (holes, size) = (tagged(self.families).filter_map(hole).collect(), (2.3 * scale).clamp(1.4, 2.3));
        let mut crowd = Crowd { cavity: [inner, beyond], holes, tags: Vec::new() };
        for feature in self.cover.features() {
            let corners = [feature.outline.min, feature.outline.max].map(|at| self.below(at));
            walls::tag(&mut self.sheet, &feature.tag, corners, &crowd.holes);
        }
        for (tag, place, family) in tagged(self.families) {
            let [x, y] = self.below(place);
            let mut reach = 0.0;
            if let Some((screw, _)) = family.tapped {
                reach = scale * mm(screw.diameter) / 2.0;
                self.sheet.add(Pen::Outline, Figure::Circle([x, y], scale * mm(screw.tap_drill()) / 2.0));
                self.sheet.add(Pen::Thread, Figure::Arc([x, y], reach, [100.0, 370.0]));
                self.sheet.path(Pen::Thread, &[[x - reach - 0.8, y], [x + reach + 0.8, y]]);
                self.sheet.path(Pen::Thread, &[[x, y - reach - 0.8], [x, y + reach + 0.8]]);
            }
            // The tag of a hole in a wall stands outside it, and that of a slot inside.
            let (low, high) = if family.tapped.is_some() { (near, far) } else { (inner, beyond) };
            let (at, anchor) = match (family.tapped.is_some(), y < inner[1], y > beyond[1]) {
                (true, true, _) => ([x, low[1] - 1.2], Anchor::Middle),
                (true, _, true) => ([x, high[1] + 2.9], Anchor::Middle),
                (true, ..) if x < inner[0] => ([low[0] - 1.0, y + 0.8], Anchor::End),
                (true, ..) if x > beyond[0] => ([high[0] + 1.0, y + 0.8], Anchor::Start),
                (true, ..) => (crowd.place(&tag, size, ([x, y], reach)), Anchor::Start),
                (false, true, _) => ([x, low[1] + 2.9], Anchor::Middle),
                (false, _, true) => ([x, high[1] - 1.2], Anchor::Middle),
                (false, ..) if x < inner[0] => ([low[0] + 1.0, y + 3.4], Anchor::Start),
                (false, ..) => ([high[0] - 1.0, y + 3.4], Anchor::End),
            };
            self.sheet.text(Pen::Notes, &tag, at, size, anchor);
        }

        let slant = std::f64::consts::FRAC_1_SQRT_2;
        let arcs =
            self.cover.pockets.iter().flat_map(Pocket::sides).filter_map(|Side { from, centre, .. }| {
                centre.filter(|&centre| from - centre == Xy::new(corners.radius, 0))
            });
        // The last of the corners that face the lower right of the sheet.
        let centre = self.below(arcs.max().unwrap_or(cavity.max));
        let on_corner = centre.map(|middle| middle + radius * slant);
        let label = on_corner.map(|side| side - (radius + 1.0).max(3.0));
        self.sheet.path(Pen::Dimensions, &[on_corner, label, [label[0] - 1.5, label[1]]]);
        self.sheet.add(Pen::Dimensions, arrowhead(on_corner, [slant; 2]));
        let words = format!("R{}", rounded(corners.radius));
        self.sheet.text(Pen::Dimensions, &words, [label[0] - 2.0, label[1] + 1.0], TEXT, Anchor::End);

        let wall = cavity.min - outline.min;
        // Where the straight walls end.
        let [along, across] = if corners.relieved { [2.0 * radius, 0.0] } else { [radius; 2] };
        let (mut bottom, mut right) = (beyond[1] - across, beyond[0] - along);
        if !self.cover.partitions.is_empty() {
            // The far corner may be solid metal.
            let ends =
                || self.cover.pockets.iter().flat_map(Pocket::sides).flat_map(|side| [side.from, side.to]);
            let last = |on_wall: &dyn Fn(&Xy) -> bool| {
                self.below(ends().filter(on_wall).max().unwrap_or(cavity.max))
            };
            bottom = last(&|at| at.x == cavity.min.x)[1].min(last(&|at| at.x == cavity.max.x)[1]);
            right = last(&|at| at.y == cavity.max.y)[0];
        }
        self.sheet.dimension([[near[0], far[1]], [inner[0], bottom]], 0, far[1] + 9.0, wall.x);
        self.sheet.dimension([[inner[0], bottom], [beyond[0], bottom]], 0, far[1] + 9.0, cavity.length());
        self.sheet.dimension([[near[0], far[1]], far], 0, far[1] + 15.0, outline.length());
        self.sheet.dimension([[far[0], near[1]], [right, inner[1]]], 1, far[0] + 17.0, wall.y);
        self.sheet.dimension([[right, inner[1]], [right, beyond[1]]], 1, far[0] + 17.0, cavity.width());
        self.sheet.dimension([[far[0], near[1]], far], 1, far[0] + 24.0, outline.width());
        self.caption("FROM BELOW", [(near[0] + far[0]) / 2.0, far[1] + 21.0]);

        let origin = [near[0] - 8.0, near[1] - 8.0];
        for (axis, name, way) in [(0, "X", [1.0, 0.0]), (1, "Y", [0.0, 1.0])] {
            let (mut start, mut tip) = (origin, origin);
            (start[axis], tip[axis]) = (near[axis], near[axis] + 7.0);
            self.sheet.path(Pen::Notes, &[near, start, tip]);
            self.sheet.add(Pen::Notes, arrowhead(tip, way));
            self.sheet.text(
                Pen::Notes,
                name,
                [tip[0] + 2.0 * way[0], tip[1] + 1.0 + 2.0 * way[1]],
                TEXT,
                Anchor::Middle,
            );
        }
        let y = self.below(Xy::new(0, self.cut))[1];
        self.sheet.path(Pen::Centre, &[[near[0] - 14.0, y], [far[0] + 9.0, y]]);
        for x in [near[0] - 14.0, far[0] + 9.0] {
            self.sheet.path(Pen::Outline, &[[x, y], [x, y + 3.0]]);
            self.sheet.add(Pen::Notes, arrowhead([x, y + 5.0], [0.0, 1.0]));
            self.sheet.text(Pen::Notes, "S", [x, y - 1.2], 3.4, Anchor::Middle);
        }
    }

    /// Lines at 45 degrees across an area whose y is the height.
    fn hatch(&mut self, area: &Region) {
        let (pitch, bounds) = (nm(2.5 / self.sheet.scale), area.bounds());
        for step in (bounds.min.x - bounds.max.y) / pitch - 1..=(bounds.max.x - bounds.min.y) / pitch + 1 {
            let crossed =
                area.sides().filter(|(a, b)| (a.x - a.y > step * pitch) != (b.x - b.y > step * pitch));
            let mut heights: Vec<Nm> =
                crossed.map(|(a, b)| if a.y == b.y { a.y } else { a.x - step * pitch }).collect();
            heights.sort_unstable();
            for pair in heights.chunks_exact(2) {
                let ends = [pair[0], pair[1]].map(|z| self.front(step * pitch + z, z));
                self.sheet.path(Pen::Hatch, &ends);
            }
        }
    }

    fn section(&mut self) {
        let Cover { outline, cavity, depth, height, .. } = *self.cover;
        let cut = Cut::new(self.cover, self.cut);
        let rooms = cut.rooms();
        let mut voids: Vec<Rect> = rooms.iter().copied().chain(cut.slots()).collect();
        for (slot, seen) in cut.slots_beyond() {
            let pen = if seen { Pen::Outline } else { Pen::Hidden };
            self.sheet.rectangle(pen, self.front(slot.min.x, 0), self.front(slot.max.x, slot.max.y));
        }
        for (_, at, family) in tagged(self.families) {
            let Some((screw, [mouth, tapped, bottom])) = family.tapped else { continue };
            let (radius, off) = (screw.tap_drill() / 2, (at.y - self.cut).abs());
            if off < radius {
                let half = ((radius * radius - off * off) as f64).sqrt() as Nm;
                voids.push(block(at.x - half, at.x + half, mouth, bottom));
            }
            if off == 0 {
                for x in [at.x - screw.diameter / 2, at.x + screw.diameter / 2] {
                    self.sheet.path(Pen::Thread, &[self.front(x, mouth), self.front(x, tapped)]);
                }
                let ends = [mouth - nm(1.5), bottom + nm(1.5)].map(|z| self.front(at.x, z));
                self.sheet.path(Pen::Centre, &ends);
            }
        }
        let voids: Vec<Region> = voids.into_iter().map(Region::from).collect();
        for area in difference(&[block(outline.min.x, outline.max.x, 0, height).into()], &voids) {
            self.hatch(&area);
            for (a, b) in area.sides() {
                self.sheet.path(Pen::Outline, &[self.front(a.x, a.y), self.front(b.x, b.y)]);
            }
        }
        // What lies beyond the cut.
        let (left, right) = (self.front(outline.min.x, 0), self.front(outline.max.x, height));
        self.sheet.rectangle(Pen::Outline, left, right);
        for room in rooms {
            self.sheet.path(Pen::Outline, &[room.min.x, room.max.x].map(|x| self.front(x, depth)));
        }
        for x in cut.edges() {
            self.sheet.path(Pen::Outline, &[0, depth].map(|z| self.front(x, z)));
        }
        self.sheet.dimension([left, self.front(cavity.min.x, depth)], 1, left[0] - 6.0, depth);
        self.sheet.dimension([left, [left[0], right[1]]], 1, left[0] - 13.0, height);
        self.caption("SECTION S-S", [(left[0] + right[0]) / 2.0, left[1] + 7.0]);
    }

    fn output_end(&mut self) {
        let Cover { outline, cavity, depth, height, .. } = *self.cover;
        let (left, right) = (self.end(outline.min.y, 0), self.end(outline.max.y, height));
        self.sheet.rectangle(Pen::Outline, left, right);
        let inside = [(cavity.min.y, 0), (cavity.min.y, depth), (cavity.max.y, depth), (cavity.max.y, 0)];
        self.sheet.path(Pen::Hidden, &inside.map(|(y, z)| self.end(y, z)));
        for hole in self.cover.mouse_holes.iter().filter(|hole| hole.slot.min.x >= cavity.max.x) {
            let (a, b) = (self.end(hole.slot.min.y, 0), self.end(hole.slot.max.y, hole.height));
            self.sheet.rectangle(Pen::Outline, a, b);
            self.sheet.dimension([a, [b[0], a[1]]], 0, a[1] + 7.0, hole.slot.width());
            self.sheet.dimension([b, [right[0], a[1]]], 1, right[0] + 6.0, hole.height);
        }
        self.caption("OUTPUT END", [(left[0] + right[0]) / 2.0, left[1] + 14.0]);
    }
}

pub(super) fn draw(job: &Job) -> Sheet {
    let (layout, cover, families) = (job.layout, &job.layout.cover, &families(job.layout));
    let (length, width, height) = (mm(cover.outline.length()), mm(cover.outline.width()), mm(cover.height));
    let features = cover.features();
    let (page, walls) = if features.is_empty() { (A3, 0.0) } else { (A2, walls::HEIGHT) };
    let room = [ROOM[0] + (page[0] - A3[0]), ROOM[1] + (page[1] - A3[1]) - walls];
    let most = (room[0] / (length + width)).min(room[1] / (width + height));
    let scale = SCALES.into_iter().find(|&scale| scale <= most).unwrap_or(0.2);
    let spare = [room[0] - scale * (length + width), room[1] - scale * (width + height)];
    let datum = [48.0 + spare[0] / 2.0, 20.0 + spare[1] / 2.0 + scale * height + GAP[1]];
    let cut = layout.pucks.first().map_or(cover.cavity.centre().y, |puck| puck.at.y);
    let mut views = Views { sheet: Sheet { page, scale, datum, figures: Vec::new() }, cover, families, cut };
    views.foot();
    views.section();
    views.output_end();
    let mut sheet = views.sheet;
    let [_, top] = sheet.anchored([0.0, TABLE_TOP - walls]);
    walls::table(&mut sheet, &features, cover.outline.min, [14.0, top]);
    hole_table(&mut sheet, families, cover.outline.min);
    notes(&mut sheet, job, families);
    title_block(&mut sheet, job);
    sheet
}
