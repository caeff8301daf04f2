//! The board while it is being drawn: shapes that overlap, and places that the ground must leave.

use super::geometry::{Nm, Rect, Xy, nm};
use super::hardware::{MouseHole, Partition};
use super::region::{Region, difference, union};
use super::types::{Copper, Label, Mount, Part, PartKind, Rules};
use crate::topology::plan::GROUND;

/// The shapes on one face.
#[derive(Default)]
pub(super) struct Layer {
    shapes: Vec<(String, Region)>,
    /// Where the ground pour is cut away.
    pub clear: Vec<Region>,
    /// Where the mask is cut away, besides the pads.
    pub bare: Vec<Region>,
}

impl Layer {
    pub fn add(&mut self, net: &str, shape: impl Into<Region>) {
        self.shapes.push((net.to_owned(), shape.into()));
    }

    /// Pours the ground over an area, and merges each net. Ground comes first, then the nets as they were drawn.
    pub fn merge(&self, pour: Rect) -> Vec<Copper> {
        let mut nets = vec![GROUND];
        for (net, _) in &self.shapes {
            if !nets.contains(&net.as_str()) {
                nets.push(net);
            }
        }
        let pieces = |net: &str| {
            let own: Vec<_> =
                self.shapes.iter().filter(|shape| shape.0 == net).map(|s| s.1.clone()).collect();
            let poured = if net == GROUND { difference(&[pour.into()], &self.clear) } else { Vec::new() };
            let pieces = union(&own, &poured).into_iter();
            pieces.map(|region| Copper { net: net.to_owned(), region }).collect::<Vec<_>>()
        };
        nets.into_iter().flat_map(pieces).collect()
    }
}

/// Everything drawn so far.
pub(super) struct Sketch {
    pub rules: Rules,
    /// The inside of the walls.
    pub cavity: Rect,
    pub partitions: Vec<Partition>,
    /// The cavity, less the partitions that stand on the board.
    pub floor: Vec<Region>,
    /// The thickness of the walls.
    pub wall: Nm,
    /// The diameter of the vias outside the cavity.
    pub via_drill: Nm,
    /// Grows to hold what is drawn.
    pub outline: Rect,
    pub top: Layer,
    pub bottom: Layer,
    pub parts: Vec<Part>,
    pub labels: Vec<Label>,
    pub mouse_holes: Vec<MouseHole>,
    /// Paths that the centres of vias should follow, to ground a line or a part.
    pub via_rows: Vec<Vec<Xy>>,
    pub notes: Vec<String>,
}

impl Sketch {
    /// The length of the end of a track that another board would join.
    pub const TERMINAL: Nm = nm(0.5);

    /// The outside of the walls.
    pub fn cover(&self) -> Rect {
        self.cavity.grown(self.wall)
    }

    /// Of every mouse hole, in the outer walls and the inner.
    pub fn slots(&self) -> impl Iterator<Item = Rect> {
        let roofs = self.partitions.iter().filter(|partition| partition.is_roof());
        self.mouse_holes.iter().map(|hole| hole.slot).chain(roofs.map(|roof| roof.outline))
    }

    pub fn via_pad(&self) -> Nm {
        self.via_drill + 2 * self.rules.ring
    }

    /// Between the ground and copper that carries no RF.
    pub fn clearance(&self) -> Nm {
        (self.rules.space + nm(0.01)).max(nm(0.25))
    }

    /// The next free designator for a kind of part.
    pub fn designator(&self, kind: PartKind) -> String {
        let taken = self.parts.iter().filter(|part| part.kind.letter() == kind.letter()).count();
        format!("{}{}", kind.letter(), taken + 1)
    }

    /// Widens the board to hold an area. Its length is set by the jacks.
    pub fn make_room(&mut self, area: Rect) {
        self.outline.min.y = self.outline.min.y.min(area.min.y);
        self.outline.max.y = self.outline.max.y.max(area.max.y);
    }

    pub fn label(&mut self, label: Label) {
        self.make_room(label.bounds().grown(nm(0.6)));
        self.labels.push(label);
    }

    /// Draws a track that carries no RF on the top face.
    pub fn track(&mut self, net: &str, from: Xy, to: Xy, width: Nm) {
        let track = Rect::new(from, to).grown(width / 2);
        self.top.add(net, track);
        self.top.clear.push(track.grown(self.clearance()).into());
    }

    /// Adds a part that stands in the ground pour. One spoke joins each ground pad to the pour, along the part's
    /// x, so that all pads heat alike in soldering.
    pub fn place(&mut self, part: Part) {
        let (clearance, track) = (self.clearance(), self.rules.track);
        for pad in &part.pads {
            let faces = [&mut self.top, &mut self.bottom];
            for face in faces.into_iter().take(if pad.mount == Mount::Top { 1 } else { 2 }) {
                face.add(&pad.net, part.pad_outline(pad, 0));
                face.clear.push(part.pad_outline(pad, clearance).into());
                if pad.net == GROUND {
                    let half = (pad.size[1] / 2).max(track) / 2;
                    let end = Xy::new(pad.size[0] / 2 + clearance + nm(0.1), half);
                    face.add(
                        GROUND,
                        Rect::new(part.place(pad.at - Xy::new(0, half)), part.place(pad.at + end)),
                    );
                }
            }
            self.make_room(Rect::around(&part.pad_outline(pad, nm(1.5))));
        }
        self.parts.push(part);
    }
}
