//! What a topology draws inside the cavity, with the names that a board needs.
//!
//! The copper of `structure` is all the copper in the cavity, component pads included, so that what is solved
//! is what is drawn. The layout adds only the copper across the port gaps and whatever lies outside the walls.

use serde::{Deserialize, Serialize};

use super::Dimensions;
use super::adjusters::{Disc, Plate, Trimmer};
use crate::structure::{Geometry, Point, Shape};

/// The net of the ground plane, the vias and the housing.
pub const GROUND: &str = "GND";
/// The net that brings the tuning voltage to the cavity.
pub const BIAS: &str = "BIAS";

/// All that is inside the cover, with nets, components and the dimensions worth showing.
#[derive(Debug, Clone, PartialEq)]
pub struct Plan {
    /// The housing, the pucks, any screws and the copper, with varactors at the centre setting. Walls and other adjusters
    /// are parts to be made, so the plan lists them apart, and this has no bodies.
    pub structure: Geometry,
    /// The net of each shape of `structure.copper`, in the same order.
    pub nets: Vec<String>,
    /// The component that bridges each gap of `structure.lumped`, in the same order. Any gaps after these stand for
    /// the resistors outside the walls that terminate the bias tracks.
    pub components: Vec<Component>,
    /// Where tracks pass under the wall.
    pub exits: Vec<Exit>,
    /// What a drawing should dimension.
    pub dimensions: Vec<Dimension>,
    /// Each puck's place, and the way out for the bias line of any tuner that is fitted there.
    pub sites: Vec<Site>,
    /// The straight row that is most like it, from which the closed forms work.
    pub(crate) row: Dimensions,
    /// Whether each port's line runs straight from its end wall to an arc, and so has a place for a plate.
    pub(crate) has_straight_feeds: bool,
    /// They may touch each other and the outer walls, but do not overlap.
    pub(crate) partitions: Vec<Partition>,
    /// The diameter of a hole through every puck, which makes a ring of it. The spacers are solid.
    pub(crate) bore: Option<f64>,
    /// One over each puck in place of a screw, or none.
    pub(crate) discs: Vec<Disc>,
    pub(crate) plates: Vec<Plate>,
    pub(crate) trimmers: Vec<Trimmer>,
    /// The thickness of the glue on each face of a spacer, whose height includes both. It is solved as part of the spacer.
    pub(crate) glue: Option<f64>,
    /// The widths of a port's track in the inner and the outer part of its mouse hole, if they were matched in the field.
    pub(crate) port_widths: Option<[f64; 2]>,
}

/// A puck's place, and the way out for its bias line.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// From 1 at the input.
    pub number: usize,
    /// The puck's axis.
    pub at: Point,
    /// A direction, in degrees, that is free of tracks and walls. Its sign names the long wall to make for.
    pub way_out: f64,
    /// How far from the axis the bias line must keep to that direction.
    pub clear_at: f64,
}

impl Site {
    /// A place whose bias line may make straight for a long wall: `way_out` is 90 or −90.
    pub fn new(number: usize, at: Point, way_out: f64) -> Self {
        Self { number, at, way_out, clear_at: 0.0 }
    }
}

/// A block of the cover inside the cavity, square to its walls. Vias carry it down through the board.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Partition {
    /// Its corners of least and of greatest x and y.
    pub min: Point,
    pub max: Point,
    /// If it is the roof of a mouse hole, the height of its underside above the ground plane. The board under it is
    /// then whole, and a track may cross there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub underside: Option<f64>,
}

impl Partition {
    /// From a point to its nearest side, in plan.
    pub fn distance(&self, at: Point) -> f64 {
        let [x, y] = [0, 1].map(|i| (self.min[i] - at[i]).max(at[i] - self.max[i]).max(0.0));
        x.hypot(y)
    }
}

impl Plan {
    /// A plan of a structure that has no copper yet.
    pub(crate) fn new(structure: Geometry, row: Dimensions) -> Self {
        Self {
            structure,
            nets: Vec::new(),
            components: Vec::new(),
            exits: Vec::new(),
            dimensions: Vec::new(),
            sites: Vec::new(),
            row,
            has_straight_feeds: false,
            partitions: Vec::new(),
            bore: None,
            discs: Vec::new(),
            plates: Vec::new(),
            trimmers: Vec::new(),
            glue: None,
            port_widths: None,
        }
    }

    /// Adds a wall from the board to the lid, between its corners of least and of greatest x and y. It is milled with the
    /// cover, and stands on a row of vias. Walls may touch each other and the housing, but must not overlap.
    pub fn wall(&mut self, min: Point, max: Point) {
        self.partitions.push(Partition { min, max, underside: None });
    }

    /// Adds copper on a net.
    pub fn copper(&mut self, net: &str, shape: Shape) {
        self.structure.copper.push(shape);
        self.nets.push(net.to_owned());
    }

    /// Marks a distance for the drawing.
    pub fn dimension(&mut self, name: impl Into<String>, from: Point, to: Point) {
        self.dimensions.push(Dimension { name: name.into(), from, to });
    }
}

/// A two-terminal surface-mount part inside the cavity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Component {
    /// What it is.
    pub kind: ComponentKind,
    /// Its value as a schematic shows it, such as `10k` or `SMV1405`.
    pub value: String,
    /// The maker's part number, where one is known.
    pub part_number: Option<String>,
    /// The package's name, such as `SC-79` or `0402`.
    pub package: String,
    /// The centres of pads 1 and 2. Pad 1 of a diode is its cathode.
    pub pads: [Point; 2],
    /// The size of each pad: along the part, then across it. Both lie within the structure's copper.
    pub pad_size: [f64; 2],
    /// The body's length, width and height.
    pub body: [f64; 3],
    /// The nets of pads 1 and 2.
    pub nets: [String; 2],
}

/// The kinds of component.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ComponentKind {
    /// A tuning diode.
    Varactor,
    /// A resistor, such as the choke in a bias line.
    Resistor,
    /// An inductor.
    Inductor,
    /// A capacitor.
    Capacitor,
}

/// A track that leaves the cavity through a mouse hole, at right angles to the wall.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Exit {
    /// What it carries.
    pub kind: ExitKind,
    /// Its net.
    pub net: String,
    /// Where its middle meets the inside of the wall.
    pub at: Point,
    /// The track's width.
    pub width: f64,
}

/// What an exit carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ExitKind {
    /// Port 1, in the wall at x = 0.
    Input,
    /// Port 2, in the wall at x = length.
    Output,
    /// The tuning voltage, in a long wall. A track that is drawn square on to the wall is ended in a matched
    /// resistor, which the layout fits outside. Any other is solved as joined to the wall.
    Bias,
}

/// A distance that a drawing should show.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Dimension {
    /// What it is, such as `spacing 1-2`.
    pub name: String,
    /// One end.
    pub from: Point,
    /// The other.
    pub to: Point,
}
