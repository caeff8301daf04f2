//! Small-signal analysis of a netlist, by modified nodal equations.

use std::array::from_fn;
use std::f64::consts::LN_10;

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use super::band::Source;
use super::netlist::{INPUT, Kind, Netlist, OUTPUT};
use super::phasors::Phasors;
use super::tuner::{Diode, Excitation};
use super::{Circuit, Response, Sample, Scale, Value};
use crate::numeric::Square;
use crate::units::Voltage;

/// An unknown's own row is its pivot unless it is weaker than this share of another, which is SPICE's rule.
const PIVOT_THRESHOLD: f64 = 1e-3;
/// So many frequencies of a list are solved at once.
const LANES: usize = 8;

/// The equations at `N` frequencies, with the unknowns eliminated from the last to the first. Row i then holds unknowns
/// up to i.
struct Triangle<const N: usize> {
    size: usize,
    /// Each row has the drives of the two ports, then an entry for each unknown. Each is a place in `entries`.
    cells: Vec<usize>,
    /// The first is the zero of every empty cell.
    entries: Vec<Phasors<N>>,
}

impl<const N: usize> Triangle<N> {
    fn new(size: usize) -> Self {
        let mut entries = Vec::with_capacity(8 * size);
        entries.push(Phasors::ZERO);
        Self { size, cells: vec![0; size * (size + 2)], entries }
    }

    #[inline(always)]
    fn cell(&mut self, cell: usize) -> &mut Phasors<N> {
        if self.cells[cell] == 0 {
            self.cells[cell] = self.entries.len();
            self.entries.push(Phasors::ZERO);
        }
        &mut self.entries[self.cells[cell]]
    }

    /// Ground has no equation, and no voltage.
    #[inline(always)]
    fn add(&mut self, row: usize, unknown: usize, value: Phasors<N>) {
        if row.min(unknown) >= INPUT {
            *self.cell(row * (self.size + 2) + 2 + unknown) += value;
        }
    }

    /// Puts a symmetric two-port between two nodes.
    #[inline(always)]
    fn join(&mut self, [a, b]: [usize; 2], own: Phasors<N>, mutual: Phasors<N>) {
        self.add(a, a, own);
        self.add(b, b, own);
        self.add(a, b, mutual);
        self.add(b, a, mutual);
    }

    #[inline(always)]
    fn get(&self, row: usize, column: usize) -> &Phasors<N> {
        &self.entries[self.cells[row * (self.size + 2) + column]]
    }

    #[inline(always)]
    fn eliminate(&mut self) {
        let (width, mut coupled, mut held) =
            (self.size + 2, Vec::with_capacity(self.size), Vec::with_capacity(self.size + 2));
        for last in (INPUT + 1..self.size).rev() {
            let column = last + 2;
            // Few rows hold any one unknown.
            let (mut pivot, mut strongest) = (last, self.get(last, column).weakest());
            coupled.clear();
            for row in INPUT..last {
                if self.cells[row * width + column] > 0 {
                    coupled.push(row);
                    let strength = PIVOT_THRESHOLD * self.get(row, column).weakest();
                    if strength > strongest {
                        (pivot, strongest) = (row, strength);
                    }
                }
            }
            if pivot < last {
                let (upper, lower) = self.cells.split_at_mut(last * width);
                upper[pivot * width..][..=column].swap_with_slice(&mut lower[..=column]);
            }
            let inverse = self.get(last, column).map(|own| own.inv());
            held.clear();
            held.extend(
                self.cells[last * width..][..column].iter().copied().enumerate().filter(|by| by.1 > 0),
            );
            for &row in &coupled {
                let factor = *self.get(row, column) * inverse;
                for &(place, by) in &held {
                    let taken = factor * self.entries[by];
                    *self.cell(row * width + place) -= taken;
                }
            }
        }
    }

    /// Fills in the first unknowns at one of the frequencies, with a wave of 1 V coming in at a port.
    #[inline(always)]
    fn solve(&self, lane: usize, port: usize, unknowns: &mut [Complex64]) {
        for i in INPUT..unknowns.len() {
            let entry = |column: usize| self.get(i, column).lane(lane);
            let known: Complex64 = (INPUT..i).map(|j| entry(2 + j) * unknowns[j]).sum();
            unknowns[i] = (entry(port) - known) / entry(2 + i);
        }
    }
}

/// A netlist with its diodes at one bias.
struct Biased {
    netlist: Netlist,
    /// One for each puck that has a tuner.
    diodes: Vec<Diode>,
}

impl Source for Biased {
    fn at(&self, hz: f64) -> Sample {
        self.netlist.scattering(hz, &self.diodes)
    }

    fn at_each(&self, hz: &[f64]) -> Vec<Sample> {
        let mut samples = Vec::with_capacity(hz.len());
        for some in hz.chunks(LANES) {
            let hz = from_fn(|lane| some[lane % some.len()]);
            samples.extend_from_slice(&Arch::new().dispatch(Several(self, hz))[..some.len()]);
        }
        samples
    }
}

/// An analysis in the widest registers that the processor has.
struct Several<'a>(&'a Biased, [f64; LANES]);

impl WithSimd for Several<'_> {
    type Output = [Sample; LANES];

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        self.0.netlist.scatterings(self.1, &self.0.diodes)
    }
}

impl Circuit {
    /// The small-signal response at a bias, which a fixed filter ignores.
    pub fn response(&self, bias: Voltage) -> Response<'static> {
        Response::from_source(self.biased(bias))
    }

    /// The same as a [clamped matrix](super::coupling). A lone puck's entry is 1 / Q + j (f / f₀ − f₀ / f).
    pub fn clamped(&self, bias: Voltage) -> impl Fn(f64) -> Square + Sync + use<> {
        let Biased { netlist, diodes } = self.biased(bias);
        move |hz| netlist.clamped(hz, &diodes)
    }

    fn biased(&self, bias: Voltage) -> Biased {
        Biased { netlist: Netlist::new(self), diodes: self.diodes(bias) }
    }

    /// Gives each feed the pickup that adds some share to its wave at the scale's bias, and keeps the pucks in tune.
    pub fn pick_up(&mut self, shares: &[f64], scale: Scale) {
        // Its effect is in proportion, so one of a usual size shows what any does.
        const TRIAL: f64 = 0.1;
        let (bare, hz) = (self.clamped(scale.bias)(self.centre_hz), self.centre_hz);
        let tried = self
            .adjusted((0..shares.len()).map(|feed| (Value::Pickup(feed), TRIAL)), scale)
            .clamped(scale.bias)(hz);
        for (feed, share) in shares.iter().enumerate() {
            let Some((puck, port)) = self.ends_of(feed) else { continue };
            let gain = (tried[(port, 2 + puck)] / bare[(port, 2 + puck)]).re - 1.0;
            self.adjust(Value::Pickup(feed), TRIAL * share / gain, scale);
        }
        let picked = self.clamped(scale.bias)(hz);
        for puck in 0..bare.size() - 2 {
            let fall = (picked[(2 + puck, 2 + puck)] - bare[(2 + puck, 2 + puck)]).im / 2.0;
            self.adjust(Value::Frequency(puck), fall / scale.fractional_bandwidth, scale);
        }
    }
}

/// The admittance of an inductor.
#[inline(always)]
fn coil(s: Complex64, henries: f64) -> Complex64 {
    Complex64::new(0.0, -1.0 / (s.im * henries))
}

impl Netlist {
    fn loops(&self) -> usize {
        self.parts.iter().filter(|part| matches!(part.kind, Kind::Tuned { .. })).count()
    }

    /// The unknowns are the nodes' voltages, the transformers' currents, and the loops' currents.
    #[inline(always)]
    fn equations<const N: usize>(&self, hz: [f64; N], diodes: &[Diode]) -> Triangle<N> {
        let s = Phasors::of_hertz(hz);
        let currents = self.parts.iter().filter(|part| matches!(part.kind, Kind::Transformer { .. })).count();
        let first_loop = self.nodes.len() + currents;
        let size = first_loop + self.loops();
        let (mut rows, mut current) = (Triangle::new(size), self.nodes.len());
        for part in &self.parts {
            let [a, b] = part.nodes;
            let own = match &part.kind {
                Kind::Resistor(ohms) => ohms.recip().into(),
                Kind::Capacitor(farads) => s.map(|s| s * farads),
                Kind::Inductor(henries) => s.map(|s| coil(s, *henries)),
                Kind::Stopper(rlc) => s.map(|s| rlc.ohms.recip() + s * rlc.farads + (s * rlc.henries).inv()),
                Kind::Trap(rlc) => s.map(|s| (rlc.ohms + s * rlc.henries + (s * rlc.farads).inv()).inv()),
                &Kind::Tuned { henries, puck, k, .. } | &Kind::Pickup { henries, puck, k } => {
                    if let Some((ring, &diode)) =
                        self.tuner(puck).zip(diodes.get(puck - 1)).filter(|_| first_loop + puck <= size)
                    {
                        // The loop's current takes M / L of itself from the coil's, and the coil gives it M / L of
                        // its voltage.
                        let (round, turns) =
                            (first_loop + puck - 1, k * (ring.inductance_h / henries).sqrt());
                        for (node, turns) in [(a, turns), (b, -turns)] {
                            rows.add(node, round, (-turns).into());
                            rows.add(round, node, turns.into());
                        }
                        rows.add(round, round, s.map(|s| -s * k * k * ring.inductance_h));
                        if matches!(part.kind, Kind::Tuned { .. }) {
                            rows.add(round, round, s.map(|s| ring.impedance(diode, s)));
                            if let Some(node) = self.cathodes(puck) {
                                rows.add(node, node, s.map(|s| ring.common(diode, s)));
                            }
                        }
                    }
                    s.map(|s| coil(s, henries))
                }
                Kind::Line(line) => {
                    // The C library's last digit depends on the processor, and these reach the outputs.
                    let gain = libm::exp(line.loss_db * LN_10 / 20.0);
                    let wave = s.map(|s| {
                        let (sin, cos) = libm::sincos(s.im * line.delay_s);
                        gain * Complex64::new(cos, sin)
                    });
                    let transfer = wave.map(|wave| (line.impedance_ohm * (wave - wave.inv())).inv());
                    let own = transfer * wave.map(|wave| wave + wave.inv());
                    rows.join([a, b], own, transfer.map(|transfer| -2.0 * transfer));
                    continue;
                }
                &Kind::Transformer { tank, ratio } => {
                    for (node, turns) in [(a, 1.0), (b, -1.0), (tank, -ratio)] {
                        rows.add(node, current, turns.into());
                        rows.add(current, node, turns.into());
                    }
                    current += 1;
                    continue;
                }
            };
            rows.join([a, b], own, -own);
        }
        for &node in &self.spares {
            rows.add(node, node, (1.0 / self.impedance_ohm).into());
        }
        for (port, node) in [INPUT, OUTPUT].into_iter().enumerate() {
            rows.add(node, node, (1.0 / self.impedance_ohm).into());
            *rows.cell(node * (size + 2) + port) += (2.0 / self.impedance_ohm).into();
        }
        rows
    }

    #[inline(always)]
    fn triangle<const N: usize>(&self, hz: [f64; N], diodes: &[Diode]) -> Triangle<N> {
        let mut rows = self.equations(hz, diodes);
        rows.eliminate();
        rows
    }

    /// The clamped matrix: the ports, and then the tanks, whose admittances are over that of their coils at the centre.
    fn clamped(&self, hz: f64, diodes: &[Diode]) -> Square {
        let (rows, level) = (self.equations([hz], diodes), self.tank_ohm.sqrt());
        let others = (INPUT..rows.size).filter(|node| !self.tanks.contains(node));
        let unknowns: Vec<(usize, f64)> =
            self.tanks.iter().map(|&node| (node, level)).chain(others.map(|node| (node, 1.0))).collect();
        // A port's drive is shared between its row and its column, which keeps the matrix symmetric.
        let drive = |port: usize, (node, scale): (usize, f64)| {
            Complex64::new(0.0, f64::from(node == INPUT + port) * scale * (2.0 / self.impedance_ohm).sqrt())
        };
        let entry = |i: usize, j: usize| match [i, j]
            .map(|index| index.checked_sub(2).map(|place| unknowns[place]))
        {
            [None, None] => Complex64::from(-f64::from(i == j)),
            [None, Some(unknown)] => drive(i, unknown),
            [Some(unknown), None] => drive(j, unknown),
            [Some(a), Some(b)] => rows.get(a.0, 2 + b.0).lane(0) * (a.1 * b.1),
        };
        Square::from_fn(2 + unknowns.len(), entry).schur(2 + self.tanks.len())
    }

    /// The S-parameters at one frequency.
    pub(super) fn scattering(&self, hz: f64, diodes: &[Diode]) -> Sample {
        self.scatterings([hz], diodes)[0]
    }

    #[inline(always)]
    fn scatterings<const N: usize>(&self, hz: [f64; N], diodes: &[Diode]) -> [Sample; N] {
        let triangle = self.triangle(hz, diodes);
        from_fn(|lane| {
            let [[_, v11, s21], [_, s12, v22]] = [0, 1].map(|port| {
                let mut volts = [Complex64::ZERO; 3];
                triangle.solve(lane, port, &mut volts);
                volts
            });
            Sample { hz: hz[lane], s11: v11 - 1.0, s21, s12, s22: v22 - 1.0 }
        })
    }

    /// What reaches each puck's tuner, with a wave of 1 V coming in at the input.
    pub(super) fn excitations(&self, hz: f64, diodes: &[Diode]) -> Vec<Excitation> {
        let triangle = self.triangle([hz], diodes);
        let mut unknowns = vec![Complex64::ZERO; triangle.size];
        triangle.solve(0, 0, &mut unknowns);
        let common = |puck: usize| self.cathodes(puck).map_or(Complex64::ZERO, |node| unknowns[node]);
        // A loop's unknown enters the dotted end of its coil, so it leaves the cathodes by the first diode.
        let rounds = (1..).zip(&unknowns[triangle.size - self.loops()..]);
        rounds.map(|(puck, &round)| Excitation { round: -round, common: common(puck) }).collect()
    }
}
