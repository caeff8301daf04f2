//! The commands of each family of analyser. All use channel 1, and none makes a trace or changes what one measures.

use std::time::{Duration, Instant};

use num_complex::Complex64;

use super::link::Link;
use crate::Result;
use crate::measure::Trace;

/// S11, S21, S12 and S22, in the order of a Touchstone file.
const PARAMETERS: [[usize; 2]; 4] = [[1, 1], [2, 1], [1, 2], [2, 2]];
const BETWEEN_POLLS: Duration = Duration::from_millis(30);
/// No channel has more traces.
const MOST_TRACES: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub(in crate::cli) enum Family {
    /// Keysight PNA, and the ENAs and USB analysers that share its software
    Pna,
    /// Keysight E5061 to E5072
    Ena,
    /// Rohde & Schwarz ZNA, ZNB, ZNL and ZVA
    Znb,
    /// Copper Mountain and Siglent
    Cmt,
    /// LibreVNA
    Librevna,
}

fn trace(ports: [usize; 2], parts: impl Iterator<Item = [f64; 2]>) -> Trace {
    Trace { ports, values: parts.map(|[re, im]| Complex64::new(re, im)).collect(), has_phase: true }
}

/// The ports of a name such as `'S21'`.
fn parameter(name: &str) -> Option<[usize; 2]> {
    let name = name.trim_matches(|c: char| c.is_whitespace() || "'\"".contains(c));
    PARAMETERS.into_iter().find(|[to, from]| name.eq_ignore_ascii_case(&format!("S{to}{from}")))
}

fn fetch(link: &mut Link, query: &str, ports: [usize; 2], points: usize) -> Result<Trace> {
    Ok(trace(ports, link.numbers(query, Some(2 * points))?.chunks_exact(2).map(|pair| [pair[0], pair[1]])))
}

impl Family {
    /// From the reply to `*IDN?`.
    pub(super) fn of(identity: &str) -> Option<Self> {
        let identity = identity.to_ascii_uppercase();
        let has = |words: &[&str]| words.iter().any(|word| identity.contains(word));
        Some(match () {
            _ if has(&["LIBREVNA"]) => Self::Librevna,
            _ if has(&["ROHDE"]) && has(&[",ZN", ",ZV"]) => Self::Znb,
            _ if has(&["CMT,", "COPPER MOUNTAIN", "PLANAR,"]) || has(&["SIGLENT"]) && has(&["SNA"]) => {
                Self::Cmt
            }
            _ if !has(&["KEYSIGHT", "AGILENT"]) => return None,
            _ if has(&["E506", "E507"]) => Self::Ena,
            _ if has(&["N52", "E83", "E88", "E508", "P50", "P93", "M98"]) => Self::Pna,
            _ => return None,
        })
    }

    /// The headers of the first frequency, the last, and the number of points.
    pub(super) fn span(self) -> [&'static str; 3] {
        match self {
            Self::Librevna => ["VNA:FREQ:START", "VNA:FREQ:STOP", "VNA:ACQ:POINTS"],
            _ => ["SENS1:FREQ:STAR", "SENS1:FREQ:STOP", "SENS1:SWE:POIN"],
        }
    }

    /// The headers that make it sweep only when told and reply in text, each with its value.
    pub(super) fn settings(self) -> &'static [[&'static str; 2]] {
        match self {
            Self::Pna => &[
                ["TRIG:SOUR", "IMM"],
                ["SENS1:SWE:MODE", "HOLD"],
                ["FORM:DATA", "ASC,0"],
                ["MMEM:STOR:TRAC:FORM:SNP", "RI"],
            ],
            Self::Ena | Self::Cmt => &[["TRIG:SOUR", "BUS"], ["INIT1:CONT", "ON"], ["FORM:DATA", "ASC"]],
            Self::Znb => &[["INIT1:CONT", "OFF"], ["FORM:DATA", "ASC,0"]],
            Self::Librevna => &[["VNA:ACQ:SINGLE", "TRUE"]],
        }
    }

    /// If reading a trace selects it: the query for that which is selected, and what goes round its reply to select it again.
    pub(super) fn selection(self) -> Option<[&'static str; 3]> {
        match self {
            Self::Ena => Some(["SERV:CHAN1:TRAC:ACT?", "CALC1:PAR", ":SEL"]),
            Self::Znb => Some(["CALC1:PAR:SEL?", "CALC1:PAR:SEL ", ""]),
            _ => None,
        }
    }

    /// Sweeps once, and waits for the end.
    pub(super) fn trigger(self, link: &mut Link) -> Result<()> {
        link.send(match self {
            Self::Pna => "SENS1:SWE:MODE SING",
            Self::Ena | Self::Cmt => "TRIG:SING",
            Self::Znb => "INIT1:IMM; *WAI",
            Self::Librevna => "VNA:ACQ:SINGLE TRUE",
        })?;
        if self != Self::Librevna {
            return link.ask("*OPC?").map(drop);
        }
        let (query, deadline) = ("VNA:ACQ:FIN?", Instant::now() + link.timeout);
        while !link.ask(query)?.eq_ignore_ascii_case("TRUE") {
            if Instant::now() > deadline {
                return Err(link.too_slow(query));
            }
            std::thread::sleep(BETWEEN_POLLS);
        }
        Ok(())
    }

    /// The frequencies of the last sweep, and those S-parameters that it has.
    pub(super) fn read(self, link: &mut Link, points: usize) -> Result<(Vec<f64>, Vec<Trace>)> {
        let mut traces = Vec::new();
        let hz = match self {
            Self::Pna => {
                let numbers = link.numbers("CALC1:DATA:SNP:PORTS? '1,2'", Some(9 * points))?;
                for (ports, parts) in PARAMETERS.into_iter().zip(numbers[points..].chunks_exact(2 * points)) {
                    traces.push(trace(ports, (0..points).map(|i| [parts[i], parts[points + i]])));
                }
                numbers[..points].to_vec()
            }
            Self::Ena => {
                for number in 1..=(link.number("CALC1:PAR:COUN?")? as usize).min(MOST_TRACES) {
                    let Some(ports) = parameter(&link.ask(&format!("CALC1:PAR{number}:DEF?"))?) else {
                        continue;
                    };
                    link.send(&format!("CALC1:PAR{number}:SEL"))?;
                    traces.push(fetch(link, "CALC1:DATA:SDAT?", ports, points)?);
                }
                link.numbers("SENS1:FREQ:DATA?", Some(points))?
            }
            Self::Znb => {
                let catalogue = link.ask("CALC1:PAR:CAT?")?;
                for pair in catalogue
                    .trim_matches('\'')
                    .split(',')
                    .collect::<Vec<_>>()
                    .chunks_exact(2)
                    .take(MOST_TRACES)
                {
                    // A memory trace is an old sweep.
                    let Some(ports) = parameter(pair[1])
                        .filter(|_| super::is_plain(pair[0]) && !pair[0].starts_with("Mem"))
                    else {
                        continue;
                    };
                    link.send(&format!("CALC1:PAR:SEL '{}'", pair[0]))?;
                    traces.push(fetch(link, "CALC1:DATA? SDAT", ports, points)?);
                }
                link.numbers("CALC1:DATA:STIM?", Some(points))?
            }
            Self::Cmt => {
                for ports @ [to, from] in PARAMETERS {
                    traces.push(fetch(link, &format!("SENS1:DATA:CORR? S{to}{from}"), ports, points)?);
                }
                link.numbers("SENS1:FREQ:DATA?", Some(points))?
            }
            Self::Librevna => {
                let mut hz = Vec::new();
                for name in link.ask("VNA:TRAC:LIST?")?.split(',').filter(|name| super::is_plain(name)) {
                    let Some(ports) = parameter(name) else { continue };
                    let numbers = link.numbers(&format!("VNA:TRAC:DATA? {name}"), Some(3 * points))?;
                    hz = numbers.iter().copied().step_by(3).collect();
                    traces.push(trace(ports, numbers.chunks_exact(3).map(|point| [point[1], point[2]])));
                }
                hz
            }
        };
        Ok((hz, traces))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_family_is_told_by_its_identity_and_another_instrument_is_not_taken_for_one() {
        for (identity, family) in [
            ("Keysight Technologies,N5222B,0,A.13", Some(Family::Pna)),
            ("Keysight Technologies,E5080B,0,A.15", Some(Family::Pna)),
            ("Agilent Technologies,E5071C,0,B.12", Some(Family::Ena)),
            ("Rohde-Schwarz,ZNB20-2Port,0,3.12", Some(Family::Znb)),
            ("CMT, C1209, 0, 21.1", Some(Family::Cmt)),
            ("Siglent Technologies,SNA5084A,0,1", Some(Family::Cmt)),
            ("LibreVNA-GUI", Some(Family::Librevna)),
            ("Keysight Technologies,34465A,0,A.02", None),
            ("Siglent Technologies,SDS1104X-E,0,1", None),
        ] {
            assert_eq!(Family::of(identity), family, "{identity}");
        }
    }
}
