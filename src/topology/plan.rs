//! What a topology draws inside the cavity, with the names that a board needs.
//!
//! The copper of `structure` is all the copper in the cavity, component pads included, so that what is solved
//! is what is drawn. The layout adds only the copper across the port gaps and whatever lies outside the walls.

use serde::{Deserialize, Serialize};

use crate::structure::{Geometry, Point, Shape};

/// The net of the ground plane, the vias and the housing.
pub const GROUND: &str = "GND";
/// The net that brings the tuning voltage to the cavity.
pub const BIAS: &str = "BIAS";

/// A structure, with nets, components and the dimensions worth showing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// The geometry, varactors at the centre setting.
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
}

impl Plan {
    /// A plan of a structure that has no copper yet.
    pub(super) fn new(structure: Geometry) -> Self {
        Self {
            structure,
            nets: Vec::new(),
            components: Vec::new(),
            exits: Vec::new(),
            dimensions: Vec::new(),
        }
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
