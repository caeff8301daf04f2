//! Seeded mutation tests of the readers: whatever the bytes, each gives a result or an error, and soon.
//!
//! Each runs a fixed number of cases, or for `DRFILTER_FUZZ_SECONDS`. `DRFILTER_FUZZ_SEED` chooses other cases.

use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use crate::measure::{self, Hints, Kind, Setup};
use crate::spec::SpecFile;
use crate::structure::Structure;

const CASES: usize = 400;
/// Far beyond any case's time, even on a busy machine.
const HANG: Duration = Duration::from_secs(60);

const NUMBERS: &str =
    "0 -0 -1 1 2 12 13 360 0.5 1e-9 1e9 1e14 1e-320 1e308 -1e308 1e999 .nan .inf -inf 1,5 4294967296";
const WORDS: &str = "\n|\r|\t| |  |,|;|:|: |- |#|!|%|\"|'|[|]|{|}|(|)|&a |*a|<<: |!!|? |---\n|~|µ|İ|−|\u{feff}|\0|\
    GHz| mm|dB|S21|S(1,1)| Z | H | RI | R |Bias: |[Version] 2.0\n|[Number of Ports] |[Reference] |\
    [Matrix Format] Lower\n|[Noise Data]\n|[Begin Information]\n|[End]\n";

/// SplitMix64, whose sequence no update of a crate can change.
pub(crate) struct Random(pub u64);

impl Random {
    /// Between 0 and 1, and neither.
    pub fn share(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((z ^ (z >> 31)) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.share() * limit as f64) as usize
    }

    fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    fn mutate(&mut self, bytes: &mut Vec<u8>, samples: &[Vec<u8>]) {
        let at = self.below(bytes.len());
        let short = at..bytes.len().min(at + 1 + self.below(16));
        // The run of like bytes round a place.
        let run = |at: usize, like: fn(&u8) -> bool| {
            at - bytes[..at].iter().rev().take_while(|b| like(b)).count()
                ..at + bytes[at..].iter().take_while(|b| like(b)).count()
        };
        let line = run(at, |&byte| byte != b'\n');
        let (place, new): (_, Vec<u8>) = match self.below(12) {
            0 => (short, Vec::new()),
            1 => (at..at, vec![self.below(256) as u8]),
            2 => (at..bytes.len(), Vec::new()),
            3 => (at..at, bytes[short].repeat(1 << self.below(10))),
            4 => (line, Vec::new()),
            5 | 6 => {
                let lines: Vec<_> = self.pick(samples).split_inclusive(|&byte| byte == b'\n').collect();
                (line.start..line.start, self.pick(&lines).to_vec())
            }
            7 => (at..at, self.pick(&WORDS.split('|').collect::<Vec<_>>()).as_bytes().into()),
            // Another number leaves the syntax sound, and so reaches the checks behind the parser.
            _ => {
                let digit = bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |ahead| at + ahead);
                let number = self.pick(&NUMBERS.split(' ').collect::<Vec<_>>()).as_bytes().into();
                (run(digit, |byte| b"0123456789.-".contains(byte)), number)
            }
        };
        bytes.splice(place, new);
    }
}

/// The files of some folders that have one of some extensions, in a fixed order.
fn samples(folders: &[&str], extensions: &[&str]) -> Vec<Vec<u8>> {
    let listing = |folder: &&str| fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut paths: Vec<_> = folders.iter().flat_map(listing).map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        path.extension().is_some_and(|found| extensions.iter().any(|wanted| found == *wanted))
    });
    paths.sort();
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

/// Feeds mutants to a reader, which says whether it accepted each. One that panics or hangs is saved to a file.
fn fuzz(name: &str, samples: &[Vec<u8>], reader: fn(&[u8]) -> bool) {
    let setting = |name: &str| env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let (seconds, seed) = (setting("DRFILTER_FUZZ_SECONDS"), setting("DRFILTER_FUZZ_SEED").unwrap_or(1));
    let ((feed, inputs), (answer, answers)) = (mpsc::channel::<Vec<u8>>(), mpsc::channel());
    thread::spawn(move || inputs.iter().try_for_each(|bytes| answer.send(reader(&bytes))));
    let (mut random, start) = (Random(seed), Instant::now());
    let (mut cases, mut accepted) = (0, 0);
    while seconds.map_or(cases < CASES, |seconds| start.elapsed().as_secs() < seconds) {
        let mut bytes = random.pick(samples).clone();
        for _ in 0..1 << random.below(3) {
            random.mutate(&mut bytes, samples);
        }
        feed.send(bytes.clone()).unwrap();
        let Ok(outcome) = answers.recv_timeout(HANG) else {
            let path = env::temp_dir().join(format!("drfilter-{name}-{seed}-{cases}"));
            fs::write(&path, bytes).unwrap();
            panic!("the reader panicked or hung on {}", path.display());
        };
        (cases, accepted) = (cases + 1, accepted + usize::from(outcome));
    }
    println!("{name}: {cases} cases, {accepted} accepted");
    assert!(0 < accepted && accepted < cases, "the mutants should fall on both sides of the checks");
}

#[test]
fn specs() {
    fuzz("spec", &samples(&["examples", "tests/readers/specs"], &["yaml"]), |bytes| {
        SpecFile::parse(bytes).map_err(|error| error.to_string()).is_ok()
    });
}

#[test]
fn structures() {
    fuzz("structure", &samples(&["tests/reference"], &["yaml"]), |bytes| {
        Structure::from_yaml(bytes).map_err(|error| error.to_string()).is_ok()
    });
}

#[test]
fn measurements() {
    fuzz("measurement", &samples(&["tests/measured"], &["s1p", "s2p", "ts", "csv", "txt"]), |bytes| {
        let read = |extension| measure::read(bytes, Hints { extension, ..Hints::default() }).ok();
        let Some(sweep) = ["", "s1p", "s2p", "s3p"].into_iter().find_map(read) else { return false };
        assert!(sweep.hz.is_sorted_by(|a, b| a < b));
        assert!(sweep.traces.iter().all(|trace| trace.values.len() == sweep.hz.len()));
        let kinds = [
            None,
            None,
            Some(Kind::Transmission),
            Some(Kind::Notch),
            Some(Kind::Reflection),
            Some(Kind::Pair),
        ];
        if let Ok(figures) =
            measure::figures(&sweep, Setup { kind: kinds[bytes.len() % kinds.len()], through: 1.0 })
        {
            let positive = [
                figures.centre_hz,
                figures.bandwidth_3db_hz,
                figures.loaded_q,
                figures.unloaded_q,
                figures.external_q,
            ];
            assert!(positive.iter().flatten().all(|value| value.is_finite() && *value > 0.0), "{figures:?}");
        }
        true
    });
}
