//! The width and the loss of a spec's tracks.

use crate::models::microstrip::{LossShares, Microstrip};
use crate::models::wavenumber;
use crate::spec::Spec;
use crate::{Error, Refusal, Result, topology};

/// The width of a track of some impedance, if the board house can make it.
pub(crate) fn track_width(spec: &Spec, ohms: f64, key: &str) -> Result<f64> {
    let width = Microstrip::width_for(&topology::substrate(spec), ohms, wavenumber(spec.filter.centre.hz()));
    let least = spec.fab.min_track;
    width.map(|mm| (mm * 1e3).round() / 1e3).filter(|&mm| mm >= least.mm()).ok_or_else(|| {
        Error::refused(
            Refusal::NoRoom,
            format!("a track of {ohms:.1} ohm on this board is narrower than the fab's least, {least}"),
        )
        .with_hint(format!("raise substrate.thickness, or lower {key} or fab.min_track"))
        .at_key(key)
    })
}

/// What the board's finish does to the loss in a track of the ports' impedance: 1 for bare copper.
pub(crate) fn track_loss(spec: &Spec) -> f64 {
    let (board, centre) = (topology::substrate(spec), spec.filter.centre);
    let width = Microstrip::width_for(&board, spec.filter.impedance.ohms(), wavenumber(centre.hz()));
    let finish = spec.fab.finish.resistance_ratio(spec.substrate.conductivity, centre);
    let factor = LossShares::of(&board, width.unwrap_or(board.thickness)).track_loss(finish);
    // The model is no finer than this, and a finish as good as copper then gives exactly 1.
    (factor * 10.0).round() / 10.0
}
