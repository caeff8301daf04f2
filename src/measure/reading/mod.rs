//! Finds which response a sweep shows, reads its figures, and bounds the error of each.

mod band;
mod resonance;

use super::doubt::{Cause, EVERY, Group};
use super::figures::Spur;
use super::outline::{Outline, Response};
use super::{Figures, Kind, Setup, Sweep};
use crate::network::loss_db;
use crate::units::Frequency;
use crate::{Error, Result};

/// A transmission below this, with no peak or dip, is that of a port with nothing on it.
const UNCONNECTED: f64 = 0.03;
/// No calibration error lifts a passive part's wave by more than this, 1 dB.
const PASSIVE: f64 = 1.12;
/// The shares of the main response's power from which another peak is listed, and from which it may be the one meant.
const OTHER_PEAK: [f64; 2] = [0.01, 0.25];
/// Likewise for a dip, which must stand out from a passband's ripple.
const OTHER_DIP: [f64; 2] = [0.3, 0.5];
const MOST_SPURS: usize = 8;

fn db(size: f64) -> f64 {
    loss_db(size.into()) + 0.0
}

/// How likely a response is to be the one meant. A spur may be higher than a lossy filter, but is seldom also as wide.
fn weight(outline: &Outline, response: &Response) -> Option<f64> {
    outline.half_power(response).map(|edges| response.power.powi(2) * edges.width_hz() / edges.centre_hz())
}

/// The figures of a sweep. One that shows no band has only a warning that says why, unless a kind was named.
pub(crate) fn figures(sweep: &Sweep, setup: Setup) -> Result<Figures> {
    let (mended, strays) = sweep.without_strays().unzip();
    let sound = mended.as_ref().unwrap_or(sweep);
    let (renamed, renaming) = match setup.kind {
        Some(Kind::Reflection) => None,
        None | Some(Kind::Bandpass) if !sound.is_lone_peak() => None,
        _ => sound.as_transmission(),
    }
    .unzip();
    let sound = renamed.as_ref().unwrap_or(sound);
    let bare = Figures {
        points: sweep.hz.len(),
        ports: sweep.ports,
        reference_ohm: sweep.ohms.clone(),
        parameters: sound.traces.iter().map(|trace| trace.name()).collect(),
        warnings: strays.into_iter().chain(renaming).collect(),
        ..Figures::default()
    };
    match Reading::figures(sound, setup, bare.clone()) {
        Err(cause) if setup.kind.is_none() => {
            Ok(Figures { warnings: [bare.warnings, vec![cause]].concat(), ..bare })
        }
        result => result,
    }
}

struct Reading<'a> {
    sweep: &'a Sweep,
    setup: Setup,
    out: Figures,
    doubts: Vec<(Cause, Vec<Group>)>,
}

impl<'a> Reading<'a> {
    /// Adds to the figures that are known from the file alone.
    pub fn figures(sweep: &'a Sweep, setup: Setup, out: Figures) -> Result<Figures> {
        let mut reading = Self { sweep, setup, out, doubts: Vec::new() };
        reading.run()?;
        let Self { mut out, doubts, .. } = reading;
        let given = serde_json::json!(out);
        let coarse: Vec<Group> = doubts
            .iter()
            .filter(|doubt| doubt.0 == Cause::Coarse)
            .flat_map(|doubt| doubt.1.clone())
            .collect();
        for (cause, mut groups) in doubts {
            let keys = |group: &Group| group.1.iter().copied().filter(|&key| !given[key].is_null());
            groups.retain(|group| keys(group).next().is_some());
            groups.iter().flat_map(keys).for_each(|key| out.doubtful.entry(key).or_default().push(cause));
            // A coarse sweep is ragged too, and has the same remedy.
            groups.retain(|group| cause != Cause::Ragged || !coarse.contains(group));
            out.warnings.extend((!groups.is_empty()).then(|| cause.warning(&groups)));
        }
        Ok(out)
    }

    fn warn(&mut self, cause: impl Into<String>, remedy: &str) {
        self.out.warnings.push(Error::input(cause).with_hint(remedy));
    }

    /// Marks some figures as doubtful, if a condition holds.
    fn doubt(&mut self, holds: bool, cause: Cause, groups: &[Group]) {
        for &group in groups.iter().filter(|_| holds) {
            match self.doubts.iter_mut().find(|doubt| doubt.0 == cause) {
                Some((_, known)) if known.contains(&group) => {}
                Some((_, known)) => known.push(group),
                None => self.doubts.push((cause, vec![group])),
            }
        }
    }

    fn run(&mut self) -> Result<()> {
        let (sweep, asked) = (self.sweep, self.setup.kind);
        if sweep.hz.len() < 5 {
            return Err(
                Error::input("there are too few points to show a band").with_hint("sweep 100 or more")
            );
        }
        let [path, port] =
            [sweep.transmission(), sweep.reflection()].map(|trace| Some(Outline::new(&sweep.hz, trace?)));
        // Analysers save two ports even if the second is not connected.
        let unconnected = path.as_ref().is_none_or(|path| !path.has_feature() && path.most < UNCONNECTED);
        let reflected = match asked {
            None | Some(Kind::Bandpass) => unconnected && port.is_some(),
            Some(kind) => kind == Kind::Reflection,
        };
        let (outline, what) = if reflected { (&port, "reflection") } else { (&path, "transmission") };
        let outline = outline.as_ref().ok_or_else(|| Error::input(format!("the file holds no {what}")))?;
        let name = outline.trace.name();
        if !outline.has_feature() {
            return Err(Error::input(format!("{name} shows no peak or dip from {}", sweep.span()))
                .with_hint("sweep across the band; if it is lost in noise, lower the IF bandwidth"));
        }
        if sweep.ports > 2 {
            self.warn(
                format!("of the {} ports, the figures are those of {name}", sweep.ports),
                "save two ports to choose others",
            );
        }
        if outline.most > PASSIVE {
            let cause = format!("{name} reaches {:+.1} dB, which no passive part does", -db(outline.most));
            self.warn(cause, "check the calibration, and that levels below the source are negative");
        }
        let port = port.as_ref();
        match asked {
            _ if reflected => self.reflection(outline),
            None | Some(Kind::Transmission) if self.leaky_resonator(outline, port)? => Ok(()),
            Some(Kind::Bandstop | Kind::Notch) => self.dip(outline, port),
            None if !outline.is_peak() => self.dip(outline, port),
            _ => self.peak(outline, port),
        }
    }

    fn uncovered(&self) -> Error {
        Error::input(format!("the sweep, {}, does not cover both edges of a band", self.sweep.span()))
            .with_hint("sweep wider, or if another mode lies at one end, leave it out with --band")
    }

    /// The response to read, and the others.
    fn choose(&self, outline: &Outline, is_peak: bool) -> Result<(Response, Vec<Response>)> {
        let mut all = outline.responses(is_peak);
        let strongest = all.iter().map(|response| response.power).fold(0.0, f64::max);
        let contends = |response: &Response| {
            response.power >= strongest * if is_peak { OTHER_PEAK[1] / 4.0 } else { OTHER_DIP[0] }
        };
        let contenders = all.iter().enumerate().filter(|(_, response)| contends(response));
        let main = contenders
            .filter_map(|(i, response)| Some((i, weight(outline, response)?)))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        Ok((all.remove(main.ok_or_else(|| self.uncovered())?.0), all))
    }

    /// Lists the other responses, and warns of one that the user may have meant.
    fn list_spurs(&mut self, outline: &Outline, main: &Response, mut others: Vec<Response>) {
        let [listed, rival] =
            if main.is_peak { OTHER_PEAK } else { OTHER_DIP }.map(|share| share * main.power);
        others.retain(|other| other.power >= listed);
        others.sort_by(|a, b| b.power.total_cmp(&a.power));
        others.truncate(MOST_SPURS);
        let spur = |other: &Response| Spur {
            hz: outline.hz[other.top],
            loss_db: db(outline.sizes[other.top] / self.setup.through),
        };
        let is_inside = |other: &Response| 0 < other.top && other.top + 1 < outline.hz.len();
        self.out.spurs = others.iter().filter(|other| is_inside(other)).map(spur).collect();
        self.out.spurs.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        others.retain(|other| other.power >= rival);
        if let Some(other) = others.first() {
            let hz = Frequency::from_hz(outline.hz[other.top]);
            let cause = format!("there is another response near {hz:.5}, which the figures leave out");
            self.warn(
                cause,
                "to measure that one, choose it with --band; for two coupled resonators, give --as pair",
            );
        }
        let is_close = |other: &Response| {
            let edges = outline.half_power(main);
            edges.is_some_and(|edges| (outline.hz[other.top] - edges.centre_hz()).abs() < edges.width_hz())
        };
        // The choice of the main response is in doubt if another is higher, nearly as large, or of unknown width.
        let contests = |other: &Response| {
            let weights = weight(outline, other).zip(weight(outline, main));
            other.power > main.power || weights.map_or(is_inside(other), |(other, main)| 2.0 * other > main)
        };
        others.retain(|other| is_close(other) || contests(other));
        self.doubt(!others.is_empty(), Cause::Spur, &EVERY);
        // A response of one or two points may be no response at all.
        let may_be_stray =
            |response: &Response| outline.half_power(response).is_some_and(|edges| edges.band.len() <= 2);
        self.doubt(
            !others.is_empty() && others.iter().chain([main]).any(may_be_stray),
            Cause::Ragged,
            &EVERY,
        );
    }
}
