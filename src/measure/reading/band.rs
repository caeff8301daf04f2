//! Figures that are read from the trace itself: the band, its loss, its match and its depth.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::{Reading, db};
use crate::measure::Kind;
use crate::measure::doubt::{BAND, BAND_ERROR, Cause, DEPTH_ERROR, LEVEL_ERROR, LOSS, MATCH, REJECTION};
use crate::measure::noise::median;
use crate::measure::outline::{Edges, Outline, Response};
use crate::numeric::extremes;
use crate::{Error, Result};

/// With fewer points across it, a band's edges and ripples fall between them.
pub(super) const FEWEST_POINTS: usize = 10;
/// Noise seldom puts a point further than this many standard deviations from its neighbours' curve.
const NOISE_BOUND: f64 = 4.5;
/// No analyser's directivity shows a reflection under this, −40 dB, so a null beyond it need not be resolved.
const DIRECTIVITY: f64 = 0.01;
/// Few analysers show a transmission under this, −100 dB.
const DYNAMIC_RANGE: f64 = 1e-5;
/// A floor above this share of a peak, −34 dB, can move its loss by 0.2 dB.
const LEAKAGE: f64 = 0.02;
/// How many bandwidths from its centre a bandstop's passband starts.
const PASSBAND: f64 = 2.0;

/// Whether any of some points leaves the curve by more than noise explains and than is allowed.
fn is_ragged(outline: &Outline, points: Range<usize>, allowed: f64) -> bool {
    let (mut near, bar) =
        (points.start.saturating_sub(1)..outline.hz.len().min(points.end + 1), NOISE_BOUND * outline.noise);
    near.any(|i| outline.roughness(i) * outline.smoothing.powi(2) > allowed && outline.roughness(i) > bar)
}

impl Reading<'_> {
    /// The band between the crossings of a level.
    pub(super) fn set_band(
        &mut self,
        outline: &Outline,
        response: &Response,
        half_power: f64,
    ) -> Result<Edges> {
        let edges = outline.edges(response, half_power).ok_or_else(|| self.uncovered())?;
        (self.out.centre_hz, self.out.bandwidth_3db_hz) = (Some(edges.centre_hz()), Some(edges.width_hz()));
        let inside =
            edges.band.clone().filter(|&i| (outline.sizes[i] > half_power) == response.is_peak).count();
        let is_coarse = inside < FEWEST_POINTS;
        self.doubt(is_coarse, Cause::Coarse, &[BAND, LOSS, MATCH, REJECTION]);

        let moves = |by: f64| {
            [-by, by].into_iter().any(|by| {
                let moved = outline.edges(response, half_power + by);
                moved.is_none_or(|moved| (moved.width_hz() / edges.width_hz() - 1.0).abs() > BAND_ERROR)
            })
        };
        // The level is the highest of many noisy points, and each edge has its own noise besides.
        self.doubt(moves(1.2 * outline.error()), Cause::Noise, &[BAND]);
        let is_split = edges.band.clone().any(|i| {
            (outline.sizes[i] > half_power) != response.is_peak
                && (outline.sizes[i] - half_power).abs() > 2.0 * outline.error()
        });
        self.doubt(is_split && self.out.coupling.is_none(), Cause::Spur, &[BAND]);
        let ragged = !is_coarse && is_ragged(outline, edges.band.clone(), LEVEL_ERROR * half_power);
        self.doubt(ragged, Cause::Ragged, if response.is_peak { &[BAND, LOSS] } else { &[BAND] });
        Ok(edges)
    }

    /// From the highest point of a passband.
    pub(super) fn set_loss(&mut self, outline: &Outline, top: usize, passband: Range<usize>) {
        let level = outline.sizes[top];
        self.out.insertion_loss_db = Some(db(level / self.setup.through));
        self.doubt(outline.error() > LEVEL_ERROR * level, Cause::Noise, &[LOSS]);
        // A parabola rises between its points by up to an eighth of their second difference, and a resonance by a sixth.
        let may_rise = |near: &[f64]| {
            let rise = (2.0 * near[1] - near[0] - near[2]) / 6.0;
            near[1] >= near[0].max(near[2])
                && rise > outline.error() / 2.0
                && near[1] + rise + outline.error() > (1.0 + LEVEL_ERROR) * level
        };
        let near = &outline.sizes[passband.start.saturating_sub(1)..outline.hz.len().min(passband.end + 1)];
        self.doubt(near.windows(3).any(may_rise), Cause::Coarse, &[BAND, LOSS]);
        self.doubt(is_ragged(outline, top..top + 1, LEVEL_ERROR * level), Cause::Ragged, &[BAND, LOSS]);
    }

    fn set_return_loss(&mut self, port: &Outline, size: f64, read_from: Range<usize>) {
        let error = port.error().max(NOISE_BOUND * port.noise * DEPTH_ERROR);
        let is_noisy = error > DEPTH_ERROR * size && size + port.error() > DIRECTIVITY;
        self.out.return_loss_db = Some(db(size));
        self.doubt(is_noisy, Cause::Noise, &[MATCH]);
        self.doubt(is_ragged(port, read_from, DEPTH_ERROR * size.max(DIRECTIVITY)), Cause::Ragged, &[MATCH]);
    }

    /// The worst of the ripples in a band, or the depth of its one minimum.
    pub(super) fn set_match(&mut self, port: Option<&Outline>, band: Range<usize>) {
        let Some((port, ripples)) = port.and_then(|port| Some((port, port.ripples(band)?))) else {
            return;
        };
        let Some(worst) = port.extreme(ripples.clone(), true) else { return };
        let size = port.sizes[worst];
        self.set_return_loss(port, size, ripples);
        let falls_between = size > DIRECTIVITY && port.share_between_points(worst) < 1.0 - 2.0 * DEPTH_ERROR;
        self.doubt(falls_between, Cause::Coarse, &[MATCH]);
    }

    pub(super) fn peak(&mut self, outline: &Outline, port: Option<&Outline>) -> Result<()> {
        let (mut main, mut others) = self.choose(outline, true)?;
        self.out.kind = Some(Kind::Bandpass);
        if !self.split_pair(outline, &mut main, &mut others)? {
            let edges = outline.half_power(&main).ok_or_else(|| self.uncovered())?;
            if let Some(leakage) = self.resonator(outline, port, &edges)? {
                // Beyond a null, the leakage alone may rise like another response.
                others.retain(|other| outline.sizes[other.top] > 2.0 * leakage);
                self.list_spurs(outline, &main, others);
                return Ok(());
            }
            self.pair(outline, &main)?;
        }
        let edges = self.set_band(outline, &main, outline.sizes[main.top] * FRAC_1_SQRT_2)?;
        self.set_loss(outline, main.top, edges.band.clone());
        self.set_match(port, edges.band.clone());
        // A filter's skirts fall by 12 dB or more for each doubling of the offset. Leakage does not fall.
        let levels_out = |end: usize| {
            let (offset, floor) = (outline.hz[end] - edges.centre_hz(), outline.sizes[end]);
            offset.abs() > 1.5 * edges.width_hz()
                && floor > LEAKAGE * outline.sizes[main.top] + NOISE_BOUND * outline.noise
                && outline
                    .at(edges.centre_hz() + offset / 2.0)
                    .is_some_and(|nearer| floor > FRAC_1_SQRT_2 * nearer)
        };
        self.doubt([0, outline.hz.len() - 1].into_iter().all(levels_out), Cause::Leakage, &[BAND, LOSS]);
        self.list_spurs(outline, &main, others);
        Ok(())
    }

    pub(super) fn dip(&mut self, outline: &Outline, port: Option<&Outline>) -> Result<()> {
        let (main, others) = match self.choose(outline, false) {
            Err(_) if self.setup.kind != Some(Kind::Notch) && self.one_sided_notch(outline, port) => {
                return Ok(());
            }
            chosen => chosen?,
        };
        let half_depth = outline.half_power(&main).ok_or_else(|| self.uncovered())?;
        self.out.kind = Some(Kind::Bandstop);
        let notch = self.notch(outline, &half_depth)?;
        // The skirts of a single notch are still rising where most sweeps end.
        let level = notch.map_or(outline.most, |circle| circle.background.norm());
        if notch.is_some() {
            self.out.insertion_loss_db = Some(db(level / self.setup.through));
        } else if let Some(top) = outline.best() {
            self.set_loss(outline, top, top..top + 1);
            self.doubt_span(outline, &half_depth);
        }
        let floor = self.floor(outline, &main, notch.map(|circle| circle.extremes()[0]));
        self.out.rejection_db = Some(db(floor / level));
        self.doubt(half_depth.band.len() < FEWEST_POINTS, Cause::Coarse, &[MATCH]);
        if notch.is_none() {
            if floor >= level * FRAC_1_SQRT_2 {
                return Err(Error::input(
                    "the deepest dip is under 3 dB, and is not clearly that of one resonator",
                )
                .with_hint("sweep it with more points and less noise, or give --as notch"));
            }
            self.set_band(outline, &main, level * FRAC_1_SQRT_2)?;
        }
        if let Some(port) = port {
            let [low, high] =
                [-PASSBAND, PASSBAND].map(|side| half_depth.centre_hz() + side * half_depth.width_hz());
            let stopped = self.sweep.between(low, high);
            let beyond = [port.inner.start..stopped.start, stopped.end..port.inner.end]
                .into_iter()
                .filter_map(|side| port.extreme(side, true));
            if let Some(worst) = beyond.max_by(|&a, &b| port.sizes[a].total_cmp(&port.sizes[b])) {
                let size =
                    [low, high].into_iter().filter_map(|hz| port.at(hz)).fold(port.sizes[worst], f64::max);
                self.set_return_loss(port, size, worst..worst + 1);
            }
        }
        self.list_spurs(outline, &main, others);
        Ok(())
    }

    /// A dip is measured from the best level in the sweep, which is too low if the sweep is narrow.
    pub(super) fn doubt_span(&mut self, outline: &Outline, stopband: &Edges) {
        let Some(top) = outline.best() else { return };
        // Loss falls no slower than the inverse square of the offset, so as much remains as was lost since 1 / √2 of it.
        let offset = outline.hz[top] - stopband.centre_hz();
        let is_at_end = outline.at(stopband.centre_hz() + 1.1 * offset).is_none();
        let nearer = outline.at(stopband.centre_hz() + offset * FRAC_1_SQRT_2).unwrap_or(outline.most);
        let still_rises = is_at_end && outline.most - nearer > LEVEL_ERROR * outline.most + outline.error();
        self.doubt(still_rises, Cause::Span, &[BAND, LOSS]);
    }

    /// The bottom of a dip: never below the data, nor below their noise. `fitted` is a model's.
    pub(super) fn floor(&mut self, outline: &Outline, dip: &Response, fitted: Option<f64>) -> f64 {
        /// How many points on each side of the bottom show the noise there, which may be less than the passband's.
        const NEAR: usize = 7;
        let near = dip.top.saturating_sub(NEAR)..outline.hz.len().min(dip.top + NEAR + 1);
        // The median of so few sizes of noise is seldom under half of its standard deviation.
        let noise = outline.noise.min(2.0 * median(near.map(|i| outline.roughness(i))));
        let deepest =
            outline.trace.values[dip.points.clone()].iter().map(|s| s.norm()).fold(f64::INFINITY, f64::min);
        let floor = fitted.unwrap_or(outline.sizes[dip.top]).max(deepest).max(noise);
        let sides = extremes(
            outline.sizes[dip.top.saturating_sub(1)..outline.hz.len().min(dip.top + 2)].iter().copied(),
        )[1];
        if sides < DYNAMIC_RANGE * outline.most {
            return floor;
        }
        let is_noisy = (3.0 * outline.smoothing).max(NOISE_BOUND * DEPTH_ERROR) * noise > DEPTH_ERROR * floor;
        self.doubt(is_noisy, Cause::Noise, &[REJECTION]);
        // Where the points beside the bottom are in the noise too, their shape says nothing.
        if !is_noisy || sides > 2.0 * NOISE_BOUND * noise {
            let share = fitted
                .map_or_else(|| outline.share_between_points(dip.top), |fitted| (fitted / floor).powi(2));
            let is_coarse = share < 1.0 - 2.0 * DEPTH_ERROR;
            self.doubt(is_coarse, Cause::Coarse, &[REJECTION]);
            let ragged = fitted.is_none() && is_ragged(outline, dip.top..dip.top + 1, DEPTH_ERROR * floor);
            self.doubt(ragged, Cause::Ragged, &[REJECTION]);
        }
        floor
    }
}
