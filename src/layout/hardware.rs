//! The parts of a [`Layout`](super::Layout) that are not the board: the cover, the pucks and the adjusters. Lengths are
//! nanometres.

use super::geometry::{Nm, Rect, Xy};
use super::pocket::Pocket;
use super::region::Region;

/// How the inside corners of the cavity are cut.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Corners {
    /// The diameter of the cutter that they allow for.
    pub cutter: Nm,
    /// Of each.
    pub radius: Nm,
    /// If not, each is a quarter circle that touches both walls. If so, it is a half circle cut into the long wall,
    /// which starts at the corner and leaves the end wall whole. Among partitions, only the corners that have no
    /// room for the first are cut so.
    pub relieved: bool,
}

/// The milled cover. Its heights are from its foot, which stands on the top copper.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cover {
    /// The outside of its walls.
    pub outline: Rect,
    /// The inside of its walls.
    pub cavity: Rect,
    /// The cavity's upright corners, which the structure has square.
    pub corners: Corners,
    /// The height of the underside of the lid.
    pub depth: Nm,
    /// The height of the top of the lid.
    pub height: Nm,
    /// Where tracks pass under the walls.
    pub mouse_holes: Vec<MouseHole>,
    /// The screws that come up through the board at each [`HoleKind::Screw`](super::HoleKind::Screw).
    pub screw: Screw,
    /// How deep their holes are tapped.
    pub tapped_depth: Nm,
    /// How deep their holes are drilled; `height` if they go through.
    pub drilled_depth: Nm,
    /// The walls inside the cavity. They may touch, but do not overlap.
    pub partitions: Vec<Partition>,
    pub(crate) windows: Vec<Window>,
    /// What is milled out as far as the lid.
    pub(crate) pockets: Vec<Pocket>,
}

impl Cover {
    /// That in the end wall at x = 0: a filter's input, or a diplexer's first channel.
    pub(crate) fn leftmost_hole(&self) -> Option<&MouseHole> {
        self.mouse_holes.iter().min_by_key(|hole| hole.slot.min.x)
    }

    /// The slot and the height of each mouse hole between two rooms.
    pub(crate) fn inner_slots(&self) -> impl Iterator<Item = (Rect, Nm)> {
        self.partitions.iter().filter(|it| it.is_roof()).map(|roof| (roof.outline, roof.underside))
    }

    /// The same of every mouse hole, those in the outer walls first.
    pub(crate) fn slots(&self) -> impl Iterator<Item = (Rect, Nm)> {
        self.mouse_holes.iter().map(|hole| (hole.slot, hole.height)).chain(self.inner_slots())
    }

    /// The outline of each partition that stands on the board.
    pub(crate) fn feet(&self) -> impl Iterator<Item = Rect> {
        self.partitions.iter().filter(|it| !it.is_roof()).map(|foot| foot.outline)
    }

    /// Where there is air from the board to the lid.
    pub(crate) fn air(&self) -> Vec<Region> {
        self.pockets.iter().map(Pocket::region).collect()
    }

    /// The partitions, the windows and the mouse holes between rooms, as the drawings and the report list them.
    pub(crate) fn features(&self) -> Vec<Feature> {
        let feature = |letters: &str, number: usize, outline, size| Feature {
            tag: format!("{letters}{number}"),
            outline,
            size,
        };
        let feet = self.feet().zip(1..).map(|(foot, number)| feature("P", number, foot, FeatureSize::Solid));
        let windows = self
            .windows
            .iter()
            .zip(1..)
            .map(|(window, number)| feature("IR", number, window.gap, FeatureSize::Width(window.width)));
        let slots = self
            .inner_slots()
            .zip(1..)
            .map(|((slot, height), number)| feature("MH", number, slot, FeatureSize::Height(height)));
        feet.chain(windows).chain(slots).collect()
    }
}

/// A block of the cover that hangs from the lid, inside the cavity.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Partition {
    /// In plan, without the fillets beside it.
    pub outline: Rect,
    /// Zero if it stands on the top copper. Otherwise it is the roof of a mouse hole of this height.
    pub underside: Nm,
}

impl Partition {
    pub(crate) fn is_roof(&self) -> bool {
        self.underside > 0
    }
}

/// An opening in an inner wall, from the board to the lid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Window {
    pub gap: Rect,
    /// From jamb to jamb.
    pub width: Nm,
}

/// A rectangle of the inner walls, with the tag that every output gives it.
pub(crate) struct Feature {
    pub tag: String,
    pub outline: Rect,
    pub size: FeatureSize,
}

/// What a [`Feature`] is, and the size that matters most in it.
#[derive(Clone, Copy)]
pub(crate) enum FeatureSize {
    /// A partition.
    Solid,
    /// Of a window.
    Width(Nm),
    /// Of a mouse hole.
    Height(Nm),
}

/// A slot in the foot of a wall, and the track in it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MouseHole {
    /// The slot, from the inside of the wall to the outside.
    pub slot: Rect,
    /// Its height.
    pub height: Nm,
    /// The track's net.
    pub net: String,
    /// The outer end of the track, where another board would join it.
    pub terminal: Rect,
    /// What the track carries.
    pub kind: crate::topology::plan::ExitKind,
}

/// A metric screw.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Screw {
    /// Over the thread.
    pub diameter: Nm,
    /// Of the thread.
    pub pitch: Nm,
    /// Of the threaded part.
    pub length: Nm,
}

impl Screw {
    /// The diameter of the hole that is drilled for its thread.
    pub fn tap_drill(&self) -> Nm {
        self.diameter - self.pitch
    }

    /// Such as `M10x0.75`.
    pub fn thread(&self) -> String {
        format!("M{}x{}", super::geometry::rounded(self.diameter), super::geometry::rounded(self.pitch))
    }
}

/// A puck and its spacer, which stands on the bare dielectric.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Puck {
    /// Such as `DR1`, counted from the input.
    pub designator: String,
    /// Its axis.
    pub at: Xy,
    /// Of the ceramic.
    pub diameter: Nm,
    /// Of the ceramic.
    pub height: Nm,
    /// Zero if there is no spacer.
    pub spacer_diameter: Nm,
    /// Zero if there is no spacer.
    pub spacer_height: Nm,
    /// The diameter of the hole through a ring; zero if it is solid.
    pub bore: Nm,
    /// On each face of the spacer, whose height includes it.
    pub(crate) glue: Nm,
}

impl Puck {
    /// The height to which its spacer is made.
    pub(crate) fn bare_spacer_height(&self) -> Nm {
        self.spacer_height - 2 * self.glue
    }
}

/// A screw through the lid, or a threaded plastic rod with a disc on its end, at its design depth.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TuningScrew {
    /// Such as `TS1`.
    pub designator: String,
    /// Its axis.
    pub at: Xy,
    /// How far it reaches below the lid, its disc included.
    pub depth: Nm,
    /// Its size.
    pub screw: Screw,
    /// `None` for a metal screw.
    pub disc: Option<Disc>,
    /// Whether its neighbours leave room for a lock nut.
    pub(crate) has_nut: bool,
}

impl TuningScrew {
    /// That of its disc or its plate: `TD1` is on `TS1`, `CP1` on `CS1`, and `FP1` on `FS1`.
    pub(crate) fn carried_designator(&self) -> String {
        self.designator.replace('S', if self.disc.is_some_and(|disc| disc.is_metal) { "P" } else { "D" })
    }

    /// The kind of its lock nut.
    pub(crate) fn nut(&self) -> &'static str {
        if self.disc.is_some() { "DIN 934, brass or nylon" } else { "thin, as on a panel bush, brass" }
    }

    /// How far its thread reaches below the lid.
    pub(crate) fn thread_depth(&self) -> Nm {
        self.depth - self.disc.map_or(0, |disc| disc.thickness)
    }
}

/// What a rod carries: a tuning disc of the pucks' ceramic, or a plate of the cover's metal.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Disc {
    /// Its diameter.
    pub diameter: Nm,
    /// Its thickness.
    pub thickness: Nm,
    /// Whether it is a plate.
    pub is_metal: bool,
}
