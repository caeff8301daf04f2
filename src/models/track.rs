//! Coupling between a puck and a track, by the flux integral.
//!
//! The flux that passes between a piece of track and the ground plane is, by Faraday's law, the puck's
//! electric field along that piece. Each piece is thus a series source in a transmission line. The current
//! that they drive reacts on the puck: its real part is the external Q, and its imaginary part pulls the
//! frequency. The track may be straight or curved, and is slower where the puck covers it.

use num_complex::Complex64;

use super::housing::{Source, Walls};
use super::microstrip::{LossShares, Microstrip, capacitance_ratio, eddy_inductance};
use super::{ETA, Stack};
use crate::structure::curve::{Xy, dot, xy};
use crate::structure::{Point, Shape, Substrate};

/// A track of one width near a puck.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Strip {
    pub width: f64,
    /// Away from the puck.
    pub bare: Microstrip,
    /// Its capacitance under the puck, over that away from it.
    covered: f64,
    eddy_inductance: f64,
}

impl Strip {
    pub fn new(stack: &Stack, width: f64, k0: f64) -> Self {
        let board = &stack.substrate;
        let bare = Microstrip::new(board, width, k0);
        // The rest of the metal's loss is in the ground plane, whose inner face has no finish.
        let in_track = LossShares::of(board, width).track();
        Self {
            width,
            bare: Microstrip {
                metal_loss: bare.metal_loss * (1.0 + in_track * (stack.track_loss - 1.0)),
                ..bare
            },
            covered: capacitance_ratio(board, width, &stack.puck),
            eddy_inductance: eddy_inductance(board, width),
        }
    }

    /// The line at a distance from the puck's axis. Its field spreads beyond its edges by about the air gap.
    pub fn at(&self, stack: &Stack, distance: f64) -> Microstrip {
        let spread = self.width + 2.0 * stack.puck.lift();
        let share = (0.5 + (stack.radius() - distance) / spread).clamp(0.0, 1.0);
        self.bare.loaded(1.0 + share * (self.covered - 1.0))
    }

    /// The pull of eddy currents per length, where the field along the track differs by `contrast` between
    /// the two points of [`Self::gauss_offset`].
    pub(super) fn eddy_pull(&self, contrast: f64, k0: f64) -> f64 {
        contrast * contrast / (16.0 * k0 * k0 * self.eddy_inductance)
    }

    /// Two points this far either side of the middle average a cubic as a strip's current does.
    pub(super) fn gauss_offset(&self) -> f64 {
        self.width / 8f64.sqrt()
    }
}

/// What ends a track.
#[derive(Debug, Clone, Copy)]
pub(crate) enum End {
    /// A resistance in ohms.
    Load(f64),
    /// A reactance in ohms.
    Coil(f64),
    Open,
    /// Open, but with no fringing field, since the track goes on beyond it.
    Gap,
}

/// The reactance of a via of some diameter, by Goldfarb and Pucel (IEEE Microwave and Guided Wave Letters, 1991).
pub(crate) fn via_reactance(board: &Substrate, diameter: f64, k0: f64) -> f64 {
    let (height, radius) = (board.thickness, diameter / 2.0);
    ETA * k0 / std::f64::consts::TAU
        * (height * (height / radius).asinh() + 1.5 * (radius - radius.hypot(height)))
}

/// What a track does to a puck, and the puck to the track.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Loading {
    pub external_q: f64,
    /// The fraction by which the frequency rises.
    pub pull: f64,
    /// The track's electrical length in radians, with the puck's slowing.
    pub phase: f64,
}

/// The middle, the unit tangent and the curvature of a shape at a share of its length.
pub(super) fn station(shape: &Shape, t: f64) -> (Xy, Xy, f64) {
    match *shape {
        Shape::Line { from, to, .. } => {
            let along = xy(to) - xy(from);
            (xy(from) + along * t, along / along.norm(), 0.0)
        }
        Shape::Arc { centre, radius, from, to, .. } => {
            let (arm, turn) = (Xy::cis((from + t * (to - from)).to_radians()), (to - from).signum());
            (xy(centre) + arm * radius, arm * Xy::I * turn, turn / radius)
        }
        Shape::Polygon(_) => (Xy::ZERO, Xy::ZERO, 0.0),
    }
}

/// The length and the width of a line or an arc.
pub(crate) fn extent(shape: &Shape) -> (f64, f64) {
    match *shape {
        Shape::Line { from, to, width } => ((xy(to) - xy(from)).norm(), width),
        Shape::Arc { radius, from, to, width, .. } => (radius * (to - from).abs().to_radians(), width),
        Shape::Polygon(_) => (0.0, 0.0),
    }
}

/// The loading of a puck at a point by a path of lines and arcs that join end to end.
///
/// Each shape takes the strip nearest to it in width.
pub(crate) fn loading(
    source: &Source,
    walls: &Walls,
    at: Point,
    path: &[Shape],
    strips: &[Strip],
    ends: [End; 2],
) -> Loading {
    let k0 = source.mode.k0;
    let (pieces, eddy) = pieces(&source.mode.stack, k0, source.on_board(walls, at), at, path, strips);
    let reaction = reaction(&pieces, ends);
    Loading {
        external_q: k0 / (ETA * reaction.re),
        pull: eddy - ETA * reaction.im / (2.0 * k0),
        phase: pieces.iter().map(|(line, step, _)| line.phase * step).sum(),
    }
}

/// A short line, its length, and the voltage that the puck induces along it.
pub(super) type Piece = (Microstrip, f64, f64);

/// A path in the field of a puck at a point, cut into pieces; and the pull of its eddy currents.
pub(super) fn pieces(
    stack: &Stack,
    k0: f64,
    field: impl Fn(Xy) -> Xy,
    at: Point,
    path: &[Shape],
    strips: &[Strip],
) -> (Vec<Piece>, f64) {
    const PIECES: usize = 14;
    let (mut pieces, mut eddy) = (Vec::new(), 0.0);
    for shape in path {
        let (length, width) = extent(shape);
        let nearer = |a: &&Strip, b: &&Strip| (a.width - width).abs().total_cmp(&(b.width - width).abs());
        let Some(strip) = strips.iter().min_by(nearer) else { continue };
        // A count that depends on no length keeps the result continuous in every dimension.
        let count = if path.len() == 1 { 3 * PIECES } else { PIECES };
        let step = length / count as f64;
        for i in 0..count {
            let (middle, tangent, curvature) = station(shape, (i as f64 + 0.5) / count as f64);
            let along =
                |left: f64| dot(field(middle + tangent * Xy::I * left), tangent) * (1.0 - curvature * left);
            let (left, right) = (along(strip.gauss_offset()), along(-strip.gauss_offset()));
            eddy += step * strip.eddy_pull(left - right, k0);
            pieces.push((
                strip.at(stack, (middle - xy(at)).norm_sqr().sqrt()),
                step,
                step * (left + right) / 2.0,
            ));
        }
    }
    (pieces, eddy)
}

/// The sum over the pieces of each one's voltage times the current that all of them drive through it.
pub(super) fn reaction(pieces: &[Piece], ends: [End; 2]) -> Complex64 {
    // From each end, the wave that meets that end's condition: voltage, and current toward the end.
    let sweep = |end: End, order: &mut dyn Iterator<Item = &Piece>| {
        let mut order = order.peekable();
        let mut state = match (end, order.peek()) {
            (End::Load(ohms), _) => [ohms.into(), Complex64::ONE],
            (End::Coil(ohms), _) => [Complex64::I * ohms, Complex64::ONE],
            (End::Open, Some((line, ..))) => advance([Complex64::ONE, Complex64::ZERO], line, line.open_end),
            _ => [Complex64::ONE, Complex64::ZERO],
        };
        let middles = order.map(|(line, step, _)| {
            let middle = advance(state, line, step / 2.0);
            state = advance(middle, line, step / 2.0);
            middle
        });
        middles.collect::<Vec<_>>()
    };
    let (near, far) = (sweep(ends[0], &mut pieces.iter()), sweep(ends[1], &mut pieces.iter().rev()));
    // The double sum of the line's Green's function, which is a product of those two waves.
    let (mut behind, mut reaction) = (Complex64::ZERO, Complex64::ZERO);
    for ((&(.., volts), u), v) in pieces.iter().zip(&near).zip(far.iter().rev()) {
        reaction += (2.0 * behind + volts * u[1]) * volts * v[1] / (u[0] * v[1] + v[0] * u[1]);
        behind += volts * u[1];
    }
    reaction
}

/// The voltage and the current a length further from the load.
pub(super) fn advance([volts, amps]: [Complex64; 2], line: &Microstrip, length: f64) -> [Complex64; 2] {
    let (sin, cos) = (line.phase * length).sin_cos();
    [
        volts * cos + Complex64::I * amps * (line.impedance * sin),
        amps * cos + Complex64::I * volts * (sin / line.impedance),
    ]
}
