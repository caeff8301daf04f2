//! What a [`Layout`](super::Layout) is made of. Lengths are nanometres.

use super::geometry::{Nm, Rect, Xy, circle, nm};
use super::pocket::Pocket;
use super::region::Region;

/// One face of the board, seen from above.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Face {
    /// All of its copper, pads included. No two pieces touch.
    pub copper: Vec<Copper>,
    /// Where there is no solder mask.
    pub bare: Vec<Region>,
}

/// A connected piece of copper.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Copper {
    /// Its net.
    pub net: String,
    /// Its shape.
    pub region: Region,
}

/// A plated hole that joins the grounds of the two faces.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Hole {
    /// What it is for.
    pub kind: HoleKind,
    /// Its centre.
    pub at: Xy,
    /// Its finished diameter.
    pub drill: Nm,
    /// The diameter of the copper that it needs on each face.
    pub pad: Nm,
}

/// What a hole is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum HoleKind {
    /// A via.
    Via,
    /// A screw that holds the cover.
    Screw,
}

/// A part that is soldered to the board.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// Such as `D1`.
    pub designator: String,
    /// What it is.
    pub kind: PartKind,
    /// As a schematic shows it.
    pub value: String,
    /// The name of its package or land pattern.
    pub package: String,
    /// Who makes it, where that is known.
    pub manufacturer: Option<String>,
    /// The maker's number, where that is known.
    pub part_number: Option<String>,
    /// The origin of its own frame.
    pub at: Xy,
    /// Of its own frame, in degrees anticlockwise.
    pub rotation: f64,
    /// Its body, in its own frame.
    pub body: Rect,
    /// Its pads. Pad 1 of a diode is the cathode.
    pub pads: Vec<Pad>,
}

impl Part {
    /// From its own frame to the board's.
    pub fn place(&self, local: Xy) -> Xy {
        self.at + local.turned(self.rotation)
    }

    /// The outline of one of its pads on the board, grown by a margin.
    pub fn pad_outline(&self, pad: &Pad, margin: Nm) -> Vec<Xy> {
        if pad.round {
            circle(self.place(pad.at), pad.size[0] + 2 * margin)
        } else {
            self.place_rect(Rect::centred(pad.at, pad.size).grown(margin))
        }
    }

    /// The outline of its body on the board.
    pub fn body_outline(&self) -> Vec<Xy> {
        self.place_rect(self.body)
    }

    /// The room that it takes, in its own frame.
    pub fn courtyard(&self) -> Rect {
        self.land().joined(self.body).grown(nm(0.05))
    }

    /// The least rectangle that holds its pads, in its own frame.
    pub(crate) fn land(&self) -> Rect {
        self.pads.iter().map(|pad| Rect::centred(pad.at, pad.size)).reduce(Rect::joined).unwrap_or_default()
    }

    pub(crate) fn place_rect(&self, local: Rect) -> Vec<Xy> {
        local.corners().into_iter().map(|corner| self.place(corner)).collect()
    }
}

/// The kinds of soldered part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum PartKind {
    /// A tuning diode.
    Varactor,
    /// A resistor.
    Resistor,
    /// An inductor.
    Inductor,
    /// A capacitor.
    Capacitor,
    /// An edge-launch jack: pad 1 is the signal, and the others are ground.
    Jack,
    /// The two pins for the tuning voltage: pad 1 is the bias, and pad 2 is ground.
    Header,
    /// An insulated wire that takes the bias under the board, so that no track cuts the ground plane.
    Link,
}

impl PartKind {
    /// The letter that starts a designator.
    pub(crate) fn letter(self) -> char {
        match self {
            Self::Varactor => 'D',
            Self::Resistor => 'R',
            Self::Inductor => 'L',
            Self::Capacitor => 'C',
            Self::Jack | Self::Header => 'J',
            Self::Link => 'W',
        }
    }

    /// Whether it is fitted to the bottom of the board.
    pub fn is_underneath(self) -> bool {
        self == Self::Link
    }

    /// Whether a machine places it on solder paste.
    pub fn is_reflowed(self) -> bool {
        !matches!(self, Self::Jack | Self::Header | Self::Link)
    }
}

/// A pad of a part.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pad {
    /// Counted from 1. Pads of one number are one pin.
    pub number: usize,
    /// Its net.
    pub net: String,
    /// Its centre in the part's frame.
    pub at: Xy,
    /// Along the part's x and y.
    pub size: [Nm; 2],
    /// A circle, not a rectangle.
    pub round: bool,
    /// Which faces it is on.
    pub mount: Mount,
}

impl Pad {
    /// How far the mask stands back from a pad.
    pub const MASK_MARGIN: Nm = nm(0.05);

    pub(crate) fn on_top(number: usize, net: &str, at: Xy, size: [Nm; 2]) -> Self {
        Self { number, net: net.to_owned(), at, size, round: false, mount: Mount::Top }
    }
}

/// Which faces a pad is on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mount {
    /// The top alone.
    Top,
    /// The bottom alone.
    Bottom,
    /// Both, with a plated hole of this diameter.
    Through(Nm),
}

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
    /// The screws that come up through the board at each [`HoleKind::Screw`].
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
        format!("M{}x{}", super::rounded(self.diameter), super::rounded(self.pitch))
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
}

impl TuningScrew {
    /// How far its thread reaches below the lid.
    pub(crate) fn thread_depth(&self) -> Nm {
        self.depth - self.disc.map_or(0, |disc| disc.thickness)
    }
}

/// A tuning disc, of the pucks' ceramic.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Disc {
    /// Of the ceramic.
    pub diameter: Nm,
    /// Of the ceramic.
    pub thickness: Nm,
}

/// A line of text on the top silkscreen.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// Printable ASCII, with no braces.
    pub text: String,
    /// Its middle.
    pub at: Xy,
    /// Of a capital letter.
    pub height: Nm,
}

impl Label {
    /// The width of a stroke.
    pub const STROKE: Nm = nm(0.15);

    pub(crate) fn new(text: impl Into<String>, at: Xy, height: Nm) -> Self {
        Self { text: text.into(), at, height }
    }

    /// The room that it is given, which suits KiCad's stroke font.
    pub fn bounds(&self) -> Rect {
        Rect::centred(self.at, [Self::length(&self.text, self.height), self.height * 3 / 2])
    }

    pub(crate) fn length(text: &str, height: Nm) -> Nm {
        let wide = |c: char| "mwMW@%&+-<=>".contains(c);
        text.chars().map(|c| if wide(c) { height * 4 / 3 } else { height * 21 / 20 }).sum()
    }
}

/// A distance that a drawing should show.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Dimension {
    /// Such as `spacing 1-2`.
    pub name: String,
    /// One end.
    pub from: Xy,
    /// The other.
    pub to: Xy,
    /// Between them.
    pub length: Nm,
}

/// The least sizes that the board keeps to.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// The width of a track.
    pub track: Nm,
    /// Between the copper of two nets.
    pub space: Nm,
    /// The diameter of a hole.
    pub drill: Nm,
    /// The width of the copper round a hole.
    pub ring: Nm,
    /// Between the rims of two holes.
    pub hole_gap: Nm,
    /// From copper to the edge of the board.
    pub edge: Nm,
}
