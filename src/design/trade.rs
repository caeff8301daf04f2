//! What a tuning range costs.

use rayon::prelude::*;

use super::Design;
use crate::network::{CouplingMatrix, Network, loss_db};
use crate::numeric::evenly;
use crate::realisation::sizing::Seat;
use crate::realisation::sizing::tuner_pairs::spans;
use crate::realisation::sizing::tuner_sizes::{Grid, Tuners};
use crate::requirements::{Quantity, Sense};
use crate::spec::Tuning;
use crate::units::round;

/// How many ranges the curve has.
const POINTS: usize = 24;

impl Design {
    /// With its own diode and tuner, and the network that it was sized for: some ranges in hertz, each with the worst loss of
    /// a bandpass or the least depth of a bandstop. The lines' loss is left out.
    pub(super) fn loss_against_range(&self, network: &Network) -> Option<Vec<[f64; 2]>> {
        let (spec, filter, own, frame) =
            (&self.spec, &self.spec.filter, self.spec.tuning.as_ref()?, self.frame());
        let seat = Seat::around(spec, frame, frame.mode(frame.mid_travel()), 1.0);
        let mut spans =
            spans(&Tuning { bias: own.bias_limits.unwrap_or(own.bias), ..own.clone() }, Grid::Coarse);
        spans.push(own.clone());
        spans.dedup();
        let tuners = Tuners::new(spec, own, &self.network, &seat, Grid::Fine).ok()?;
        let all = spans.par_iter().flat_map_iter(|span| tuners.candidates(span));
        let all: Vec<(f64, usize, f64)> = all
            .map(|tuned| (tuned.range_hz(), tuners.with_stub(tuned).clear, tuned.worst_damping()))
            .collect();
        let most = all.iter().map(|one| one.0).reduce(f64::max)?;
        let point = |range: f64| {
            // As in a design, keeping the tuner's own resonance away comes before the loss.
            let enough = all.iter().filter(|one| one.0 >= range);
            let &(.., damping) = enough.min_by(|a, b| b.1.cmp(&a.1).then(a.2.total_cmp(&b.2)))?;
            let matrix = CouplingMatrix::new(filter, network, 1.0 / (seat.mode.damping + damping));
            let band = matrix.band(filter, matrix.order(), 1)?;
            let depth = || loss_db(matrix.clamped(band.centre_hz).schur(2)[(1, 0)]);
            Some(
                [range, if Sense::of(filter).merit == Quantity::Depth { depth() } else { band.loss_db }]
                    .map(|value| round(value, 3)),
            )
        };
        Some(evenly(most / POINTS as f64, most, POINTS).filter_map(point).collect())
    }
}
