//! The assembly drawing as an A3 sheet of SVG, true to scale when printed at full size.
//!
//! ```text
//! +------------------------------------------+
//! |            the board, from above         |
//! +------------+------------+----------------+
//! | section    | detail     | tables         |
//! +------------+--------+---+----------------+
//! | notes               | title block        |
//! +---------------------+--------------------+
//! ```

mod board;
mod section;
mod tables;
mod view;

use svg::Node;
pub(super) use tables::wrapped;
pub(super) use view::{SCALES, ratio};

use super::canvas::{self, INK, rectangle};
use super::{Artifact, Emitter, Job};
use crate::Result;

pub(super) struct Drawing;

impl Emitter for Drawing {
    fn name(&self) -> &str {
        "svg"
    }

    fn description(&self) -> &str {
        "A dimensioned drawing of the board, with a cross-section, as SVG"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        let layout = job.layout;
        let frame = rectangle([10.0, 10.0], [410.0, 287.0]).set("fill", "none").set("stroke", INK);
        let mut page = canvas::page([420.0, 297.0], "mm", &job.design.spec.name)
            .add(frame.set("stroke-width", 0.5))
            .add(board::whole(layout, [[14.0, 11.0], [406.0, 156.0]]));
        if let Some(puck) = layout.pucks.first() {
            page.append(section::draw(layout, puck, [[14.0, 162.0], [140.0, 244.0]]));
            page.append(board::detail(layout, puck, [[144.0, 162.0], [254.0, 244.0]]));
        }
        page.append(tables::figures(layout, [[260.0, 162.0], [406.0, 244.0]]));
        page.append(tables::notes(layout, [[14.0, 248.0], [256.0, 286.0]]));
        page.append(tables::title_block(job, [[260.0, 249.0], [410.0, 287.0]]));
        Ok(vec![Artifact::new("layout.svg", canvas::file(&page))])
    }
}
