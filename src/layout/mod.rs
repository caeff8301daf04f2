//! A design as one board with its cover, in integer nanometres. Every drawing is made from this.
//!
//! - The origin and axes are those of the structure file, and both faces are seen from above.
//! - Inside the cavity, the top copper is the structure's copper and its port gaps, and the feet of the partitions.
//! - A `Layout` has passed the fab's rules: there is no other way to make one.
//! - The same design gives the same layout on every processor.

mod adjusters;
mod bias;
mod bill;
mod cavity;
mod chips;
mod corners;
mod cover;
mod fence;
mod flank;
mod font;
mod geometry;
mod hardware;
mod jig;
mod launch;
mod legend;
mod mark;
mod mask;
mod partitions;
mod pocket;
mod region;
mod rules;
mod sketch;
mod summary;
#[cfg(test)]
pub(crate) mod tests;
mod types;

pub(crate) use bias::BYPASS_PF;
pub use bill::Item;
pub(crate) use bill::{GLUE, ROD_STOCK};
pub use geometry::{Nm, Rect, Xy};
pub(crate) use geometry::{circle, decimal, mm, nm, rounded, sides};
pub use hardware::{Corners, Cover, Disc, MouseHole, Partition, Puck, Screw, TuningScrew};
pub(crate) use hardware::{Feature, FeatureSize};
pub use jig::{CentringRing, Jig};
pub(crate) use launch::PortLine;
pub(crate) use legend::plain;
pub use mark::Mark;
pub(crate) use pocket::{Pocket, Side};
pub use region::Region;
pub(crate) use region::{difference, intersection, union};
pub(crate) use summary::asked_centres;
pub use types::{Copper, Dimension, Face, Hole, HoleKind, Label, Mount, Pad, Part, PartKind, Rules};

use crate::spec::Spec;
use crate::topology::plan::{ExitKind, GROUND, Plan};
use crate::{Error, Result};
use geometry::round_up;
use sketch::{Layer, Sketch};

/// The longest side of a board. Sheets of laminate are 48 inches long at most.
const LARGEST_BOARD: Nm = nm(1200.0);

/// The board, the cover, and everything on them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// What the filter is, such as `3.26 GHz tunable bandpass`.
    pub summary: String,
    /// The warning that every output must carry, if any.
    pub mark: Option<Mark>,
    /// The edge of the board.
    pub outline: Rect,
    /// Of the dielectric.
    pub thickness: Nm,
    /// Of each face's copper.
    pub copper_thickness: Nm,
    /// The least sizes on the board.
    pub rules: Rules,
    /// The face that the cover stands on.
    pub top: Face,
    /// The ground plane.
    pub bottom: Face,
    /// The vias and the screw holes. The holes for pins are in the pads of `parts`.
    pub holes: Vec<Hole>,
    /// What is soldered on.
    pub parts: Vec<Part>,
    /// The top silkscreen.
    pub labels: Vec<Label>,
    /// The cover.
    pub cover: Cover,
    /// The tools that place the pucks.
    pub jig: Jig,
    /// The pucks, from the input onwards.
    pub pucks: Vec<Puck>,
    /// The screws in the lid or the rods of the tuning discs, and then any plates' rods and trimmers.
    pub tuning_screws: Vec<TuningScrew>,
    /// The distances in the cavity that set the response.
    pub dimensions: Vec<Dimension>,
    /// What the board house and the assembler need to know, a sentence or two each. Lengths are millimetres.
    pub notes: Vec<String>,
    /// The bill of materials.
    pub bill: Vec<Item>,
    /// From the input to its jack. The output has its like.
    pub(crate) port_line: PortLine,
}

impl Layout {
    /// The nets: ground, then the others in the order of the top copper.
    pub fn nets(&self) -> Vec<&str> {
        let mut nets: Vec<&str> = self.top.copper.iter().map(|piece| piece.net.as_str()).collect();
        nets.dedup();
        nets
    }

    /// The tuning screw over a puck, if it has one.
    pub fn screw_over(&self, puck: &Puck) -> Option<&TuningScrew> {
        self.tuning_screws.iter().find(|tuner| tuner.at.distance(puck.at) < puck.diameter / 2)
    }

    /// Those that are not a puck's own screw or disc.
    pub(crate) fn other_adjusters(&self) -> impl Iterator<Item = &TuningScrew> {
        self.tuning_screws
            .iter()
            .filter(|tuner| self.pucks.iter().all(|puck| self.screw_over(puck) != Some(tuner)))
    }

    /// The centre and the diameter of every hole in the board, those for pins included.
    pub fn drills(&self) -> impl Iterator<Item = (Xy, Nm)> {
        let pins = self.parts.iter().flat_map(|part| {
            part.pads.iter().filter_map(|pad| match pad.mount {
                Mount::Through(drill) => Some((part.place(pad.at), drill)),
                Mount::Top | Mount::Bottom => None,
            })
        });
        self.holes.iter().map(|hole| (hole.at, hole.drill)).chain(pins)
    }

    pub(crate) fn draw(spec: &Spec, plan: &Plan, mark: Option<Mark>) -> Result<Self> {
        let (structure, board) = (&plan.structure, &plan.structure.substrate);
        let depth = nm(structure.housing.height - board.thickness - board.copper_thickness);
        let mut sketch = start(spec, plan, depth)?;
        adjusters::check(plan)?;
        cavity::draw(&mut sketch, spec, plan)?;
        let mut port_lines = Vec::new();
        for kind in [ExitKind::Input, ExitKind::Output] {
            for exit in plan.exits.iter().filter(|exit| exit.kind == kind) {
                port_lines.push(launch::draw(&mut sketch, spec, board, exit, depth, plan.port_widths)?);
            }
        }
        bias::draw(&mut sketch, spec, plan, depth);
        legend::title(&mut sketch, spec, mark);
        let width = round_up(sketch.outline.width(), nm(0.5));
        // A far edge that has a jack must stay where that is.
        if plan.exits.iter().any(|exit| exit.kind != ExitKind::Bias && exit.at[1] == structure.housing.width)
        {
            sketch.outline.min.y = sketch.outline.max.y - width;
        } else {
            sketch.outline.max.y = sketch.outline.min.y + width;
        }
        fits_a_sheet(sketch.outline)?;

        let (cover, screws) =
            cover::draw(&mut sketch, plan, depth, nm(spec.filter.centre.wavelength().mm()))?;
        let mut holes = [cavity::vias(plan, &sketch.rules), screws].concat();
        let fence = fence::draw(&sketch, &mut holes, nm(board.thickness));
        let pour = |layer: &Layer| {
            let mut copper = layer.merge(sketch.outline.grown(-sketch.rules.edge));
            // Scraps of the pour that no via reaches would float.
            copper.retain(|piece| {
                piece.net != GROUND
                    || sketch.cavity.meets(piece.region.bounds())
                    || holes.iter().any(|hole| piece.region.contains(hole.at))
            });
            copper
        };
        let [top_bare, bottom_bare] = mask::openings(&sketch);
        let mut layout = Self {
            summary: summary::summary(spec),
            mark,
            outline: sketch.outline,
            thickness: nm(board.thickness),
            copper_thickness: nm(board.copper_thickness),
            rules: sketch.rules,
            top: Face { copper: pour(&sketch.top), bare: top_bare },
            bottom: Face { copper: pour(&sketch.bottom), bare: bottom_bare },
            holes,
            pucks: cavity::pucks(plan),
            tuning_screws: adjusters::draw(plan, cover.height - cover.depth),
            cover,
            jig: Jig::default(),
            dimensions: cavity::dimensions(plan),
            notes: [legend::notes(spec, &sketch.rules), fence, sketch.notes].concat(),
            parts: sketch.parts,
            labels: sketch.labels,
            bill: Vec::new(),
            port_line: port_lines.swap_remove(0),
        };
        rules::check(&layout)?;
        layout.jig = jig::draw(&layout, plan);
        layout.bill = bill::items(&layout, spec);
        Ok(layout)
    }
}

/// An empty board a little wider than the cover. `depth` is that of the cover's cavity.
fn start(spec: &Spec, plan: &Plan, depth: Nm) -> Result<Sketch> {
    let (fab, housing, board) = (&spec.fab, &plan.structure.housing, &plan.structure.substrate);
    let rules = Rules {
        track: nm(fab.min_track.mm()),
        space: nm(fab.min_space.mm()),
        drill: nm(fab.min_drill.mm()),
        ring: nm((fab.min_via_pad.mm() - fab.min_drill.mm()) / 2.0),
        hole_gap: nm(0.3),
        edge: nm(0.25),
    };
    let cavity = Rect::new(Xy::default(), Xy::from_mm([housing.length, housing.width]));
    let sizes =
        [rules.track, rules.space, rules.drill, rules.ring, cavity.max.x, cavity.max.y, nm(board.thickness)];
    if sizes.iter().any(|&size| size <= 0) {
        return Err(Error::input("the design has a housing, a board or a fab rule of no size"));
    }
    let wall = spec.housing.wall_thickness.map_or(cover::default_wall(cavity), |wall| nm(wall.mm()));
    fits_a_sheet(cavity.grown(wall))?;
    let wavelength = nm(spec.filter.centre.wavelength().mm() / board.permittivity.sqrt());
    let partitions = partitions::read(plan, cavity, depth)?;
    partitions::check(&partitions, cavity, plan, &rules)?;
    let floor = partitions::floor(cavity, &partitions);
    Ok(Sketch {
        rules,
        cavity,
        wall,
        via_drill: fence::drill(&rules, wavelength, nm(board.thickness), partitions::thinnest(&floor))?,
        partitions,
        floor,
        outline: cavity.grown(wall + nm(2.0)),
        top: Layer::default(),
        bottom: Layer::default(),
        parts: Vec::new(),
        labels: Vec::new(),
        mouse_holes: Vec::new(),
        via_rows: Vec::new(),
        notes: Vec::new(),
    })
}

fn fits_a_sheet(outline: Rect) -> Result<()> {
    let longest = outline.length().max(outline.width());
    if longest <= LARGEST_BOARD {
        return Ok(());
    }
    Err(Error::infeasible(format!(
        "the board would be {:.0} mm long or more, and a sheet of laminate is {} mm at most",
        mm(longest),
        rounded(LARGEST_BOARD)
    ))
    .with_hint("lower the order, or use a ceramic and a board of higher permittivity")
    .at_key("filter.order"))
}
