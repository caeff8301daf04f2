//! How far from the centre a sweep must go to show what a spec asks.

use crate::network::Response;
use crate::numeric::extremes;
use crate::spec::{Filter, FilterKind};
use crate::units::Frequency;

/// How far a sweep reaches beyond the tuning range, and how far at most to a requirement, in bandwidths.
const SKIRTS: f64 = 4.0;
const FARTHEST: f64 = 20.0;
/// It goes this many times as far as a requirement.
const BEYOND: f64 = 1.1;
/// The design loop solves all of the sweep, so a wide band's stops at this share of the centre, short of the pucks'
/// next modes.
const WIDEST: f64 = 0.11;

/// For a band whose 3 dB width is `width`, and which tunes up to `tuned` from the centre, all in hertz. Unless `may_cut`,
/// a wide band's skirts are followed to their end.
pub(crate) fn sweep_reach_hz(filter: &Filter, width: f64, tuned: f64, may_cut: bool) -> f64 {
    let (centre, widest) = (filter.centre.hz(), WIDEST * filter.centre.hz());
    let nearer_edge = |edges: [Frequency; 2]| extremes(edges.map(|edge| (edge.hz() - centre).abs()))[0];
    let stops =
        filter.each_channel().iter().flat_map(|own| &own.stop).map(|stop| nearer_edge([stop.from, stop.to]));
    if filter.is_diplexer() {
        let wider = extremes(filter.channels.iter().map(|own| own.bandwidth.hz()))[1];
        let reach = filter.bandwidth.hz() / 2.0 + (SKIRTS - 1.0) * wider;
        return stops
            .filter(|&offset| offset <= widest)
            .map(|offset| BEYOND * offset)
            .fold(reach, f64::max)
            .min(widest);
    }
    let rejected = filter.rejection.iter().map(|rejection| rejection.offset.hz()).fold(0.0, f64::max);
    let mut reach = (tuned + SKIRTS * width).max((BEYOND * rejected).min(FARTHEST * width));
    for offset in filter.pass.iter().map(|pass| nearer_edge([pass.from, pass.to])).chain(stops) {
        if offset <= (FARTHEST * width).min(widest) {
            reach = reach.max((tuned + BEYOND * offset).min(widest));
        }
    }
    // A bandstop with no mask is judged out to the end of its skirts.
    if may_cut && (filter.kind == FilterKind::Bandpass || !filter.pass.is_empty()) && SKIRTS * width > widest
    {
        reach = reach.min(widest.max(tuned + width));
    }
    reach.min(centre / 2.0)
}

/// How far from the centre the response must be known for a band of some 3 dB width to be read. A notch's depth is
/// measured from a passband that lies beyond its skirts.
pub(crate) fn band_reach_hz(filter: &Filter, width: f64) -> f64 {
    match filter.kind {
        FilterKind::Bandpass => width,
        FilterKind::Bandstop => Response::farthest(filter.centre.hz(), width),
    }
}
