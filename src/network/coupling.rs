//! Coupling matrices with any number of ports.
//!
//! A network and a solved field meet in one form, the *clamped* matrix T: the ports first, then the resonators. With
//! the resonators held still, its first block is the scattering matrix. Letting them go gives S = Tₚₚ − Tₚᵣ Tᵣᵣ⁻¹ Tᵣₚ.

use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;

use super::dispersion::dispersion;
use crate::numeric::Square;

/// Resonators and ports, joined by signed couplings.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CouplingMatrix {
    pub ports: usize,
    pub centre_hz: f64,
    /// Real and symmetric, the ports first. Between two resonators it is k, positive if the mode in which they swing
    /// together is the higher. Between a port and a resonator it is 1 / √Qe. On a resonator's diagonal it is twice
    /// its fractional detuning.
    pub couplings: Square,
    /// Of every resonator.
    pub unloaded_q: f64,
    /// Whether they have a [`dispersion`], as those of a network that was found for a mask do.
    pub is_dispersive: bool,
    /// The susceptance across the first port for each unit of f / f₀ − f₀ / f, over its conductance.
    pub junction_slope: f64,
}

impl CouplingMatrix {
    pub fn order(&self) -> usize {
        self.couplings.size() - self.ports
    }

    /// A = diag(−j, own) − M at a frequency, for which S = 1 + 2j A⁻¹.
    fn system(&self, hz: f64) -> impl Fn(usize, usize) -> Complex64 + '_ {
        let own = Complex64::new(hz / self.centre_hz - self.centre_hz / hz, -1.0 / self.unloaded_q);
        let junction = self.junction_slope * own.re;
        let own = if self.is_dispersive { own / dispersion(hz / self.centre_hz) } else { own };
        move |i, j| {
            let port = Complex64::new(if i == 0 { junction } else { 0.0 }, -1.0);
            f64::from(i == j) * if i < self.ports { port } else { own } - self.couplings[(i, j)]
        }
    }

    /// The columns of A⁻¹ for two ports. With them, a change dM in the couplings changes S by 2j A⁻¹ dM A⁻¹.
    pub fn driven(&self, hz: f64, ports: [usize; 2]) -> Mat<Complex64> {
        let size = self.couplings.size();
        let drives = Mat::from_fn(size, 2, |node, drive| Complex64::from(f64::from(node == ports[drive])));
        Mat::from_fn(size, size, self.system(hz)).partial_piv_lu().solve(drives)
    }

    /// The most energy that any resonator holds at a frequency, times ω, over the power into the first port.
    pub fn most_stored(&self, hz: f64) -> f64 {
        let (size, system) = (self.couplings.size(), self.system(hz));
        let stored = |node: usize| {
            let entry = |i: usize, j: usize| match (i, j) {
                (0, _) => f64::from(j == 1 + node).into(),
                (_, 0) => f64::from(i == 1).into(),
                _ => system(i - 1, j - 1),
            };
            4.0 * Square::from_fn(1 + size, entry).schur(1)[(0, 0)].norm_sqr()
        };
        (self.ports..size).map(stored).fold(0.0, f64::max)
    }

    /// T at a frequency.
    pub fn clamped(&self, hz: f64) -> Square {
        // The last rows are the ports' currents, which are eliminated.
        let (ports, size, system) = (self.ports, self.couplings.size(), self.system(hz));
        let wave = (-2.0 * Complex64::I).sqrt();
        let entry = |i: usize, j: usize| match (i.min(j), i.max(j)) {
            (a, b) if b < ports => Complex64::from(f64::from(a == b)),
            (a, b) if a < ports => wave * f64::from(b == size + a),
            (a, b) => system(a % size, b % size),
        };
        Square::from_fn(size + ports, entry).schur(size)
    }
}

/// The resonators as they are with every port matched, read from T.
#[derive(Debug, Clone)]
pub(crate) struct Resonances {
    /// In hertz. Its eigenvalues are the poles. Its diagonal holds each resonator's frequency and half of its loaded
    /// linewidth, and the rest half of each coupling times the frequency.
    pub poles: Square,
    /// For each resonator, the wave that it sends into each port. The square of its size is that port's share of the
    /// linewidth, in hertz.
    pub waves: Vec<Vec<Complex64>>,
}

impl Resonances {
    /// The two frequencies at which to know T, for resonators near a third.
    pub fn either_side(hz: f64) -> [f64; 2] {
        [0.999 * hz, 1.001 * hz]
    }

    /// From T at [`Self::either_side`] of a frequency.
    pub fn new(ports: usize, hz: f64, [below, above]: [&Square; 2]) -> Self {
        let (order, [low, high]) = (below.size() - ports, Self::either_side(hz));
        let mean = |i: usize, j: usize| (above[(i, j)] + below[(i, j)]) / 2.0;
        let slope = |i: usize, j: usize| (above[(i, j)] - below[(i, j)]) / (high - low);
        let entry = |i: usize, j: usize| match (i < order, j < order) {
            (true, true) => Complex64::from(f64::from(i == j) * hz),
            (true, false) => Complex64::from(f64::from(i + order == j)),
            (false, true) => mean(ports + i - order, ports + j),
            (false, false) => slope(ports + i - order, ports + j - order),
        };
        let waves = |i: usize| (0..ports).map(|port| mean(port, i) / slope(i, i).sqrt()).collect();
        Self {
            poles: Square::from_fn(2 * order, entry).schur(order),
            waves: (ports..ports + order).map(waves).collect(),
        }
    }

    /// From T at any frequency.
    pub fn of(ports: usize, hz: f64, clamped: impl Fn(f64) -> Square) -> Self {
        Self::new(ports, hz, Self::either_side(hz).map(clamped).each_ref())
    }
}
