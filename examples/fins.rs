//! `drfilter` with an arrangement that has walls and sizes of its own: a fin from one side between each two pucks.
//!
//! ```text
//!   +------------+------------+------------+
//!   |            #            #            |
//!   |==== ( 1 )  #   ( 2 )    #  ( 3 ) ====|
//!   |                                      |  opening
//!   +--------------------------------------+
//! ```
//!
//! Nothing here knows of tuners or discs. They are fitted to whatever is drawn.
//!
//! ```sh
//! cargo run --release --example fins -- build examples/plug-ins/fins.yaml -o out
//! cargo run --release --example fins -- build examples/plug-ins/fins-tunable.yaml -o out-tunable
//! ```

use std::process::ExitCode;

use drfilter::realisation::{self, Brief, Cell, Network, Parameter, Realisation, Sizing};
use drfilter::topology::{Cavity, Plan, Tuner};
use drfilter::{Error, Result};

/// From one puck to the next, over their diameter.
const PITCH: f64 = 1.35;
/// The least and the greatest opening beside a fin, over the housing's width.
const OPENINGS: [f64; 2] = [0.25, 0.9];

struct Fins;

/// What the sizing hands on to the drawing.
struct Sizes {
    thickness: f64,
    openings: Vec<f64>,
}

impl Realisation for Fins {
    fn name(&self) -> &'static str {
        "fins"
    }

    fn supports(&self, network: &Network) -> bool {
        network.ports() == 2 && network.order() > 1 && !network.has_zeros() && !network.has_line()
    }

    /// A tuning line is too long to lie between two fins.
    fn takes_tuner(&self, tuner: &dyn Tuner) -> bool {
        tuner.sized_as() != "line"
    }

    fn size(&self, cell: &Cell, network: &Network) -> Result<Sizing> {
        let (mut sizing, thickness) = (cell.fed_row(network)?, cell.thinnest_wall());
        let (order, width, pitch) = (network.order(), sizing.row.width, PITCH * cell.diameter());
        sizing.row.spacings = vec![pitch; order - 1];
        let cavity = |puck: usize| {
            let (x, to_fin) = (puck as f64 * pitch, (pitch - thickness) / 2.0);
            let before = if puck == 0 { sizing.row.ends[0] } else { to_fin };
            let after = if puck + 1 == order { sizing.row.ends[1] } else { to_fin };
            Cavity { at: [x, width / 2.0], walls: [[x - before, x + after], [0.0, width]] }
        };
        let cavities: Vec<Cavity> = (0..order).map(cavity).collect();
        for (pull, cavity) in sizing.pulls.iter_mut().zip(&cavities) {
            *pull += cell.wall_pull(cavity);
        }

        let mut openings = Vec::new();
        for (gap, &pair) in cavities.array_windows().enumerate() {
            let opening = opening(cell, pair, width, network.coupling(gap, gap + 1))?;
            let (_, pulls) = cell.window(pair, [0.0, opening]);
            sizing.pulls[gap] += pulls[0];
            sizing.pulls[gap + 1] += pulls[1];
            openings.push(opening);
        }
        Ok(sizing.with(Sizes { thickness, openings }))
    }

    /// The puck's diameter and the feeds' angle, then a screw and an opening for each puck of the first half.
    fn parameters(&self, brief: &Brief) -> Result<Vec<Parameter>> {
        let (order, width) = (brief.order(), brief.row.width);
        let mut parameters = vec![brief.puck_diameter(), brief.feed_angle(0)];
        parameters.extend((0..order.div_ceil(2)).map(|puck| brief.screw(puck)));
        for (gap, &seed) in sizes(brief)?.openings.iter().enumerate().take(order / 2) {
            let bounds = [0.8 * OPENINGS[0] * width, 1.05 * OPENINGS[1] * width];
            parameters.push(Parameter::new(format!("opening {}", gap + 1), seed, bounds, 0.1 * width));
        }
        Ok(parameters)
    }

    fn draw(&self, brief: &Brief, values: &[f64]) -> Result<Plan> {
        let (row, order, thickness) = (&brief.row, brief.order(), sizes(brief)?.thickness);
        let (diameter, angle, (screws, openings)) =
            (values[0], values[1], values[2..].split_at(order.div_ceil(2)));
        let x = |puck: usize| row.ends[0] + row.spacings[..puck].iter().sum::<f64>();
        let puck = |puck: usize| ([x(puck), row.width / 2.0], screws[puck.min(order - 1 - puck)]);
        let pucks: Vec<_> = (0..order).map(puck).collect();

        let mut plan = brief.plan([x(order - 1) + row.ends[1], row.width], diameter, &pucks);
        brief.feeds(&mut plan, [angle; 2]);
        for gap in 0..order - 1 {
            let (middle, opening) = ((x(gap) + x(gap + 1)) / 2.0, openings[gap.min(order - 2 - gap)]);
            plan.wall([middle - thickness / 2.0, opening], [middle + thickness / 2.0, row.width]);
            plan.dimension(format!("opening {}", gap + 1), [middle, 0.0], [middle, opening]);
        }
        Ok(plan)
    }
}

fn sizes(brief: &Brief) -> Result<&Sizes> {
    brief.own().ok_or_else(|| Error::input("these fins were not sized"))
}

/// The opening that gives a coupling, by halving. A refusal tells the search what to try instead.
fn opening(cell: &Cell, pair: [Cavity; 2], width: f64, wanted: f64) -> Result<f64> {
    let coupling = |opening: f64| cell.window(pair, [0.0, opening]).0.abs();
    let [mut least, mut most] = OPENINGS.map(|share| share * width);
    let nearest = wanted.clamp(coupling(least), coupling(most));
    if nearest != wanted {
        return Err(cell.coupling_out_of_reach(wanted, nearest));
    }
    while most - least > 1e-4 {
        let middle = (least + most) / 2.0;
        if coupling(middle) < wanted {
            least = middle;
        } else {
            most = middle;
        }
    }
    Ok(most)
}

fn main() -> Result<ExitCode> {
    realisation::register(Fins)?;
    Ok(drfilter::cli::main())
}
