//! `drfilter` with a topology, a tuner and an output format of its own.
//!
//! ```sh
//! cargo run --example plug_ins -- build examples/plug-ins/mirrored.yaml -o out --quick
//! ```

use std::process::ExitCode;

use drfilter::emit::{self, Artifact, Emitter, Job};
use drfilter::spec::{FilterKind, Spec, Tuning};
use drfilter::structure::{Point, Shape};
use drfilter::topology::plan::ComponentKind;
use drfilter::topology::{self, Dimensions, Plan, Site, Topology, Tuner, TunerSize};
use drfilter::units::Voltage;

/// The usual bandpass in a mirror, so that the bias leaves by the other wall.
struct Mirrored(&'static dyn Topology);

impl Topology for Mirrored {
    fn name(&self) -> &'static str {
        "mirrored"
    }

    fn kind(&self) -> FilterKind {
        FilterKind::Bandpass
    }

    fn sites(&self, dimensions: &Dimensions) -> Vec<Site> {
        let mut sites = self.0.sites(dimensions);
        sites.iter_mut().for_each(|site| site.way_out = -site.way_out);
        sites
    }

    fn draw(&self, spec: &Spec, dimensions: &Dimensions, sites: &[Site], plan: &mut Plan) {
        self.0.draw(spec, dimensions, sites, plan);
        // The pucks and the port lines are on the mirror itself.
        for shape in &mut plan.structure.copper {
            if let Shape::Arc { from, to, .. } = shape {
                (*from, *to) = (-*from, -*to);
            }
        }
        let reflect = |[x, y]: Point| [x, dimensions.width - y];
        plan.dimensions
            .iter_mut()
            .for_each(|each| (each.from, each.to) = (reflect(each.from), reflect(each.to)));
    }
}

/// The usual loop with a smaller choke, through which the bias settles sooner.
struct FastLoop(&'static dyn Tuner);

impl Tuner for FastLoop {
    fn name(&self) -> &'static str {
        "fast-loop"
    }

    fn draw(
        &self,
        spec: &Spec,
        tuning: &Tuning,
        size: &TunerSize,
        site: &Site,
        bias: Voltage,
        plan: &mut Plan,
    ) {
        self.0.draw(spec, tuning, size, site, bias, plan);
        for (part, gap) in plan.components.iter_mut().zip(&mut plan.structure.lumped) {
            if part.kind == ComponentKind::Resistor {
                (part.value, gap.r_ohm) = ("1k".to_owned(), 1e3);
            }
        }
    }
}

/// How many turns to drive each tuning screw in, from flush with the inside of the lid.
struct Turns;

impl Emitter for Turns {
    fn name(&self) -> &str {
        "turns"
    }

    fn description(&self) -> &str {
        "The setting of each tuning screw, in turns"
    }

    fn emit(&self, job: &Job) -> drfilter::Result<Vec<Artifact>> {
        let screws = job.layout.tuning_screws.iter();
        let lines = screws
            .map(|each| format!("{} {:.2}\n", each.designator, each.depth as f64 / each.screw.pitch as f64));
        let text: String = job.mark().map(|mark| format!("# {mark}\n")).into_iter().chain(lines).collect();
        Ok(vec![Artifact::new("turns.txt", text)])
    }
}

fn main() -> drfilter::Result<ExitCode> {
    topology::register_topology(Mirrored(topology::find_topology("bandpass")?))?;
    topology::register_tuner(FastLoop(topology::find_tuner("loop")?))?;
    emit::register(Turns)?;
    Ok(drfilter::cli::main())
}
