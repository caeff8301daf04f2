//! ISO metric threads, and their nuts. Lengths are millimetres.

/// The diameter and the coarse pitch of each (ISO 261), and the width across the flats of its nut (DIN 934).
const COARSE: [[f64; 3]; 19] = [
    [1.0, 0.25, 2.5],
    [1.2, 0.25, 3.0],
    [1.6, 0.35, 3.2],
    [2.0, 0.4, 4.0],
    [2.5, 0.45, 5.0],
    [3.0, 0.5, 5.5],
    [4.0, 0.7, 7.0],
    [5.0, 0.8, 8.0],
    [6.0, 1.0, 10.0],
    [8.0, 1.25, 13.0],
    [10.0, 1.5, 17.0],
    [12.0, 1.75, 19.0],
    [14.0, 2.0, 22.0],
    [16.0, 2.0, 24.0],
    [20.0, 2.5, 30.0],
    [24.0, 3.0, 36.0],
    [30.0, 3.5, 46.0],
    [36.0, 4.0, 55.0],
    [42.0, 4.5, 65.0],
];
/// The finest pitch of ISO 261, for diameters up to each limit.
const FINE: [[f64; 2]; 6] = [[1.8, 0.2], [2.2, 0.25], [3.5, 0.35], [5.5, 0.5], [11.0, 0.75], [30.0, 1.0]];

fn nearest_row(diameter: f64) -> [f64; 3] {
    let miss = |row: &[f64; 3]| (row[0] / diameter).ln().abs();
    COARSE.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(COARSE[0])
}

/// The stock diameter nearest to another.
pub(crate) fn nearest(diameter: f64) -> f64 {
    nearest_row(diameter)[0]
}

/// The stock diameters from that nearest to one size to that nearest to another.
pub(crate) fn between(least: f64, most: f64) -> impl DoubleEndedIterator<Item = f64> {
    let range = nearest(least)..=nearest(most);
    COARSE.into_iter().map(|row| row[0]).filter(move |diameter| range.contains(diameter))
}

/// The pitch of a plastic rod, which is coarse so that it can be cut with a stock die and does not strip.
pub(crate) fn rod_pitch(diameter: f64) -> f64 {
    nearest_row(diameter)[1]
}

/// The pitch of a metal tuning screw.
pub(crate) fn screw_pitch(diameter: f64) -> f64 {
    FINE.iter().find(|row| diameter <= row[0]).map_or(1.5, |row| row[1])
}

/// The diameter of the circle in which a nut turns.
pub(crate) fn nut_across_corners(diameter: f64) -> f64 {
    nearest_row(diameter)[2] * 2.0 / 3f64.sqrt()
}
