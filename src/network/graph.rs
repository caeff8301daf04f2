//! A network of resonators on any number of ports. A plain filter is one channel, from the first port to the second.

use std::ops::Range;

use crate::numeric::extremes;

/// Lossless resonators, with their couplings to each other and to the ports. Pucks, ports and channels count from 0.
///
/// Channel `i` leads from port 0 to port `i + 1`. The pucks count along one row, so where two channels meet, those of the
/// first count toward the junction.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    pub(crate) order: usize,
    /// The pucks of each channel.
    pub(crate) channels: Vec<Range<usize>>,
    /// The fraction by which each puck is tuned above the centre.
    pub(crate) detunings: Vec<f64>,
    /// Those of neighbours come first, and then those that close a triplet or a quadruplet.
    pub(crate) couplings: Vec<Coupling>,
    /// At the two ends of the row, and then at any junction. Pucks beside a `line` have none.
    pub(crate) feeds: Vec<Feed>,
    /// The line from port to port, if the pucks stand beside one.
    pub(crate) line: Option<SteppedLine>,
    /// The transmission zeros, rising.
    pub(crate) zeros_hz: Vec<f64>,
    /// In all the arms of any junction.
    pub(crate) half_waves: usize,
    /// The elements of the prototype that has no zeros, g₀ to gₙ₊₁, and the width that its edge maps to, over the centre.
    pub(crate) g: Vec<f64>,
    pub(crate) fractional_bandwidth: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Coupling {
    /// Rising.
    pub pucks: [usize; 2],
    /// Positive if the mode in which they swing together is the higher.
    pub k: f64,
}

impl Coupling {
    /// Whether it passes over other pucks, for a transmission zero.
    pub fn is_across(&self) -> bool {
        self.pucks[1] > self.pucks[0] + 1
    }
}

/// Where a puck meets a port.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Feed {
    pub puck: usize,
    pub port: usize,
    pub external_q: f64,
}

/// A line that passes every puck. Its middle section takes up the prototype's gₙ₊₁, which makes it its own mirror image.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SteppedLine {
    /// Of each puck, if the line on both sides of it had the ports' impedance.
    pub external_q: Vec<f64>,
    /// Of each section between two pucks.
    pub impedances_ohm: Vec<f64>,
}

/// The pairs of some ports whose responses make up the whole: each channel's, and then those between the channels.
pub(crate) fn paths(ports: usize) -> Vec<[usize; 2]> {
    (0..ports).flat_map(|first| (first + 1..ports).map(move |second| [first, second])).collect()
}

impl Network {
    /// The number of pucks.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The number of ports, which is one more than that of its channels.
    pub fn ports(&self) -> usize {
        1 + self.channels.len()
    }

    /// The coupling between two pucks; zero if they have none.
    pub fn coupling(&self, first: usize, second: usize) -> f64 {
        let pucks = [first.min(second), first.max(second)];
        self.couplings.iter().find(|each| each.pucks == pucks).map_or(0.0, |each| each.k)
    }

    /// Whether its pucks stand beside a line from port to port, as a bandstop's do.
    pub fn has_line(&self) -> bool {
        self.line.is_some()
    }

    /// Whether it has transmission zeros, and so couples pucks that are not neighbours.
    pub fn has_zeros(&self) -> bool {
        !self.zeros_hz.is_empty()
    }

    pub(crate) fn cross_couplings(&self) -> impl Iterator<Item = &Coupling> {
        self.couplings.iter().filter(|each| each.is_across())
    }

    /// Each puck with the next of its channel, and then those that are coupled across for a transmission zero.
    pub(crate) fn coupled_pairs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let neighbours =
            self.channels.iter().flat_map(|pucks| pucks.clone().skip(1)).map(|next| (next - 1, next));
        neighbours.chain(self.cross_couplings().map(|each| each.pucks.into()))
    }

    /// The number of pucks in each channel.
    pub(crate) fn orders(&self) -> Vec<usize> {
        self.channels.iter().map(ExactSizeIterator::len).collect()
    }

    pub(crate) fn channel_of(&self, puck: usize) -> usize {
        self.channels.iter().position(|pucks| pucks.contains(&puck)).unwrap_or(0)
    }

    /// The places in `feeds` of a channel's feed from the first port, and of that to its own.
    pub(crate) fn feeds_of(&self, channel: usize) -> [usize; 2] {
        let place = |port: usize| {
            let is_it = |feed: &Feed| feed.port == port && self.channels[channel].contains(&feed.puck);
            self.feeds.iter().position(is_it).unwrap_or(port)
        };
        [place(0), place(1 + channel)]
    }

    /// The pucks of a channel, from the first port on.
    pub(crate) fn outward(&self, channel: usize) -> Vec<usize> {
        let mut pucks: Vec<usize> = self.channels[channel].clone().collect();
        if self.feeds.get(self.feeds_of(channel)[0]).is_some_and(|feed| feed.puck != pucks[0]) {
            pucks.reverse();
        }
        pucks
    }

    /// One channel alone, with its pucks counted from the first port.
    pub(crate) fn channel(&self, channel: usize) -> Self {
        if self.channels.len() == 1 {
            return self.clone();
        }
        let pucks = self.outward(channel);
        let own = |puck: usize| pucks.iter().position(|&each| each == puck);
        let mut couplings = Vec::new();
        for coupling in &self.couplings {
            if let [Some(a), Some(b)] = coupling.pucks.map(own) {
                couplings.push(Coupling { pucks: [a.min(b), a.max(b)], ..*coupling });
            }
        }
        couplings.sort_by_key(|each| (each.is_across(), each.pucks));
        let [common, outer] = self.feeds_of(channel).map(|place| self.feeds[place]);
        let has_zeros = couplings.iter().any(Coupling::is_across);
        Self {
            order: pucks.len(),
            channels: std::iter::once(0..pucks.len()).collect(),
            detunings: pucks.iter().map(|&puck| self.detunings[puck]).collect(),
            couplings,
            feeds: vec![Feed { puck: 0, ..common }, Feed { puck: pucks.len() - 1, port: 1, ..outer }],
            zeros_hz: if has_zeros { self.zeros_hz.clone() } else { Vec::new() },
            half_waves: 0,
            ..self.clone()
        }
    }

    /// Whether it is the same from either end.
    pub(crate) fn is_mirrored(&self) -> bool {
        let (last, tolerance) = (self.order - 1, 1e-6 * self.fractional_bandwidth);
        let is_alike = |a: f64, b: f64| (a - b).abs() < tolerance;
        let has_twin =
            |&Coupling { pucks: [a, b], k }: &Coupling| is_alike(k, self.coupling(last - b, last - a));
        self.ports() == 2
            && self.couplings.iter().all(has_twin)
            && self.detunings.iter().zip(self.detunings.iter().rev()).all(|(&a, &b)| is_alike(a, b))
    }

    /// The puck of each feed. Beside a line, every puck has one.
    pub(crate) fn fed_pucks(&self) -> Vec<usize> {
        match self.line {
            Some(_) => (0..self.order).collect(),
            None => self.feeds.iter().map(|feed| feed.puck).collect(),
        }
    }

    /// The external Q of each feed, or of each puck beside the line.
    pub(crate) fn external_qs_mut(&mut self) -> Vec<&mut f64> {
        match &mut self.line {
            Some(line) => line.external_q.iter_mut().collect(),
            None => self.feeds.iter_mut().map(|feed| &mut feed.external_q).collect(),
        }
    }

    /// How hard it couples at most: a port to a puck, as 1 / Qe, and then two neighbours.
    pub(crate) fn strengths(&self) -> [f64; 2] {
        let beside = self.line.iter().flat_map(|line| line.external_q.iter().copied());
        let least_q = extremes(self.feeds.iter().map(|feed| feed.external_q).chain(beside))[0];
        [least_q.recip(), self.couplings.iter().map(|each| each.k.abs()).fold(0.0, f64::max)]
    }

    /// Moves a channel's band up by one factor, and widens it by another.
    pub(crate) fn trim(&mut self, channel: usize, raised: f64, widened: f64) {
        let pucks = self.channels[channel].clone();
        let middle = self.detunings[pucks.clone()].iter().sum::<f64>() / pucks.len() as f64;
        for detuning in &mut self.detunings[pucks.clone()] {
            *detuning = raised * (1.0 + middle + widened * (*detuning - middle)) - 1.0;
        }
        for coupling in self.couplings.iter_mut().filter(|each| pucks.contains(&each.pucks[0])) {
            coupling.k *= widened;
        }
        for feed in self.feeds.iter_mut().filter(|feed| pucks.contains(&feed.puck)) {
            feed.external_q /= widened;
        }
        for external_q in self.line.iter_mut().flat_map(|line| &mut line.external_q[pucks.clone()]) {
            *external_q /= widened;
        }
    }
}
