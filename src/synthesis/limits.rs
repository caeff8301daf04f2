//! What it takes for a filter to meet its spec, and how far inside that a design aims.

use crate::network::{Match, Prototype, Response, Sample};
use crate::numeric::{evenly, extremes};
use crate::spec::{self, BandwidthAt, Filter, FilterKind, Rejection, Spec};
use crate::units::{Decibels, Frequency};

/// No other mode may be nearer to the centre than this fraction.
pub(crate) const SPURIOUS_CLEARANCE: f64 = 0.05;
/// Spurious modes are sought within this fraction of the centre.
pub(crate) const SPURIOUS_SPAN: f64 = 0.08;
/// How far the bandwidth may be from the spec's at the ends of a tuning range.
pub(crate) const END_WIDTH: f64 = 0.1;

// How far the field solver may be from the independent one on a finished design (`docs/figures.md`).
/// In |S11|, from the feeds and the couplings.
const FEED_ERROR: f64 = 0.005;
/// In one puck's frequency against another's, as a fraction. Over the fractional bandwidth it is an error in |S11|.
const DETUNING_ERROR: f64 = 2.5e-5;
/// In the centre, as a fraction.
pub(crate) const CENTRE_ERROR: f64 = 1.3e-4;
/// In the loss on a skirt, at the same offset from the centre.
pub(crate) const REJECTION_ERROR_DB: f64 = 0.5;
/// What the design loop may leave of an error in |S11|.
const LOOP_ERROR: f64 = 0.01;
/// The share of the tolerance on the 3 dB width that is kept for the solver's error. The rest may buy a better match.
const WIDTH_ERROR: f64 = 0.01;
/// The depth that a notch's estimate needs to spare. The closed forms overstate it by some tenths of a decibel.
pub(crate) const EASY_DEPTH_DB: f64 = 1.0;
/// The 3 dB width is free where the spec gives the ripple band, but a wider one is less selective.
pub(crate) const FREE_WIDENING: f64 = 0.25;

pub(crate) fn reflection(return_loss_db: f64) -> f64 {
    10f64.powf(-return_loss_db / 20.0)
}

/// How far a solved |S11| may be from the true one.
pub(crate) fn reflection_error(filter: &Filter) -> f64 {
    FEED_ERROR + DETUNING_ERROR / filter.fractional_bandwidth()
}

/// The |S11| to design for, so that a return loss holds despite the errors of the design loop and of the solver.
pub(crate) fn guarded(filter: &Filter, return_loss_db: f64) -> f64 {
    let limit = reflection(return_loss_db);
    (limit - LOOP_ERROR - reflection_error(filter)).max(limit / 2.0)
}

/// A rejection that is harder by the solver's error, so that a design which has it truly has the one asked.
pub(crate) fn guarded_rejection(filter: &Filter, rejection: &Rejection) -> Rejection {
    let (offset, shift) = (rejection.offset.hz(), CENTRE_ERROR * filter.centre.hz());
    // Not past half-way to the band's edge. A band that is narrow against the shift has its screws set anyway.
    let to_edge = (filter.bandwidth.hz() / 2.0 - offset) / 2.0;
    Rejection {
        offset: Frequency::from_hz(offset + to_edge.clamp(-shift, shift)),
        at_least: Decibels::from_db(rejection.at_least.db() + REJECTION_ERROR_DB),
    }
}

/// Further off, the pucks' other modes set a rejection and no correction changes it, so it is solved only once.
pub(crate) fn is_near(filter: &Filter, rejection: &Rejection) -> bool {
    rejection.offset.hz() <= 0.15 * filter.centre.hz()
}

/// The 3 dB width of the lossless ideal, in hertz.
pub(crate) fn ideal_width(filter: &Filter, order: usize) -> f64 {
    let edge = Prototype::new(filter.response, order).half_power();
    match (filter.bandwidth_at, filter.kind) {
        (BandwidthAt::ThreeDb, _) => filter.bandwidth.hz(),
        (BandwidthAt::Ripple, FilterKind::Bandpass) => filter.bandwidth.hz() * edge,
        (BandwidthAt::Ripple, FilterKind::Bandstop) => filter.bandwidth.hz() / edge,
    }
}

pub(crate) struct Limits {
    /// How far the centre may be from the spec's, as a fraction.
    pub centre: f64,
    /// Likewise the 3 dB bandwidth.
    pub width: f64,
    /// The offsets from the band's centre between which the return loss is judged.
    pub matched_hz: [f64; 2],
    /// The spec's own, or for a bandpass that states none, a little less than the ideal's.
    pub return_loss_db: Option<f64>,
    /// The same away from the centre of a tuning range.
    pub end_return_loss_db: Option<f64>,
    /// Of a bandstop, below its passband.
    pub depth_db: f64,
    /// The offsets between which a bandstop's passband is judged. Its skirts end one bandwidth beyond each 3 dB
    /// point: nearer in, the pucks still absorb.
    pub passband_hz: [f64; 2],
    /// From the least loss there to the most.
    pub ripple_db: f64,
    /// What a bandpass is synthesised for.
    pub aim: Option<Match>,
}

impl Limits {
    pub fn new(spec: &Spec, order: usize) -> Self {
        let (filter, tunable) = (&spec.filter, spec.tuning.is_some());
        let (prototype, width) = (Prototype::new(filter.response, order), ideal_width(filter, order));
        let (bandpass, ideal) = (filter.kind == FilterKind::Bandpass, prototype.return_loss_db());
        let required = |allowance: f64, enough: f64| {
            filter
                .return_loss
                .map(|stated| stated.db())
                .or(bandpass.then_some((ideal - allowance).min(enough)))
        };
        let return_loss_db = if tunable { required(3.0, 14.0) } else { required(2.0, 17.0) };
        let tolerance = if tunable || !bandpass { 0.05 } else { 0.03 };
        let (passband_hz, stretch) =
            ([1.5 * width, 4.0 * width], prototype.half_power() / prototype.matched_band());
        let matched_hz = if bandpass {
            [0.0, width / 2.0 / stretch]
        } else {
            let far = Response::farthest(filter.centre.hz(), width).max(passband_hz[1]);
            [passband_hz[0].max(width / 2.0 * stretch), passband_hz[1].max(width * stretch)]
                .map(|hz| hz.min(far))
        };
        let aim = return_loss_db.filter(|_| bandpass).map(|least| Match {
            band: 2.0 * matched_hz[1] / filter.centre.hz(),
            // A better match than its ideal's would no longer be a Butterworth.
            reflection: match filter.response {
                spec::Response::Butterworth => guarded(filter, least).max(reflection(ideal)),
                spec::Response::Chebyshev { .. } => guarded(filter, least),
            },
            spare_width: match filter.bandwidth_at {
                BandwidthAt::ThreeDb => tolerance - WIDTH_ERROR,
                BandwidthAt::Ripple => FREE_WIDENING,
            },
        });
        let attenuation =
            |offset: f64| prototype.attenuation_db(prototype.half_power() * width / 2.0 / offset);
        Self {
            centre: if tunable { 1e-3 } else { 5e-4 },
            width: tolerance,
            matched_hz,
            return_loss_db,
            end_return_loss_db: required(3.0, 10.0),
            depth_db: 20.0,
            passband_hz,
            ripple_db: extremes(evenly(passband_hz[0], passband_hz[1], 101).map(attenuation))[1] + 0.5,
            aim,
        }
    }

    /// Some offsets on each side of the centre, at which to sample the match.
    pub fn matched_offsets(&self, each_side: usize) -> impl Iterator<Item = f64> + use<> {
        let offsets = evenly(self.matched_hz[0], self.matched_hz[1], each_side);
        offsets.flat_map(|offset| [Some(offset), (offset > 0.0).then_some(-offset)]).flatten()
    }

    /// The worst return loss, at either port, where the filter must be matched.
    pub fn return_loss(&self, response: &Response, centre_hz: f64) -> f64 {
        let samples = self.matched_offsets(101).map(|offset| response.at(centre_hz + offset));
        -20.0 * extremes(samples.map(Sample::reflection))[1].log10()
    }

    /// The ripple of a bandstop's passband, in decibels.
    pub fn ripple(&self, response: &Response, centre_hz: f64) -> f64 {
        let side = |side: f64| {
            let [near, far] = self.passband_hz.map(|offset| centre_hz + side * offset);
            response.loss_range(|s| s.s21, near, far)
        };
        let [least, most] = extremes([-1.0, 1.0].into_iter().flat_map(side));
        most - least
    }
}
