//! `drfilter` with an arrangement of its own: pucks in a zigzag, fed by straight open stubs.
//!
//! ```text
//!   +---------------------------------------+
//!   |     ( 1 )                   ( 3 )     |  stagger
//!   |==========       ( 2 )       ==========|  offset
//!   +---------------------------------------+
//!          |<->| reach
//! ```
//!
//! No formula here says what a parameter does. The design loop finds that from the field.
//!
//! ```sh
//! cargo run --release --example zigzag -- build examples/plug-ins/zigzag.yaml -o out
//! ```

use std::process::ExitCode;

use drfilter::realisation::{self, Brief, Parameter, Realisation};
use drfilter::spec::FilterKind;
use drfilter::structure::Shape;
use drfilter::topology::Plan;
use drfilter::topology::plan::ExitKind;
use drfilter::{Error, Result};

/// How far each puck stands off the centre line, and each stub from its puck's axis, over the puck's diameter.
const STAGGER: f64 = 0.12;
const OFFSET: f64 = 0.4;

struct Zigzag;

impl Realisation for Zigzag {
    fn name(&self) -> &'static str {
        "zigzag"
    }

    /// The puck's diameter and the stubs' reach, then a screw and a pitch for each puck of the first half.
    fn parameters(&self, brief: &Brief) -> Result<Vec<Parameter>> {
        if brief.spec.filter.kind != FilterKind::Bandpass || brief.spec.tuning.is_some() || brief.order() < 2
        {
            return Err(Error::input("a zigzag is a fixed bandpass of at least two pucks"));
        }
        let size = brief.row.puck.diameter;
        let reach = Parameter::new("reach", 0.4 * size, [0.0, 0.9 * size], 0.2 * size);
        let screws = (0..brief.order().div_ceil(2)).map(|puck| brief.screw(puck));
        // The plain row's spacing gives about the right coupling.
        let pitches = brief.row.spacings.iter().enumerate().take(brief.order() / 2).map(|(gap, &spacing)| {
            Parameter::new(format!("pitch {}", gap + 1), spacing, [1.1 * size, 1.5 * spacing], 0.3 * size)
        });
        Ok([brief.puck_diameter(), reach].into_iter().chain(screws).chain(pitches).collect())
    }

    fn draw(&self, brief: &Brief, values: &[f64]) -> Result<Plan> {
        let (row, order, size) = (&brief.row, brief.order(), brief.row.puck.diameter);
        let (diameter, reach, (screws, pitches)) =
            (values[0], values[1], values[2..].split_at(order.div_ceil(2)));
        let side = |puck: usize| if puck.is_multiple_of(2) { 1.0 } else { -1.0 };
        let pitch = |gap: usize| pitches[gap.min(order - 2 - gap)];
        let place = |puck: usize| {
            [row.ends[0] + (0..puck).map(pitch).sum::<f64>(), row.width / 2.0 + side(puck) * STAGGER * size]
        };
        let pucks: Vec<_> =
            (0..order).map(|puck| (place(puck), screws[puck.min(order - 1 - puck)])).collect();
        let mut plan = brief.plan([place(order - 1)[0] + row.ends[0], row.width], diameter, &pucks);
        for (kind, net, puck, inward) in
            [(ExitKind::Input, "IN", 0, 1.0), (ExitKind::Output, "OUT", order - 1, -1.0)]
        {
            let [x, y] = place(puck);
            let from = brief.port(&mut plan, kind, y - side(puck) * OFFSET * size, net);
            let to = [x + inward * reach, from[1]];
            plan.copper(net, Shape::Line { from, to, width: row.line_width });
            plan.dimension(format!("{net} stub"), from, to);
        }
        Ok(plan)
    }
}

fn main() -> Result<ExitCode> {
    realisation::register(Zigzag)?;
    Ok(drfilter::cli::main())
}
