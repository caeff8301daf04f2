//! The board as one flat GDSII cell: 1 µm user unit, 1 nm database unit, and the origin of the structure file.

use gds21::{GdsBoundary, GdsDateTime, GdsLibrary, GdsPoint, GdsStruct, GdsTextElem};

use super::{Artifact, Emitter, Job, identifier};
use crate::layout::{Face, Layout, Puck, Rect, Region, TuningScrew, Xy, circle, difference};
use crate::{Error, Result};

pub(super) struct Gds;

const TEXT_LAYER: i16 = 63;

/// The polygons of each layer.
fn layers(layout: &Layout) -> [(i16, Vec<Vec<Xy>>); 15] {
    let copper = |face: &Face| face.copper.iter().flat_map(|piece| piece.region.simple_polygons()).collect();
    let bare = |face: &Face| face.bare.iter().flat_map(Region::simple_polygons).collect();
    let spacers = layout.pucks.iter().filter(|puck| puck.spacer_diameter > 0);
    let ceramic = |puck: &Puck| {
        let [rim, bore] = [puck.diameter, puck.bore].map(|diameter| circle(puck.at, diameter));
        if puck.bore == 0 {
            return vec![rim];
        }
        difference(&[rim.into()], &[bore.into()]).iter().flat_map(Region::simple_polygons).collect()
    };
    let discs = |is_metal: bool| {
        let outline = |tuner: &TuningScrew| {
            Some(circle(tuner.at, tuner.disc.filter(|disc| disc.is_metal == is_metal)?.diameter))
        };
        layout.tuning_screws.iter().filter_map(outline).collect()
    };
    [
        (1, copper(&layout.top)),
        (2, copper(&layout.bottom)),
        (3, layout.drills().map(|(at, drill)| circle(at, drill)).collect()),
        (4, bare(&layout.top)),
        (5, bare(&layout.bottom)),
        (10, vec![layout.cover.cavity.corners()]),
        (11, layout.pucks.iter().flat_map(ceramic).collect()),
        (12, spacers.map(|puck| circle(puck.at, puck.spacer_diameter)).collect()),
        (13, layout.tuning_screws.iter().map(|tuner| circle(tuner.at, tuner.screw.diameter)).collect()),
        (14, vec![layout.cover.outline.corners()]),
        (15, layout.cover.feet().map(Rect::corners).collect()),
        (16, layout.cover.inner_slots().map(|(slot, _)| slot.corners()).collect()),
        (17, discs(false)),
        (18, discs(true)),
        (20, vec![layout.outline.corners()]),
    ]
}

fn point(at: Xy) -> Result<GdsPoint> {
    let coordinate = |nm| i32::try_from(nm).map_err(|_| Error::infeasible("the layout is too large for GDS"));
    Ok(GdsPoint::new(coordinate(at.x)?, coordinate(at.y)?))
}

impl Emitter for Gds {
    fn name(&self) -> &str {
        "gds"
    }

    fn description(&self) -> &str {
        "The artwork as GDSII"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        // The format allows a name 32 characters.
        let name: String = identifier(&job.stem()).chars().take(32).collect();
        let mut cell = GdsStruct::new(&name);
        for (layer, polygons) in layers(job.layout) {
            for polygon in polygons {
                let xy = polygon.iter().chain(polygon.first()).map(|&at| point(at)).collect::<Result<_>>()?;
                cell.elems.push(GdsBoundary { layer, datatype: 0, xy, ..GdsBoundary::default() }.into());
            }
        }
        let labels = job.layout.labels.iter().map(|label| (label.text.as_str(), label.at));
        for (text, at) in labels.chain(job.mark().map(|mark| (mark, job.layout.outline.min))) {
            // The format allows a text 512 characters.
            let (string, xy) = (text.chars().take(512).collect(), point(at)?);
            cell.elems.push(GdsTextElem { string, layer: TEXT_LAYER, xy, ..GdsTextElem::default() }.into());
        }

        let mut library = GdsLibrary::new(name);
        library.structs.push(cell);
        library.set_all_dates(GdsDateTime { year: 100, month: 1, day: 1, hour: 0, minute: 0, second: 0 });
        let mut bytes = Vec::new();
        library.write(&mut bytes).map_err(|error| Error::infeasible(format!("cannot write GDS: {error}")))?;
        Ok(vec![Artifact::new("layout.gds", bytes)])
    }
}
