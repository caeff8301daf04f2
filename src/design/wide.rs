//! Solves a filter far from its band, where the other modes of its pucks and housing let power through.

use super::Design;
use super::channels::{Channel, HIGHEST_SOLVED, USUAL_SPAN};
use super::launch::Launch;
use super::session::Session;
use super::solved::{Peak, Wide};
use super::survey::Survey;
use crate::Result;
use crate::network::{Level, Rational, Sample, loss_db, paths};
use crate::numeric::extremes;
use crate::requirements::Evidence;
use crate::requirements::Sense;
use crate::spec::Filter;
use crate::units::{Frequency, round};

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
            .filter(|three| Sense::of(filter).outside[0].peaks_in(three))
            .map(|three| three[1]);
        let peak = |sample: Sample| Peak { hz: sample.hz.round(), loss_db: round(loss_db(sample.s21), 5) };
        Wide::new(&self.samples, peaks.filter(is_spurious).map(peak).collect())
    }
}

/// The stated intervals of a channel at a step, each with its level.
fn judged(channel: &Channel, step: Option<usize>) -> Vec<(Level, [f64; 2])> {
    let mut bands = Vec::new();
    for each in channel.design.requirements().of_channel(channel.index) {
        if let Some(level) =
            each.level().filter(|_| each.is_stated() && each.settings(channel).contains(&step))
        {
            bands.extend(each.spans_hz(&channel.place(step)).into_iter().map(|span| (level, span)));
        }
    }
    bands
}

/// Gives a solved design its wide response, and each of its near responses the worst point of each band that lies beyond it.
///
/// If a piece cannot be solved, the rest is kept with a warning, and a band of the mask that it leaves out is not met.
pub(super) fn widen(session: &Session, design: &mut Design, launch: &Launch) -> Result<()> {
    let (spec, filter, Some(solved)) = (&design.spec, &design.spec.filter, &design.solved) else {
        return Ok(());
    };
    let (channels, paths) = (design.channels(), paths(design.ports()));
    let wanted = |own: &Channel| design.settings().map(|step| (step, judged(own, step))).collect::<Vec<_>>();
    let wanted: Vec<_> = channels.iter().map(wanted).collect();
    let bands = || wanted.iter().flatten().flat_map(|(_, bands)| bands).map(|band| band.1);
    let edges: Vec<f64> = bands().flatten().collect();
    let [low, high] =
        extremes(edges.iter().copied().chain(USUAL_SPAN.map(|ratio| ratio * filter.centre.hz())));
    let span_hz = [low, high.min(HIGHEST_SOLVED * filter.centre.hz())];

    let nears: Vec<&Rational> = solved.paths.iter().map(|path| &path.response).collect();
    let (mut gathered, mut spots) = (vec![Gathered::default(); nears.len()], Vec::new());
    let geometry = &design.geometry();
    let outcome = Survey { session, doing: "the wide response", spec, geometry, launch: Some(launch) }.cover(
        span_hz,
        &mut |mut piece| {
            let trace = |(path, own): (usize, &Channel)| {
                piece.trace((own.filter, paths[path]), span_hz, &edges, Some(nears[path]))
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
                centred = paths.iter().zip(&nears).map(sampled).collect::<Result<_>>()?;
            }
            let (modes_hz, mut found) = (piece.spurious_hz(filter), Vec::new());
            for (path, (own, wanted)) in channels.iter().zip(&wanted).enumerate() {
                for (step, bands) in wanted {
                    let near = solved.paths[path].at(*step);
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
                            Some(_) => piece.trace((own.filter, paths[path]), band, &[], Some(near))?,
                        };
                        let beyond = |sample: &Sample| {
                            (band[0]..=band[1]).contains(&sample.hz) && !near.covers(sample.hz)
                        };
                        found.extend(
                            level
                                .worst(samples.into_iter().filter(beyond))
                                .map(|sample| (path, *step, sample)),
                        );
                    }
                }
            }
            // Only a piece that every step has been through counts as solved.
            spots.extend(found);
            gathered.iter_mut().zip(centred).for_each(|(all, samples)| all.add(&modes_hz, samples));
            Ok(())
        },
    );

    let filters = channels.iter().map(|own| own.filter).chain(std::iter::repeat(filter));
    let wides: Vec<_> = gathered
        .into_iter()
        .zip(filters)
        .map(|(all, filter)| Some(all.finish(filter)).filter(Wide::is_sound))
        .collect();
    if let Some(solved) = &mut design.solved {
        for (path, wide) in solved.paths.iter_mut().zip(wides) {
            path.wide = wide;
        }
        for (path, step, sample) in spots {
            let path = &mut solved.paths[path];
            step.map_or(&mut path.response, |step| &mut path.steps[step]).add_spot(&sample);
        }
    }
    let Err(error) = outcome else { return Ok(()) };
    let [low, high] = design.channel(0).known_hz();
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
    use crate::design::survey::Piece;
    use crate::spec::Spec;
    use crate::structure::Geometry;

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
            gathered.add(&piece.spurious_hz(filter), piece.trace((filter, [0, 1]), span_hz, &[4.4e9], None)?);
            Ok(())
        };
        Survey { session: &session, doing: "", spec: &spec, geometry: &geometry, launch: None }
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
}
