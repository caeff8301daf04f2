//! The closed forms side by side for one puck: what `drfilter resonator` prints.

use std::fmt;

use serde::Serialize;

use crate::Result;
use crate::models::housing::{Source, Walls};
use crate::models::track::{End, Strip, loading};
use crate::models::{classic, hertz};
use crate::numeric::evenly;
use crate::realisation::sizing::frame::{self, Form, Frame};
use crate::spec::Spec;
use crate::structure::Shape;
use crate::topology::dimensions::Size;

/// A puck's frequency by each model, and the curves that a filter is dimensioned from.
///
/// It prints as tables, and serialises with lengths in millimetres.
#[derive(Debug, Clone, Serialize)]
pub struct ResonatorReport {
    fidelity: super::Fidelity,
    puck: Size,
    permittivity: f64,
    spacer: Size,
    housing_width: f64,
    housing_height: f64,
    screw_diameter: f64,
    line_width: f64,
    arc_radius: f64,
    models: Vec<Model>,
    /// Each is a list of pairs.
    hz_by_screw_depth: Vec<[f64; 2]>,
    coupling_by_spacing: Vec<[f64; 2]>,
    external_q_by_line_offset: Vec<[f64; 2]>,
    external_q_by_arc_angle: Vec<[f64; 2]>,
}

#[derive(Debug, Clone, Serialize)]
struct Model {
    name: &'static str,
    /// `None` where the model has no solution.
    hz: Option<f64>,
    /// With every loss that the model knows of.
    unloaded_q: Option<f64>,
    /// With the loss in the ground plane and the lid alone.
    shield_q: Option<f64>,
}

/// Analyses the spec's puck: its own if it gives one, whatever the centre frequency, or else one sized for
/// the centre.
///
/// # Errors
///
/// If the puck does not fit the housing that the spec gives.
pub fn resonator_report(spec: &Spec) -> Result<ResonatorReport> {
    let frame = match frame::stock(spec) {
        Some(puck) => {
            // The housing and the ceramic's loss follow the frequency, so use the puck's own.
            let mut own = spec.clone();
            own.filter.centre = crate::units::Frequency::from_hz(hertz(
                Frame::around(spec, Form::PLAIN, puck, 0.0)?.mode(0.0).k0,
            ));
            Frame::around(&own, Form::PLAIN, puck, 0.0)?
        }
        None => Frame::tuned_to(spec, Form::PLAIN, spec.filter.centre.hz(), None)?.0,
    };
    let (stack, diameter) = (&frame.stack, frame.puck.diameter);
    let bare = |name, k0: Option<f64>| Model { name, hz: k0.map(hertz), unloaded_q: None, shield_q: None };
    let regions = classic::eight_regions(stack);
    let ritz = |name, depth| {
        let mode = frame.mode(depth);
        Model { unloaded_q: Some(1.0 / mode.damping), ..bare(name, Some(mode.k0)) }
    };
    let models = vec![
        bare("Cohn, first order", Some(classic::cohn_first(stack))),
        bare("Cohn, second order", classic::cohn_second(stack)),
        bare("Itoh and Rudokas", classic::itoh_rudokas(stack)),
        Model {
            shield_q: regions.map(|r| 1.0 / r.1),
            ..bare("Eight regions, variational", regions.map(|r| r.0))
        },
        ritz("Ritz, with side walls", 0.0),
        ritz("Ritz, screw at mid-travel", frame.mid_travel()),
    ];

    let source = frame::source(spec, frame.mode(frame.mid_travel()))?;
    let curve = |from: f64, to: f64, count, of: &dyn Fn(f64) -> f64| {
        evenly(from, to, count).map(|x| (x * 100.0).round() / 100.0).map(|x| [x, of(x)]).collect()
    };
    let (guide, width) = (Walls::guide(frame.width), frame.line_width);
    let nearest = (frame.spacer.diameter + width) / 2.0;
    let arc_radius = spec
        .feed
        .arc_radius
        .map_or(frame::tidy((crate::realisation::sizing::ARC_RADIUS * diameter).max(nearest)), |r| r.mm());
    let (load, strip) = (End::Load(spec.filter.impedance.ohms()), Strip::new(stack, width, source.mode.k0));
    let q = |source: &Source, walls, shape, far| {
        loading(source, &walls, [0.0; 2], &[shape], &[strip], [load, far]).external_q
    };
    let line = |offset: f64| {
        // The wall steps back as the line nears it.
        let walls = Walls { y: [guide.y[0].min(-offset - 2.0 * width), guide.y[1]], ..guide };
        q(
            &source,
            walls,
            Shape::Line { from: [-2.0 * diameter, -offset], to: [2.0 * diameter, -offset], width },
            load,
        )
    };
    let arc = |angle: f64| {
        let walls = Walls {
            x: [-frame.end.max(arc_radius + width), f64::INFINITY],
            ..Walls::guide(frame.width.max(2.0 * (arc_radius + width)))
        };
        q(
            &source,
            walls,
            Shape::Arc { centre: [0.0; 2], radius: arc_radius, from: 180.0, to: 180.0 + angle, width },
            End::Open,
        )
    };
    Ok(ResonatorReport {
        fidelity: super::Fidelity::Estimate,
        puck: frame.puck,
        permittivity: spec.resonator.permittivity,
        spacer: frame.spacer,
        housing_width: frame.width,
        housing_height: stack.height,
        screw_diameter: frame.screw_diameter,
        line_width: width,
        arc_radius,
        models,
        hz_by_screw_depth: curve(frame.travel[0], frame.travel[1], 7, &frame.screw_curve()),
        coupling_by_spacing: curve(1.1 * diameter, 2.9 * diameter, 10, &|d| {
            source.coupling(&guide, [0.0; 2], [d, 0.0])
        }),
        external_q_by_line_offset: curve(nearest, nearest + 0.7 * diameter, 10, &line),
        external_q_by_arc_angle: curve(40.0, 160.0, 7, &arc),
    })
}

impl fmt::Display for ResonatorReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (puck, spacer) = (self.puck, self.spacer);
        writeln!(f, "Closed-form estimates for the TE01δ mode")?;
        writeln!(f, "  puck     {} × {} mm, permittivity {}", puck.diameter, puck.height, self.permittivity)?;
        writeln!(f, "  spacer   {} × {} mm", spacer.diameter, spacer.height)?;
        writeln!(f, "  housing  {} mm wide, {} mm high", self.housing_width, self.housing_height)?;
        writeln!(f, "\n{:<30}{:>9}{:>12}{:>10}", "Model", "GHz", "Unloaded Q", "Shield Q")?;
        for model in &self.models {
            let show =
                |value: Option<f64>, digits: usize| value.map_or("-".to_owned(), |x| format!("{x:.digits$}"));
            let (ghz, unloaded) = (show(model.hz.map(|hz| hz / 1e9), 4), show(model.unloaded_q, 0));
            writeln!(f, "  {:<28}{ghz:>9}{unloaded:>12}{:>10}", model.name, show(model.shield_q, 0))?;
        }
        writeln!(f, "\nThe curves of coupling and external Q are with the screw at mid-travel.")?;
        let mut table = |title: String, heads: [&str; 2], rows: &[[f64; 2]], scale: f64, digits: usize| {
            writeln!(f, "\n{title}\n{:>14}{:>12}", heads[0], heads[1])?;
            rows.iter().try_for_each(|[x, y]| writeln!(f, "{x:>14.2}{:>12.digits$}", y * scale))
        };
        table(
            format!("A screw of {} mm", self.screw_diameter),
            ["depth, mm", "GHz"],
            &self.hz_by_screw_depth,
            1e-9,
            4,
        )?;
        table("Two pucks".to_owned(), ["spacing, mm", "coupling"], &self.coupling_by_spacing, 1.0, 6)?;
        let title = format!("A through line {} mm wide, from the puck's axis to its middle", self.line_width);
        table(title, ["offset, mm", "external Q"], &self.external_q_by_line_offset, 1.0, 0)?;
        let title = format!("An open-ended arc of radius {} mm", self.arc_radius);
        table(title, ["angle, deg", "external Q"], &self.external_q_by_arc_angle, 1.0, 0)
    }
}
