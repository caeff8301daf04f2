//! Solves a filter far from its band, where the other modes of its pucks and housing let power through.

use std::borrow::Cow;

use super::Design;
use super::channels::PATHS;
use super::launch::{Launch, scattering};
use super::mask::{Clause, GREATEST_SPAN, USUAL_SPAN};
use super::session::Session;
use super::solved::{Peak, Wide};
use crate::fullwave::{self, Mode, Settings, Solution};
use crate::network::{Fineness, Level, Rational, Response, Sample, loss_db};
use crate::numeric::{Square, evenly, extremes};
use crate::spec::channels::in_channel;
use crate::spec::{Filter, FilterKind, Spec};
use crate::structure::Geometry;
use crate::units::{Frequency, round};
use crate::{Error, Result};

/// The highest frequency of a piece over its lowest, up to which one factorisation serves.
const WIDEST_PIECE: f64 = 2.2;
/// The same above the usual span, where the modes crowd.
const CROWDED_PIECE: f64 = 1.22;
/// How often a piece that cannot be solved is halved.
const MOST_HALVINGS: usize = 2;
/// From one sample to the next where there is no mode, over the centre.
const STEP: f64 = 0.002;
/// Where each mode is sampled, in its linewidths.
const ON_A_MODE: [f64; 5] = [-1.5, -0.5, 0.0, 0.5, 1.5];
/// A mode that circles the pucks is one of the band's if it is within this share of the centre.
const OWN_MODES: f64 = 0.1;
/// A peak is a mode's if it is within that mode's linewidth, or within the first of these shares of its frequency. A mode
/// that is wider than the second is only the ripple of a line.
const LINEWIDTHS: [f64; 2] = [0.005, 0.04];

/// A band that one solve serves.
struct Piece {
    solution: Solution,
    span_hz: [f64; 2],
    launch: Option<Launch>,
}

/// As a share of its frequency.
fn linewidth(mode: &Mode) -> f64 {
    mode.q.map_or(0.0, f64::recip)
}

/// What can go wrong away from a filter's band. The first makes its spurious peaks.
fn levels(kind: FilterKind) -> &'static [Level] {
    match kind {
        FilterKind::Bandpass => &[Level::Attenuation],
        FilterKind::Bandstop => &[Level::Loss, Level::ReturnLoss],
    }
}

impl Piece {
    /// Between two ports. Where `near` holds, that gives the values.
    fn sample(&self, ports: [usize; 2], near: Option<&Rational>, hz: f64) -> Result<Sample> {
        match near.filter(|near| near.covers(hz)) {
            Some(near) => Ok(near.at(hz)),
            None => Ok(Sample::between(ports, hz, &scattering(&self.solution, self.launch.as_ref(), hz)?)),
        }
    }

    /// The band round each mode that is not one of the filter's own.
    fn spurious_hz(&self, filter: &Filter) -> Vec<[f64; 2]> {
        let is_own = |mode: &Mode| mode.te01d && (mode.ghz / filter.centre.ghz() - 1.0).abs() < OWN_MODES;
        let others =
            self.solution.modes().iter().filter(|mode| !is_own(mode) && linewidth(mode) < LINEWIDTHS[1]);
        let round = |mode: &Mode| {
            [-1.0, 1.0].map(|side| 1e9 * mode.ghz * (1.0 + side * linewidth(mode).max(LINEWIDTHS[0])))
        };
        others.map(round).collect()
    }

    /// Its part of a band, sampled on every peak and at some `edges`.
    fn trace(
        &self,
        (filter, ports): (&Filter, [usize; 2]),
        band: [f64; 2],
        edges: &[f64],
        near: Option<&Rational>,
    ) -> Result<Vec<Sample>> {
        let [from, to] = [band[0].max(self.span_hz[0]), band[1].min(self.span_hz[1])];
        let on_modes = self
            .solution
            .modes()
            .iter()
            .flat_map(|mode| ON_A_MODE.map(|widths| 1e9 * mode.ghz * (1.0 + widths * linewidth(mode))));
        let steps = ((to - from) / (STEP * filter.centre.hz())).ceil() as usize;
        let mut hz: Vec<f64> =
            evenly(from, to, steps + 1).chain(on_modes).chain(edges.iter().copied()).collect();
        hz.retain(|hz| (from..=to).contains(hz));
        hz.sort_by(f64::total_cmp);
        hz.dedup();

        let failure = std::cell::OnceCell::new();
        let at = |hz: f64| {
            self.sample(ports, near, hz).unwrap_or_else(|error| {
                failure.get_or_init(|| error);
                Sample::between([0, 1], hz, &Square::zeros(2))
            })
        };
        let samples = Response::new(at).trace(&hz, levels(filter.kind), Fineness::FOLLOWING);
        failure.into_inner().map_or(Ok(samples), Err)
    }
}

/// Solves a geometry piece by piece. It holds one at a time, which is all the memory that the design loop takes.
///
/// A draft would take two fifths of the time, but is several decibels out on a weak peak.
struct Survey<'a> {
    session: &'a Session<'a>,
    spec: &'a Spec,
    geometry: &'a Geometry,
    launch: Option<&'a Launch>,
}

type Visit<'a> = &'a mut dyn FnMut(Piece) -> Result<()>;

impl Survey<'_> {
    /// From the usual span outward, so that what is solved before any failure has no gap.
    fn cover(&self, [from, to]: [f64; 2], visit: Visit) -> Result<()> {
        let [low, high] = USUAL_SPAN.map(|ratio| (ratio * self.spec.filter.centre.hz()).clamp(from, to));
        // A little more is cheaper than another piece.
        let low = if high / from <= WIDEST_PIECE { from } else { low };
        let high = if low < high && to / low <= WIDEST_PIECE { to } else { high };
        if low < high {
            self.solve([low, high], MOST_HALVINGS, visit)?;
        }
        if from < low {
            self.solve([from, low], 0, visit)?;
        }
        let count = (to / high).log(CROWDED_PIECE).ceil() as usize;
        let joints: Vec<f64> = evenly(high, to, count + 1).collect();
        joints.windows(2).try_for_each(|ends| self.solve([ends[0], ends[1]], MOST_HALVINGS, visit))
    }

    fn solve(&self, span_hz: [f64; 2], halvings: usize, visit: Visit) -> Result<()> {
        let [low, high] = span_hz.map(|hz| hz / 1e9);
        // Below the modes that are sought, the solver cuts the sweep up itself, down to the static field.
        let lowest_mode = low.max(high / WIDEST_PIECE);
        let settings = Settings {
            span: (high - lowest_mode) / (high + lowest_mode),
            sweep: Some([low, high]),
            seamless: lowest_mode == low,
            ..Settings::near((high + lowest_mode) / 2.0)
        };
        let progress = self.session.progress;
        let told = |done| progress("the wide response", done);
        match fullwave::solve_geometry(self.geometry, &self.session.applied(self.spec, settings), &told) {
            Err(_) if halvings > 0 => {
                let middle = (span_hz[0] * span_hz[1]).sqrt();
                self.solve([span_hz[0], middle], halvings - 1, visit)?;
                self.solve([middle, span_hz[1]], halvings - 1, visit)
            }
            solution => visit(Piece { solution: solution?, span_hz, launch: self.launch.cloned() }),
        }
    }
}

/// The samples so far, and the bands in which a peak would be a spurious mode's.
#[derive(Clone, Default)]
struct Gathered {
    samples: Vec<Sample>,
    modes_hz: Vec<[f64; 2]>,
}

impl Gathered {
    fn add(&mut self, modes_hz: &[[f64; 2]], samples: Vec<Sample>) {
        self.modes_hz.extend(modes_hz);
        self.samples.extend(samples);
    }

    fn finish(mut self, filter: &Filter) -> Wide {
        self.samples.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        let is_spurious = |sample: &Sample| {
            (sample.hz - filter.centre.hz()).abs() > filter.bandwidth.hz() / 2.0
                && self.modes_hz.iter().any(|&[low, high]| (low..=high).contains(&sample.hz))
        };
        let peaks = self
            .samples
            .windows(3)
            .filter(|three| levels(filter.kind)[0].peaks_in(three))
            .map(|three| three[1]);
        let peak = |sample: Sample| Peak { hz: sample.hz.round(), loss_db: round(loss_db(sample.s21), 5) };
        Wide::new(&self.samples, peaks.filter(is_spurious).map(peak).collect())
    }
}

/// Refuses a mask that goes further than is solved, which no design could be shown to meet.
pub(super) fn check_reach(spec: &Spec) -> Result<()> {
    for (index, own) in spec.filter.channels.iter().enumerate() {
        let filter = Filter { centre: spec.filter.centre, ..own.clone() };
        check_reach(&Spec { filter, ..spec.clone() }).map_err(|error| in_channel(error, index))?;
    }
    let slide = spec.tuning.as_ref().map_or(0.0, |tuning| tuning.range.hz());
    let highest = GREATEST_SPAN[1] * spec.filter.centre.hz() - slide;
    let Some(clause) = Clause::all(&spec.filter).into_iter().find(|clause| clause.edges[1].hz() > highest)
    else {
        return Ok(());
    };
    let (times, end) = (GREATEST_SPAN[1], Frequency::from_hz((highest / 1e6).floor() * 1e6));
    let cause = format!(
        "this band runs to {}, but the field is solved only to {times} times the centre",
        clause.edges[1]
    );
    let remedy = match spec.filter.kind {
        FilterKind::Bandpass => {
            format!("end the mask at {end} or below, and leave the rest to a low-pass filter")
        }
        FilterKind::Bandstop => format!("end the mask at {end} or below"),
    };
    Err(Error::infeasible(cause).with_hint(remedy).at_key(clause.key() + ".to"))
}

/// The bands that are judged at a step, each with its level. A rejection's have no width.
fn judged(design: &Design, step: Option<usize>) -> Vec<(Level, [f64; 2])> {
    let filter = &design.spec.filter;
    let offsets = filter.rejection.iter().flat_map(|rejection| design.rejection_hz(rejection, step));
    let bands = Clause::all(filter).into_iter().map(|clause| (clause.level, design.span_hz(&clause, step)));
    offsets.map(|hz| (Level::Attenuation, [hz; 2])).chain(bands).collect()
}

/// Gives a solved design its wide response, and each of its near responses the worst point of each band that lies beyond it.
///
/// If a piece cannot be solved, the rest is kept with a warning, and a band of the mask that it leaves out is not met.
pub(super) fn widen(session: &Session, design: &mut Design, launch: Option<&Launch>) -> Result<()> {
    let (spec, filter, Some(solved)) = (&design.spec, &design.spec.filter, &design.solved) else {
        return Ok(());
    };
    let channels: Vec<Design> = design.channels().into_iter().map(Cow::into_owned).collect();
    let wanted = |own: &Design| own.settings().map(|step| (step, judged(own, step))).collect::<Vec<_>>();
    let wanted: Vec<_> = channels.iter().map(wanted).collect();
    let bands = || wanted.iter().flatten().flat_map(|(_, bands)| bands).map(|band| band.1);
    let edges: Vec<f64> = bands().flatten().collect();
    let [low, high] =
        extremes(edges.iter().copied().chain(USUAL_SPAN.map(|ratio| ratio * filter.centre.hz())));
    let span_hz = [low, high.min(GREATEST_SPAN[1] * filter.centre.hz())];

    let nears: Vec<&Rational> = solved.paths().map(|(near, _)| near).collect();
    let (mut gathered, mut spots) = (vec![Gathered::default(); nears.len()], Vec::new());
    let geometry = &design.geometry();
    let outcome = Survey { session, spec, geometry, launch }.cover(span_hz, &mut |mut piece| {
        let trace = |(path, own): (usize, &Design)| {
            piece.trace((&own.spec.filter, PATHS[path]), span_hz, &edges, Some(nears[path]))
        };
        let mut centred = channels.iter().enumerate().map(trace).collect::<Result<Vec<_>>>()?;
        if nears.len() > 1 {
            // All the paths go in one file, so each needs the peaks of the others.
            let mut hz: Vec<f64> = centred.iter().flatten().map(|sample| sample.hz).collect();
            hz.sort_by(f64::total_cmp);
            hz.dedup();
            let sampled = |(&ports, &near): (&[usize; 2], &&Rational)| {
                hz.iter().map(|&hz| piece.sample(ports, Some(near), hz)).collect()
            };
            centred = PATHS.iter().zip(&nears).map(sampled).collect::<Result<_>>()?;
        }
        let (modes_hz, mut found) = (piece.spurious_hz(filter), Vec::new());
        for (path, (own, wanted)) in channels.iter().zip(&wanted).enumerate() {
            for (step, bands) in wanted {
                let near = step.map_or(nears[path], |_| solved.at(*step));
                let far: Vec<_> =
                    bands.iter().filter(|(_, band)| !band.iter().all(|&hz| near.covers(hz))).collect();
                if step.is_some() && !far.is_empty() {
                    piece
                        .solution
                        .set_varactors_of_pucks(&design.circuit.varactors_pf(design.bias(*step)))?;
                }
                for &(level, band) in far {
                    let samples = match step {
                        None => centred[path].clone(),
                        Some(_) => piece.trace((&own.spec.filter, PATHS[path]), band, &[], Some(near))?,
                    };
                    let beyond =
                        |sample: &Sample| (band[0]..=band[1]).contains(&sample.hz) && !near.covers(sample.hz);
                    found.extend(
                        level.worst(samples.into_iter().filter(beyond)).map(|sample| (path, *step, sample)),
                    );
                }
            }
        }
        // Only a piece that every step has been through counts as solved.
        spots.extend(found);
        gathered.iter_mut().zip(centred).for_each(|(all, samples)| all.add(&modes_hz, samples));
        Ok(())
    });

    let filters = channels.iter().map(|own| &own.spec.filter).chain([filter]);
    let wides: Vec<_> = gathered
        .into_iter()
        .zip(filters)
        .map(|(all, filter)| Some(all.finish(filter)).filter(Wide::is_sound))
        .collect();
    if let Some(solved) = &mut design.solved {
        solved.paths_mut().zip(wides).for_each(|((_, wide), found)| *wide = found);
        for (path, step, sample) in spots {
            match step {
                Some(step) => solved.steps[step].add_spot(&sample),
                None => solved.paths_mut().nth(path).into_iter().for_each(|(near, _)| near.add_spot(&sample)),
            }
        }
    }
    let Err(error) = outcome else { return Ok(()) };
    let [low, high] = design.known_hz();
    if bands().any(|band| band[0] == band[1] && !(low..=high).contains(&band[0].round())) {
        return Err(error);
    }
    let [low, high] = [low, high].map(Frequency::from_hz);
    design
        .warnings
        .push(format!("the response is solved only from {low:.4} to {high:.4}: {}", error.message()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The independent solver has this filter's transmission at 4.4 GHz, between two of its spurious passbands.
    #[test]
    fn a_stopband_is_judged_as_the_independent_solver_has_it_and_every_mode_has_a_point() {
        let geometry = Geometry::from_yaml(include_bytes!("../../tests/reference/bandpass-3.yaml")).unwrap();
        let mask =
            "{pass: {from: 3256 MHz, to: 3264 MHz}, stop: {from: 4399.9 MHz, to: 4400 MHz, at_least: 80 dB}}";
        let spec = Spec::from_yaml(&format!("filter: {mask}")).unwrap();
        let session = Session { memory: None, progress: &|_, _| () };
        let (filter, span_hz, mut gathered) = (&spec.filter, [3.5e9, 4.5e9], Gathered::default());
        let mut gather = |piece: Piece| {
            gathered
                .add(&piece.spurious_hz(filter), piece.trace((filter, PATHS[0]), span_hz, &[4.4e9], None)?);
            Ok(())
        };
        Survey { session: &session, spec: &spec, geometry: &geometry, launch: None }
            .cover(span_hz, &mut gather)
            .unwrap();
        let wide = gathered.finish(filter);
        let exact = loss_db(num_complex::Complex64::new(4.218_269e-5, -4.803_306e-5));
        let found = loss_db(wide.samples().find(|sample| sample.hz == 4.4e9).unwrap().s21);
        assert!((found - exact).abs() < 1.0, "{found} dB against {exact} dB");
        // It passes almost everything at +19 % and +28 %.
        for offset in [1.19, 1.28] {
            let is_it = |peak: &Peak| (peak.hz / 3.26e9 - offset).abs() < 0.01 && peak.loss_db < 5.0;
            assert!(wide.is_sound() && wide.spurious.iter().any(is_it), "{:?}", wide.spurious);
        }
    }

    #[test]
    fn a_mask_that_goes_further_than_is_solved_is_refused() {
        let reach = |to: &str| {
            let mask = format!(
                "{{pass: {{from: 2990 MHz, to: 3010 MHz}}, stop: {{from: 4 GHz, to: {to}, at_least: 9 dB}}}}"
            );
            check_reach(&Spec::from_yaml(&format!("filter: {mask}")).unwrap())
        };
        let error = reach("9 GHz").unwrap_err();
        assert!(
            error.key() == Some("filter.stop[0].to") && error.hint().unwrap().contains("6.6 GHz"),
            "{error}"
        );
        assert_eq!(reach("6.6 GHz"), Ok(()));
    }
}
