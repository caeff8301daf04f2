//! Draws a mode's electric field as SVG: a plan and a section, in colour for strength and arrows for direction.

use std::fmt::Write;
use std::sync::OnceLock;

use faer::Mat;
use rayon::prelude::*;

use super::assembly::Cell;
use super::dense::product;
use super::dual::Dual;
use super::element::Element;
use super::mirror::image;
use super::{Mode, Solution};
use crate::structure::curve::{Curve, Xy};
use crate::structure::solid::Item;

/// From weak to strong: the viridis scale (van der Walt and Smith, CC0).
const COLOURS: [&str; 12] = [
    "#440154", "#482173", "#433e85", "#38588c", "#2d708e", "#25858e", "#1e9b8a", "#2ab07f", "#52c569",
    "#86d549", "#c2df23", "#fde725",
];
/// Each colour is this many decibels below the next.
const STEP_DB: f64 = 3.0;
/// Pixels between arrows.
const ARROWS: usize = 12;

/// One real field at some heights, ready to be sampled.
struct Field<'a> {
    cells: &'a [Cell],
    /// The length of a housing of which only half was solved.
    mirrored: Option<f64>,
    /// A column for that half, and one for the image of the other.
    unknowns: &'a Mat<f64>,
    heights: &'a [f64],
    /// For each cell and half: at each height, each planar function's part in the horizontal and the vertical field.
    slices: Vec<[OnceLock<Vec<[f64; 2]>>; 2]>,
}

impl Field<'_> {
    fn slice(&self, element: &Element, half: usize) -> Vec<[f64; 2]> {
        let mut slice = vec![[0.0; 2]; self.heights.len() * element.planars.len()];
        for (row, &z) in slice.chunks_mut(element.planars.len().max(1)).zip(self.heights) {
            let values: Vec<f64> = element.profiles.iter().map(|profile| profile.at(z).0).collect();
            for unknown in &element.unknowns {
                let profile = usize::from(unknown.profile);
                row[usize::from(unknown.node)][usize::from(element.profiles[profile].is_upright())] +=
                    values[profile] * self.unknowns[(unknown.global as usize, half)];
            }
        }
        slice
    }

    /// The field at each height above a point of the floor; zero in metal. `near` is the cell to try first.
    fn above(&self, point: Xy, near: &mut usize) -> Vec<[f64; 3]> {
        let imaged =
            self.mirrored.filter(|length| point.re > length / 2.0).map(|length| image(point, length));
        let (point, half, along) = imaged.map_or((point, 0, 1.0), |point| (point, 1, -1.0));
        let locate = |cell: usize| {
            let patch = &self.cells[cell].element.patch;
            let reach = patch.sides.iter().map(|side| (side.to - side.from).norm_sqr()).fold(0.0, f64::max);
            ((patch.sides[0].from - point).norm_sqr() < 1.5 * reach)
                .then(|| Some((cell, patch.locate(point)?)))?
        };
        let mut field = vec![[0.0; 3]; self.heights.len()];
        let Some((cell, at)) = [*near].into_iter().chain(0..self.cells.len()).find_map(locate) else {
            return field;
        };
        *near = cell;
        let (element, lambda) = (&self.cells[cell].element, Dual::barycentric(at));
        let (frame, slice) =
            (element.patch.frame(at), self.slices[cell][half].get_or_init(|| self.slice(element, half)));
        for (node, planar) in element.planars.iter().enumerate() {
            let sample = planar.sample(&lambda);
            let vector = frame.vector(sample.vector);
            for (sum, [flat, upright]) in
                field.iter_mut().zip(slice[node..].iter().step_by(element.planars.len()))
            {
                *sum = [
                    sum[0] + along * flat * vector.re,
                    sum[1] + flat * vector.im,
                    sum[2] + upright * sample.scalar,
                ];
            }
        }
        field
    }
}

/// Samples on a grid, column by column. Each holds the two components in the panel's plane and then the third.
struct Panel(Vec<Vec<[f64; 3]>>);

fn strength(e: &[f64; 3]) -> f64 {
    e.iter().map(|part| part * part).sum::<f64>().sqrt()
}

impl Panel {
    /// In units of one pixel, with y upward.
    fn draw(&self, peak: f64) -> String {
        let level =
            |e: &[f64; 3]| (COLOURS.len() as f64 + 20.0 * (strength(e) / peak).log10() / STEP_DB) as usize;
        let (mut paths, mut arrows) = (vec![String::new(); COLOURS.len()], String::new());
        for (x, column) in self.0.iter().enumerate() {
            let (levels, mut y): (Vec<usize>, _) =
                (column.iter().map(|e| level(e).min(COLOURS.len() - 1)).collect(), 0);
            for run in levels.chunk_by(|a, b| a == b) {
                let _ = write!(paths[run[0]], "M{x} {y}h1v{}h-1z", run.len());
                y += run.len();
            }
            for (y, e) in column
                .iter()
                .enumerate()
                .skip(ARROWS / 2)
                .step_by(ARROWS)
                .filter(|_| x % ARROWS == ARROWS / 2)
            {
                let (centre, half) = (Xy::new(x as f64, y as f64), Xy::new(e[0], e[1]) / strength(e) * 3.8);
                if levels[y] > 0 && half.norm() > 1.0 {
                    let (tip, barb) = (centre + half, half * Xy::new(-0.6, 0.3));
                    let points = [centre - half, tip, tip + barb, tip, tip + half * Xy::new(-0.6, -0.3)];
                    let _ =
                        write!(arrows, "M{}", points.map(|p| format!("{:.1} {:.1}", p.re, p.im)).join(" "));
                }
            }
        }
        let fills: String =
            paths.iter().zip(COLOURS).map(|(d, fill)| format!(r#"<path fill="{fill}" d="{d}"/>"#)).collect();
        format!(
            r#"<g shape-rendering="crispEdges">{fills}</g><path fill="none" stroke="white" stroke-width="0.5" d="{arrows}"/>"#
        )
    }
}

impl Solution {
    /// An SVG picture of the electric field of one of [`Self::modes`], counted from 0.
    pub fn picture(&self, mode: usize) -> Option<String> {
        let (mode, housing) = (self.modes.get(mode)?, &self.scene.structure.housing);
        let amplitude = |i: usize, half: usize| mode.field[i].re * [1.0, self.reduced.walls[i].sign()][half];
        let unknowns = product(self.fields.as_ref(), Mat::from_fn(mode.field.len(), 2, amplitude).as_ref());
        let (y, z) = self.cuts(mode);
        let pixel = (housing.length / 600.0).max((housing.width + housing.height) / 330.0);
        let centres = |size: f64| -> Vec<f64> {
            (0..(size / pixel).round().max(1.0) as usize).map(|i| (i as f64 + 0.5) * pixel).collect()
        };
        let (xs, ys, zs) = (centres(housing.length), centres(housing.width), centres(housing.height));
        let middle = [z];
        let [level, upright] = [&middle[..], &zs].map(|heights| Field {
            cells: &self.cells,
            mirrored: self.scene.mirrored.then_some(housing.length),
            unknowns: &unknowns,
            heights,
            slices: self.cells.iter().map(|_| Default::default()).collect(),
        });
        let across = |&x: &f64| {
            let mut near = 0;
            ys.iter().flat_map(|&y| level.above(Xy::new(x, y), &mut near)).collect()
        };
        let up =
            |&x: &f64| upright.above(Xy::new(x, y), &mut 0).into_iter().map(|[x, y, z]| [x, z, y]).collect();
        let (plan, section) =
            (Panel(xs.par_iter().map(across).collect()), Panel(xs.par_iter().map(up).collect()));
        // The field at a metal edge has no bound, so the scale tops out just below the strongest pixels.
        let mut strengths: Vec<f64> = plan.0.iter().chain(&section.0).flatten().map(strength).collect();
        strengths.sort_by(f64::total_cmp);
        let peak = strengths[strengths.len() * 995 / 1000];

        let (plan_foot, section_foot) = (40 + ys.len(), 62 + ys.len() + zs.len());
        let (width, height) = (xs.len().max(240) + 20, section_foot + 36);
        let text = |x: usize, y: usize, words: &str| format!(r#"<text x="{x}" y="{y}">{words}</text>"#);
        let panel = |foot: usize, colours: String, outlines: String| {
            let style = format!(r#"fill="none" stroke="white" stroke-width="{:.4}""#, 0.8 * pixel);
            let scale = 1.0 / pixel;
            format!(
                r#"<g transform="translate(10 {foot}) scale(1 -1)">{colours}<path transform="scale({scale:.4})" {style} d="{outlines}"/></g>"#
            )
        };
        let key = |(i, fill): (usize, &&str)| {
            format!(
                r#"<rect x="{}" y="{}" width="12" height="8" fill="{fill}"/>"#,
                50 + 12 * i,
                section_foot + 16
            )
        };
        let quality = mode.q.map_or("lossless".into(), |q| format!("Q {q:.0}"));
        let (plan_lines, section_lines) = self.outlines(y);
        Some([
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" viewBox="0 0 {width} {height}" "#, 2 * width, 2 * height),
            format!(r#"font-family="sans-serif" font-size="8"><rect width="{width}" height="{height}" fill="white"/>"#),
            text(10, 16, &format!("Electric field at {:.5} GHz, {quality}{}", mode.ghz, if mode.te01d { ", TE01δ" } else { "" })),
            text(10, 35, &format!("Plan at z = {z:.2} mm; {} × {} mm", (housing.length * 100.0).round() / 100.0, (housing.width * 100.0).round() / 100.0)),
            panel(plan_foot, plan.draw(peak), plan_lines),
            text(10, plan_foot + 17, &format!("Section at y = {y:.2} mm")),
            panel(section_foot, section.draw(peak), section_lines),
            text(10, section_foot + 23, &format!("−{} dB", STEP_DB * COLOURS.len() as f64)),
            COLOURS.iter().enumerate().map(key).collect(),
            text(200, section_foot + 23, "0 dB"),
            "</svg>\n".into(),
        ].concat())
    }

    /// The y of the section and the z of the plan: through the puck in which the mode is strongest, if there is one.
    fn cuts(&self, mode: &Mode) -> (f64, f64) {
        let (housing, board) = (&self.scene.structure.housing, self.scene.structure.substrate.thickness);
        match self
            .scene
            .structure
            .pucks
            .iter()
            .zip(&mode.overlaps)
            .max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()))
        {
            Some((puck, _)) => (puck.at[1], board + puck.lift() + puck.body.height / 2.0),
            None => (housing.width / 2.0, (board + housing.height) / 2.0),
        }
    }

    /// SVG path data in millimetres for the plan, and for the section at `y`.
    fn outlines(&self, y: f64) -> (String, String) {
        let (structure, solids) = (&self.scene.structure, &self.scene.solids);
        let rims = solids
            .iter()
            .filter(|solid| !matches!(solid.item, Item::Spacer(_)))
            .flat_map(|solid| solid.footprint.rim());
        let path = |curve: Curve| {
            let (a, b) = (curve.from, curve.to);
            let turn = curve
                .carrier()
                .map_or("L".into(), |(_, r)| format!("A{r:.3} {r:.3} 0 0 {} ", u8::from(curve.sweep > 0.0)));
            format!("M{:.3} {:.3}{turn}{:.3} {:.3}", a.re, a.im, b.re, b.im)
        };
        let plan = rims.chain(structure.copper.iter().flat_map(|shape| shape.edges())).map(path).collect();
        let mut section = format!("M0 {:.3}h{:.3}", structure.substrate.thickness, structure.housing.length);
        let cut = Curve::straight(Xy::new(0.0, y), Xy::new(structure.housing.length, y));
        for solid in solids {
            let crossings =
                solid.footprint.rim().into_iter().flat_map(|side| side.crossings(&cut, self.scene.snap));
            let mut stops: Vec<f64> = crossings.map(|point| point.re).collect();
            stops.sort_by(f64::total_cmp);
            for pair in stops
                .windows(2)
                .filter(|pair| solid.footprint.contains(Xy::new((pair[0] + pair[1]) / 2.0, y)))
            {
                let (left, right) = (pair[0], pair[1]);
                let _ =
                    write!(section, "M{left:.3} {:.3}H{right:.3}V{:.3}H{left:.3}z", solid.bottom, solid.top);
            }
        }
        (plan, section)
    }
}
