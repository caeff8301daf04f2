//! What a filter is called: by what the user asked for, and not by the prototype that meets it.

use crate::spec::{Filter, Spec};
use crate::units::Frequency;

/// The frequency that the user knows a filter by. The prototype of a mask may be centred elsewhere.
pub(super) fn asked_centre(filter: &Filter) -> Frequency {
    // A notch is known by what it stops, which need not lie midway between its passbands.
    if let [below, above] = &filter.pass[..] {
        let stops = filter.stop.iter().filter(|stop| below.to <= stop.from && stop.to <= above.from);
        let edges = stops.map(|stop| [stop.from.hz(), stop.to.hz()]);
        if let Some([low, high]) = edges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]) {
            return Frequency::from_hz((low + high) / 2.0);
        }
    }
    filter.asked_centre()
}

/// That of each channel, such as `5.745 GHz and 5.855 GHz`.
pub(crate) fn asked_centres(spec: &Spec) -> String {
    let centres: Vec<String> =
        spec.filter.each_channel().iter().map(|own| asked_centre(own).to_string()).collect();
    centres.join(" and ")
}

/// What the filter is, such as `3.26 GHz tunable bandpass`.
pub(super) fn summary(spec: &Spec) -> String {
    let kind = spec.filter.noun();
    format!("{} {}{kind}", asked_centres(spec), if spec.tuning.is_some() { "tunable " } else { "" })
}
