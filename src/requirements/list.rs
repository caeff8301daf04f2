//! Turns a spec into its requirements. `docs/designing.md` and `docs/masks.md` say the same in words.

use super::{Bound, Quantity, Requirement, Source, Span, States};
use crate::network::{Level, Prototype, Response};
use crate::numeric::{evenly, extremes};
use crate::spec::{BandwidthAt, Filter, FilterKind, Spec};

/// Unless a mask says where, no other mode may be nearer to the centre than this fraction.
pub(crate) const SPURIOUS_CLEARANCE: f64 = 0.05;
/// The yield under which a design misses, unless its spec gives another.
const LEAST_YIELD: f64 = 0.8;
/// Of a notch, below its passband.
const LEAST_DEPTH_DB: f64 = 20.0;
/// How much more a notch's passband may ripple than the ideal's.
const MORE_RIPPLE_DB: f64 = 0.5;
/// A notch's passband is judged between these offsets, in bandwidths. Nearer in, the pucks still absorb.
const NOTCH_PASSBAND: [f64; 2] = [1.5, 4.0];

/// How near to its prototype a filter must be.
struct Tolerances {
    /// Of the centre and of the 3 dB width, as shares.
    centre: f64,
    width: f64,
    /// A bandpass's return loss may be this far under the ideal's, and need never be over the second.
    return_loss_db: [f64; 2],
}

const FIXED: Tolerances = Tolerances { centre: 5e-4, width: 0.03, return_loss_db: [2.0, 17.0] };
const FIXED_NOTCH: Tolerances = Tolerances { width: 0.05, ..FIXED };
const TUNABLE: Tolerances = Tolerances { centre: 1e-3, width: 0.05, return_loss_db: [3.0, 14.0] };
/// Away from the centre setting.
const TUNED: Tolerances = Tolerances { width: 0.1, return_loss_db: [3.0, 10.0], ..TUNABLE };

/// The 3 dB width of the lossless ideal, in hertz.
pub(crate) fn ideal_width(filter: &Filter, order: usize) -> f64 {
    let edge = Prototype::new(filter.response, order).half_power();
    match (filter.bandwidth_at, filter.kind) {
        (BandwidthAt::ThreeDb, _) => filter.bandwidth.hz(),
        (BandwidthAt::Ripple, FilterKind::Bandpass) => filter.bandwidth.hz() * edge,
        (BandwidthAt::Ripple, FilterKind::Bandstop) => filter.bandwidth.hz() / edge,
    }
}

/// All that a spec asks: each channel's at the centre setting, then those over any tuning range, and then the yield.
#[derive(Debug, Clone)]
pub(crate) struct Requirements(Vec<Requirement>);

impl Requirements {
    /// `orders` has the number of pucks in each channel, on which the ideal that a prototype is held to depends.
    pub fn new(spec: &Spec, orders: &[usize]) -> Self {
        let mut list = Vec::new();
        for (index, (filter, &order)) in spec.filter.each_channel().iter().zip(orders).enumerate() {
            let channel = Channel { spec, index, filter, order };
            list.extend(channel.at_centre());
            list.extend(channel.over_range());
        }
        list.push(Requirement {
            channel: None,
            quantity: Quantity::Yield,
            span: Span::None,
            states: States::Centre,
            bound: Some(Bound::AtLeast(spec.least_yield.unwrap_or(LEAST_YIELD))),
            source: Source::Yield,
        });
        Self(list)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Requirement> + Clone {
        self.0.iter()
    }

    pub fn of_channel(&self, channel: usize) -> impl Iterator<Item = &Requirement> + Clone {
        self.iter().filter(move |each| each.channel == Some(channel))
    }

    /// The first that a channel has of a quantity at the centre setting.
    pub fn find(&self, channel: usize, quantity: Quantity) -> Option<&Requirement> {
        self.of_channel(channel).find(|each| each.quantity == quantity && each.states == States::Centre)
    }

    pub fn least_yield(&self) -> f64 {
        self.iter()
            .find(|each| each.quantity == Quantity::Yield)
            .and_then(Requirement::limit)
            .unwrap_or(LEAST_YIELD)
    }
}

/// The levels of one channel's passbands, and then its stopbands and its rejections, at the centre setting.
pub(crate) fn stated(filter: &Filter) -> Vec<Requirement> {
    let mut list = Vec::new();
    let mut add = |level: Level, spans: Vec<[f64; 2]>, db: Option<f64>, source: Source| {
        let (quantity, bound) = (
            Quantity::Level(level),
            db.map(if level == Level::Loss { Bound::AtMost } else { Bound::AtLeast }),
        );
        list.push(Requirement {
            channel: None,
            quantity,
            span: Span::Fixed(spans),
            states: States::Centre,
            bound,
            source,
        });
    };
    for (index, pass) in filter.pass.iter().enumerate() {
        let spans = vec![[pass.from.hz(), pass.to.hz()]];
        let matched =
            pass.return_loss.into_iter().chain(filter.return_loss).map(|it| it.db()).reduce(f64::max);
        add(Level::Loss, spans.clone(), pass.loss.map(|most| most.db()), Source::Pass(index));
        add(Level::ReturnLoss, spans, matched, Source::Pass(index));
    }
    for (index, stop) in filter.stop.iter().enumerate() {
        add(
            Level::Attenuation,
            vec![[stop.from.hz(), stop.to.hz()]],
            Some(stop.at_least.db()),
            Source::Stop(index),
        );
    }
    for (index, rejection) in filter.rejection.iter().enumerate() {
        let [low, high] = [-1.0, 1.0].map(|side| filter.asked_centre().hz() + side * rejection.offset.hz());
        let spans =
            if filter.kind == FilterKind::Bandstop { vec![[low, high]] } else { vec![[low; 2], [high; 2]] };
        add(Level::Attenuation, spans, Some(rejection.at_least.db()), Source::Rejection(index));
    }
    list
}

struct Channel<'a> {
    spec: &'a Spec,
    index: usize,
    filter: &'a Filter,
    order: usize,
}

fn both_sides([near, far]: [f64; 2]) -> Span {
    Span::AboutBand(if near == 0.0 { vec![[-far, far]] } else { vec![[-far, -near], [near, far]] })
}

impl Channel<'_> {
    fn has_mask(&self) -> bool {
        !self.filter.pass.is_empty()
    }

    fn is_notch(&self) -> bool {
        self.filter.kind == FilterKind::Bandstop
    }

    fn tolerances(&self) -> Tolerances {
        match self.spec.tuning {
            Some(_) => TUNABLE,
            None if self.is_notch() => FIXED_NOTCH,
            None => FIXED,
        }
    }

    fn of_response(&self, quantity: Quantity, span: Span, bound: Option<Bound>) -> Requirement {
        let (channel, states, source) = (Some(self.index), States::Centre, Source::Response);
        Requirement { channel, quantity, span, states, bound, source }
    }

    fn at_centre(&self) -> Vec<Requirement> {
        if self.has_mask() {
            return self.stated();
        }
        let (filter, tolerances) = (self.filter, self.tolerances());
        let near = |value: f64, share: f64| Some(Bound::Near { value, share });
        let width = near(filter.bandwidth.hz(), tolerances.width)
            .filter(|_| filter.bandwidth_at == BandwidthAt::ThreeDb);
        let mut list = vec![
            self.of_response(Quantity::Centre, Span::None, near(filter.centre.hz(), tolerances.centre)),
            self.of_response(Quantity::Width, Span::None, width),
        ];
        if self.is_notch() {
            list.extend(self.notch_shape());
        }
        list.extend(self.return_loss(&tolerances));
        list.extend(self.stated());
        list.push(self.of_response(
            Quantity::Clearance,
            Span::None,
            Some(Bound::AtLeast(SPURIOUS_CLEARANCE)),
        ));
        list
    }

    fn over_range(&self) -> Vec<Requirement> {
        let (filter, Some(tuning)) = (self.filter, &self.spec.tuning) else { return Vec::new() };
        let of_tuning = |quantity, span, least: f64| Requirement {
            states: States::Ends,
            source: Source::Tuning,
            ..self.of_response(quantity, span, Some(Bound::AtLeast(least)))
        };
        // A mask is held at each end of the range, and has no centre of its own.
        let middle = [-1.0, 1.0].map(|side| filter.centre.hz() * (1.0 + side * TUNABLE.centre));
        let middle = if self.has_mask() { Span::None } else { Span::Fixed(vec![middle]) };
        let mut list = vec![of_tuning(Quantity::Range, middle, tuning.range.hz())];
        list.extend(tuning.power.map(|power| of_tuning(Quantity::Power, Span::None, power.dbm())));

        let mut at_each_step = self.stated();
        if !self.has_mask() {
            let (quantity, value) = match filter.bandwidth_at {
                BandwidthAt::ThreeDb => (Quantity::Width, filter.bandwidth.hz()),
                BandwidthAt::Ripple => (Quantity::WidthRatio, 1.0),
            };
            let width =
                self.of_response(quantity, Span::None, Some(Bound::Near { value, share: TUNED.width }));
            list.push(Requirement { states: States::Ends, ..width });
            at_each_step.splice(0..0, self.return_loss(&TUNED));
        }
        list.extend(at_each_step.into_iter().map(|each| Requirement { states: States::Steps, ..each }));
        list
    }

    fn stated(&self) -> Vec<Requirement> {
        let mut list = stated(self.filter);
        for requirement in &mut list {
            requirement.channel = Some(self.index);
            // A tunable prototype's bias can put its band on the centre, so its offsets count from the band.
            if let (Span::Fixed(spans), Source::Rejection(_)) = (&requirement.span, requirement.source)
                && self.spec.tuning.is_some()
                && !self.has_mask()
            {
                let centre = self.filter.centre.hz();
                requirement.span =
                    Span::AboutBand(spans.iter().map(|span| span.map(|hz| hz - centre)).collect());
            }
        }
        list
    }

    /// The spec's own return loss, or for a bandpass that states none, a little less than the ideal's.
    fn return_loss(&self, tolerances: &Tolerances) -> Option<Requirement> {
        let (filter, [allowance, enough]) = (self.filter, tolerances.return_loss_db);
        let (prototype, width) =
            (Prototype::new(filter.response, self.order), ideal_width(filter, self.order));
        let usual = (!self.is_notch()).then(|| (prototype.return_loss_db() - allowance).min(enough));
        let least = filter.return_loss.map(|stated| stated.db()).or(usual)?;

        let stretch = prototype.half_power() / prototype.matched_band();
        let offsets = if self.is_notch() {
            let [near, far] = NOTCH_PASSBAND.map(|widths| widths * width);
            let farthest = Response::farthest(filter.centre.hz(), width).max(far);
            [near.max(width / 2.0 * stretch), far.max(width * stretch)].map(|hz| hz.min(farthest))
        } else {
            [0.0, width / 2.0 / stretch]
        };
        Some(self.of_response(
            Quantity::Level(Level::ReturnLoss),
            both_sides(offsets),
            Some(Bound::AtLeast(least)),
        ))
    }

    fn notch_shape(&self) -> [Requirement; 2] {
        let (prototype, width) =
            (Prototype::new(self.filter.response, self.order), ideal_width(self.filter, self.order));
        let attenuation = |widths: f64| prototype.attenuation_db(prototype.half_power() / 2.0 / widths);
        let ideal_db = extremes(evenly(NOTCH_PASSBAND[0], NOTCH_PASSBAND[1], 101).map(attenuation))[1];
        let passband = both_sides(NOTCH_PASSBAND.map(|widths| widths * width));
        [
            self.of_response(Quantity::Ripple, passband, Some(Bound::AtMost(ideal_db + MORE_RIPPLE_DB))),
            self.of_response(Quantity::Depth, both_sides([0.0; 2]), Some(Bound::AtLeast(LEAST_DEPTH_DB))),
        ]
    }
}
