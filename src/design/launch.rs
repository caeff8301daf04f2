//! What lies between a port of the solved cavity and its jack: the mouse hole, solved, and the line outside the wall.
//!
//! The cavity's ports are gaps at its walls, which have a capacitance that the real track has not. So the hole is solved
//! together with a short room, and that room alone is divided out of the result. What is left stands exactly in the gap's
//! place. The track in the hole is then sized so that the whole reflects nothing at the centre, and the cavity by itself
//! responds as the filter does from jack to jack, but for a delay and a little loss.
//!
//! ```text
//!          ############+----------+
//!   port   ===========================  port
//!          ############+----------+
//!            hole         room
//! ```

use std::f64::consts::{LN_10, TAU};

use num_complex::Complex64;

use super::Design;
use super::session::Session;
use crate::Result;
use crate::fullwave::{self, Settings, Solution};
use crate::layout::{Layout, PortLine};
use crate::models::coplanar::Coplanar;
use crate::models::wavenumber;
use crate::network::circuit::Line;
use crate::network::{Chain, Circuit, Scale, Value};
use crate::numeric::{Square, least_squares_from};
use crate::parts::Connector;
use crate::spec::Spec;
use crate::structure::{Body, Footprint, Geometry, Housing, Material, Port, Shape, Substrate};

/// A reflection that is not worth another solution, and the most solutions.
const MATCHED: f64 = 0.003;
const MOST_SOLUTIONS: usize = 3;
/// The reflection that is worth as much as a track whose width is out by the whole of it.
const TETHER: f64 = 0.01;
/// Neighbouring lines whose impedances differ by less than this share are one line in a netlist.
const ALIKE: f64 = 0.02;

/// A uniform line. Its impedance is over the ports', and its phase is at the centre.
#[derive(Clone, Copy)]
struct Piece {
    impedance: f64,
    length: f64,
    radians: f64,
}

impl Piece {
    /// From a line's impedance in ohms and its effective permittivity.
    fn new((ohms, permittivity): (f64, f64), length: f64, port_ohms: f64, centre_hz: f64) -> Self {
        Self {
            impedance: ohms / port_ohms,
            length,
            radians: length * wavenumber(centre_hz) * permittivity.sqrt(),
        }
    }
}

/// The lines from a jack to the wall. The jack's own is the first, if its impedance is not the port's.
fn outside(spec: &Spec, board: &Substrate, line: &PortLine) -> Vec<Piece> {
    let in_jack = (Connector::IMPEDANCE.ohms(), Connector::PERMITTIVITY);
    let jack = spec.connector.mismatched_length.map(|length| (in_jack, length.mm()));
    let on_board = line.outside.iter().rev().map(|(line, length)| (line.line(board), *length));
    let piece =
        |(line, length)| Piece::new(line, length, spec.filter.impedance.ohms(), spec.filter.centre.hz());
    jack.into_iter().chain(on_board).map(piece).collect()
}

/// For an estimate's circuit: the lines from a jack to the wall, if the jack's impedance is not the port's.
pub(super) fn mismatched_lines(design: &Design) -> Result<Vec<Line>> {
    let (spec, mut lines) = (&design.spec, Vec::<Line>::new());
    if spec.connector.mismatched_length.is_none() {
        return Ok(lines);
    }
    for piece in outside(spec, &design.plan.structure.substrate, &Layout::new(design)?.port_line) {
        let impedance_ohm = piece.impedance * spec.filter.impedance.ohms();
        let delay_s = piece.radians / (TAU * spec.filter.centre.hz());
        match lines.last_mut().filter(|last| (last.impedance_ohm / impedance_ohm - 1.0).abs() < ALIKE) {
            Some(last) => {
                last.delay_s += delay_s;
                last.impedance_ohm += (impedance_ohm - last.impedance_ohm) * delay_s / last.delay_s;
            }
            None => lines.push(Line { impedance_ohm, delay_s, loss_db: 0.0 }),
        }
    }
    Ok(lines)
}

/// The two-port from a jack to the cavity.
#[derive(Clone)]
pub(super) struct Launch {
    line: PortLine,
    board: Substrate,
    centre_hz: f64,
    ohms: f64,
    /// Of the track in the inner and the outer part of the hole.
    pub widths: [f64; 2],
    /// From the jack to the wall, and then through the hole with those widths.
    outside: Vec<Piece>,
    inside: [Piece; 2],
    /// At the centre, for each millimetre.
    nepers: f64,
    /// What the field adds to the closed forms at the centre: a series reactance, a shunt susceptance and a turns ratio.
    mouth: [f64; 3],
}

/// Solves pieces of a port's line at the centre.
struct Bench<'a> {
    session: &'a Session<'a>,
    design: &'a Design,
    line: &'a PortLine,
}

impl Bench<'_> {
    /// Lengths of track, each with its width, from wall to wall of a box of some width and height.
    fn solve(&self, [width, height]: [f64; 2], tracks: &[[f64; 2]], bodies: Vec<Body>) -> Result<Chain> {
        let (filter, whole, gap) =
            (&self.design.spec.filter, &self.design.plan.structure, self.design.plan.row.port_gap);
        let (length, mut x) = (tracks.iter().map(|track| track[0]).sum::<f64>(), 0.0);
        let line = |from: f64, to: f64, size: f64| Shape::Line {
            from: [from, width / 2.0],
            to: [to, width / 2.0],
            width: size,
        };
        let copper = tracks.iter().map(|&[run, size]| {
            x += run;
            line((x - run).max(gap), x.min(length - gap), size)
        });
        let gaps = [line(0.0, gap, tracks[0][1]), line(length, length - gap, tracks[tracks.len() - 1][1])];
        let structure = Geometry {
            copper: copper.collect(),
            ports: gaps.map(|gap| Port { gap, impedance: filter.impedance.ohms() }).into(),
            bodies,
            ..Geometry::empty(Housing { length, width, height, ..whole.housing }, whole.substrate)
        };
        let settings = self
            .session
            .applied(&self.design.spec, Settings { span: 0.01, ..Settings::near(filter.centre.ghz()) });
        let told = |done| (self.session.progress)("the mouse holes", done);
        let s = fullwave::solve(&structure, &settings, &told)?.s_parameters(filter.centre.ghz())?;
        Ok(Chain::from_waves([s[0][0], s[1][0], s[1][1]]))
    }

    /// The height of the hole's roof above the ground plane.
    fn roof(&self) -> f64 {
        let board = &self.design.plan.structure.substrate;
        board.thickness + board.copper_thickness + self.line.hole.lid.unwrap_or_default()
    }

    /// The width and the height of the room, and its track. The field of a track reaches a few times its own size.
    fn room(&self) -> ([f64; 2], [f64; 2]) {
        let (sizes, reach) = (&self.design.plan.row, self.line.hole.opening.max(self.roof()));
        let section = [
            sizes.width.min(4.0 * reach).max(1.2 * self.line.hole.opening),
            sizes.height.min(3.0 * reach).max(1.2 * self.roof()),
        ];
        (section, [sizes.ends[0].min(2.0 * reach), sizes.line_width])
    }

    /// What a gap adds to a track in the hole, from two lengths of it (Rautio's double delay).
    fn gap_in_hole(&self) -> Result<Chain> {
        let Coplanar { width, opening, .. } = self.line.hole;
        let through = |length: f64| self.solve([opening, self.roof()], &[[length, width]], Vec::new());
        let short = through(self.stub())?;
        Ok((short * through(2.0 * self.stub())?.inverse() * short).half())
    }

    /// A length of the plain hole, beyond which a gap's own field has died away.
    fn stub(&self) -> f64 {
        self.line.hole.opening + 2.0 * self.design.plan.row.port_gap
    }

    /// A stub, the hole with its two widths of track, and the room.
    fn whole(&self, widths: [f64; 2]) -> Result<Chain> {
        let (([width, height], track), [inner, outer]) = (self.room(), self.line.lengths);
        let (wall, [low, high]) = (
            self.stub() + outer + inner,
            [-0.5, 0.5].map(|side| width / 2.0 + side * self.line.hole.opening),
        );
        let block = |[from, to]: [f64; 2], bottom: f64| {
            Body::new(
                Footprint::Polygon(vec![[0.0, from], [wall, from], [wall, to], [0.0, to]]),
                [bottom, height],
                Material::Metal,
            )
        };
        let mut tracks = vec![[self.stub(), self.line.hole.width]];
        for next in [[outer, widths[1]], [inner, widths[0]], track] {
            match tracks.last_mut().filter(|last| last[1] == next[1]) {
                Some(last) => last[0] += next[0],
                None => tracks.push(next),
            }
        }
        self.solve(
            [width, height],
            &tracks,
            vec![block([0.0, low], 0.0), block([high, width], 0.0), block([low, high], self.roof())],
        )
    }
}

impl Launch {
    /// Solves and matches that of a design.
    pub fn new(session: &Session, design: &Design) -> Result<Self> {
        let (filter, line) = (&design.spec.filter, Layout::new(design)?.port_line);
        let bench = Bench { session, design, line: &line };
        let (section, track) = bench.room();
        let (room, gap) = (bench.solve(section, &[track], Vec::new())?, bench.gap_in_hole()?);
        let mut this = Self {
            line: line.clone(),
            board: design.plan.structure.substrate,
            centre_hz: filter.centre.hz(),
            ohms: filter.impedance.ohms(),
            widths: [line.hole.width; 2],
            outside: Vec::new(),
            inside: [Piece { impedance: 1.0, length: 0.0, radians: 0.0 }; 2],
            nepers: 0.0,
            mouth: [0.0, 0.0, 1.0],
        };
        this.outside = outside(&design.spec, &this.board, &line);
        // A gap has about the same capacitance in the room as in the hole, which is the first guess at what to make up.
        this.mouth[1] = -gap.0[2].im;
        for _ in 0..MOST_SOLUTIONS {
            this.widths = this.matching_widths(design.plan.row.line_width);
            this.learn(gap.inverse() * bench.whole(this.widths)? * room.inverse(), bench.stub());
            let gain = this.reflection(this.widths).norm()
                - this.reflection(this.matching_widths(design.plan.row.line_width)).norm();
            if gain < MATCHED {
                break;
            }
        }
        this.inside = this.in_hole(&this.board, this.widths);
        Ok(this)
    }

    /// Lengths of line, one after another.
    fn lines<'a>(&self, hz: f64, pieces: impl IntoIterator<Item = &'a Piece>) -> Chain {
        let (ratio, nepers) = (hz / self.centre_hz, self.nepers * (hz / self.centre_hz).sqrt());
        let line = |piece: &Piece| {
            Chain::line(piece.impedance, Complex64::new(nepers * piece.length, ratio * piece.radians))
        };
        pieces.into_iter().fold(Chain::THROUGH, |chain, piece| chain * line(piece))
    }

    fn piece(&self, board: &Substrate, (line, length): (Coplanar, f64)) -> Piece {
        Piece::new(line.line(board), length, self.ohms, self.centre_hz)
    }

    /// From the outside of the wall.
    fn in_hole(&self, board: &Substrate, widths: [f64; 2]) -> [Piece; 2] {
        [1, 0].map(|part| {
            self.piece(board, (Coplanar { width: widths[part], ..self.line.hole }, self.line.lengths[part]))
        })
    }

    /// Takes the loss and the mouth from a solution of the hole behind a stub. The solver's copper has no thickness.
    fn learn(&mut self, solved: Chain, stub: f64) {
        let [back, through, _] = solved.waves();
        let length = stub + self.line.lengths.iter().sum::<f64>();
        self.nepers = (-(back.norm_sqr() + through.norm_sqr()).ln() / (2.0 * length)).max(0.0);
        let thin = Substrate { copper_thickness: 0.0, ..self.board };
        let [outer, inner] = self.in_hole(&thin, self.widths);
        let pieces = [self.piece(&thin, (self.line.hole, stub)), outer, inner];
        let [_, b, c, d] = (self.lines(self.centre_hz, &pieces).inverse() * solved).0;
        self.mouth = [b.im / d.re, c.im * d.re, 1.0 / d.re.abs()];
    }

    fn chain(&self, hz: f64, inside: &[Piece; 2]) -> Chain {
        let (ratio, [one, zero, j]) = (hz / self.centre_hz, [Complex64::ONE, Complex64::ZERO, Complex64::I]);
        let ([x, b, _], turns) = (self.mouth, self.mouth[2].powf(ratio.min(1.0).powi(2)));
        let mouth = Chain([one, j * x * ratio, zero, one]) * Chain([one, zero, j * b * ratio, one]);
        self.lines(hz, self.outside.iter().chain(inside))
            * mouth
            * Chain([turns.into(), zero, zero, turns.recip().into()])
    }

    /// As the cavity sees it, at the centre.
    fn reflection(&self, widths: [f64; 2]) -> Complex64 {
        self.chain(self.centre_hz, &self.in_hole(&self.board, widths)).waves()[2]
    }

    /// The widths that reflect least. None is so near to its neighbour's that the step could not be etched.
    fn matching_widths(&self, in_cavity: f64) -> [f64; 2] {
        let plain = self.line.hole.width;
        let residuals = |shares: &[f64]| {
            let reflection = self.reflection([plain * shares[0], plain * shares[1]]);
            vec![reflection.re, reflection.im, TETHER * (shares[0] - 1.0), TETHER * (shares[1] - 1.0)]
        };
        let shares =
            least_squares_from(&[1.0; 2], residuals, &[self.line.width_limits.map(|width| width / plain); 2]);
        let like = |share: f64, others: &[f64]| {
            let allowed = others.iter().copied().filter(|&other| other <= self.line.width_limits[1]);
            let width = (share * plain * 1e3).floor() / 1e3;
            allowed.into_iter().find(|other| (other / width - 1.0).abs() < 0.01).unwrap_or(width)
        };
        let outer = like(shares[1], &[plain]);
        [like(shares[0], &[outer, in_cavity]), outer]
    }

    /// Of both ports together, at the centre.
    pub fn loss_db(&self) -> f64 {
        2.0 * self.nepers * self.pieces().map(|piece| piece.length).sum::<f64>() * 20.0 / LN_10
    }

    fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.outside.iter().chain(&self.inside)
    }

    /// The scattering matrix at the jacks, from that at the cavity's ports.
    fn around(&self, hz: f64, s: Square) -> Square {
        self.chain(hz, &self.inside).around(s)
    }

    /// A circuit whose leads run on to the jacks.
    pub fn lengthen(&self, circuit: &mut Circuit, scale: Scale) {
        let phase =
            self.pieces().map(|piece| piece.radians).sum::<f64>() + (self.mouth[0] + self.mouth[1]) / 2.0;
        let lines: Vec<_> = circuit.lines().collect();
        for lead in circuit.leads() {
            circuit.adjust(Value::Phase(lead), phase, scale);
            circuit.adjust(
                Value::Attenuation(lead),
                (self.loss_db() / 2.0 / lines[lead].loss_db.max(1e-9)).ln_1p(),
                scale,
            );
        }
    }
}

/// The scattering matrix of a solved filter: at its jacks, or with no launch at its walls.
pub(super) fn scattering(solution: &Solution, launch: Option<&Launch>, hz: f64) -> Result<Square> {
    let s = solution.s_parameters(hz / 1e9)?;
    Ok(launch.into_iter().fold(Square::from_fn(s.len(), |i, j| s[i][j]), |s, launch| launch.around(hz, s)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jack_of_another_impedance_is_in_the_response_and_is_cancelled_at_the_centre() {
        let design =
            Design::quick(&Spec::from_yaml(include_str!("../../tests/faults/75-ohm.yaml")).unwrap()).unwrap();
        let line = Layout::new(&design).unwrap().port_line;
        let pieces = outside(&design.spec, &design.plan.structure.substrate, &line);
        let reflection = |pieces: &[Piece]| {
            let line = |piece: &Piece| Chain::line(piece.impedance, Complex64::new(0.0, piece.radians));
            pieces.iter().fold(Chain::THROUGH, |chain, piece| chain * line(piece)).waves()[0].norm()
        };
        // 7.6 mm of PTFE is 42.6° at 3.26 GHz. So m = (75/50 − 50/75) sin 42.6° / 2 = 0.282, and m / √(1 + m²) = 0.271.
        assert!((reflection(&pieces[..1]) - 0.271).abs() < 0.001);
        assert!(reflection(&pieces) < 0.02, "{}", reflection(&pieces));
    }

    #[test]
    fn an_estimate_shows_the_mismatch_of_its_jacks_far_from_the_centre() {
        let worst = |ohms: u32| {
            let notch = format!(
                "filter: {{type: bandstop, centre: 3.26 GHz, bandwidth: 14 MHz, order: 2, impedance: {ohms} ohm}}"
            );
            let design = Design::quick(&Spec::from_yaml(&notch).unwrap()).unwrap();
            let design = Design::from_json(&design.to_json()).unwrap();
            let response = design.response(None);
            (38..=48).map(|step| response.at(1e8 * f64::from(step)).s11.norm()).fold(0.0, f64::max)
        };
        assert!(worst(50) < 0.1 && worst(75) > 0.2, "{} and {}", worst(50), worst(75));
    }
}
