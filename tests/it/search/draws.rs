//! Masks of each kind, drawn at random, and the ways of loosening them. Frequencies are in megahertz.

use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};

#[derive(Debug, Clone, Copy)]
struct Pass {
    edges: [f64; 2],
    loss: f64,
    return_loss: f64,
}

#[derive(Debug, Clone, Copy)]
struct Stop {
    edges: [f64; 2],
    at_least: f64,
}

#[derive(Debug, Clone)]
struct Channel {
    pass: Vec<Pass>,
    stop: Vec<Stop>,
}

#[derive(Debug, Clone)]
pub struct Mask {
    channels: Vec<Channel>,
    range: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub enum Loosening {
    MoreLoss,
    LessReturnLoss,
    LessAttenuation,
    NarrowerPassbands,
    NarrowerStopbands,
    ShorterRange,
}

fn megahertz(value: f64) -> String {
    format!("{value:.2} MHz")
}

impl Mask {
    /// As a spec. JSON is YAML.
    pub fn spec(&self) -> Value {
        let pass = |&Pass { edges: [from, to], loss, return_loss }: &Pass| {
            let [loss, return_loss] = [loss, return_loss].map(|db| format!("{db:.1} dB"));
            json!({"from": megahertz(from), "to": megahertz(to), "loss": loss, "return_loss": return_loss})
        };
        let stop = |&Stop { edges: [from, to], at_least }: &Stop| json!({"from": megahertz(from), "to": megahertz(to), "at_least": format!("{at_least:.0} dB")});
        let channel = |own: &Channel| json!({"pass": Value::from_iter(own.pass.iter().map(pass)), "stop": Value::from_iter(own.stop.iter().map(stop))});
        let mut spec = match &self.channels[..] {
            [alone] => json!({"filter": channel(alone)}),
            several => json!({"filter": {"channels": Value::from_iter(several.iter().map(channel))}}),
        };
        if let Some(range) = self.range {
            spec["tuning"] = json!({"range": megahertz(range)});
        }
        spec
    }

    /// A mask that every filter which meets this one meets too. The share, from 0 to 1, says how much looser it is.
    pub fn loosened(&self, how: Loosening, share: f64) -> Self {
        let mut looser = self.clone();
        let narrow = |[from, to]: &mut [f64; 2]| {
            let by = 0.2 * share * (*to - *from);
            (*from, *to) = (*from + by, *to - by);
        };
        for channel in &mut looser.channels {
            let (passes, stops) = (channel.pass.iter_mut(), channel.stop.iter_mut());
            match how {
                Loosening::MoreLoss => passes.for_each(|pass| pass.loss *= 1.0 + share),
                Loosening::LessReturnLoss => passes.for_each(|pass| pass.return_loss -= 4.0 * share),
                Loosening::LessAttenuation => stops.for_each(|stop| stop.at_least -= 10.0 * share),
                Loosening::NarrowerPassbands => passes.for_each(|pass| narrow(&mut pass.edges)),
                Loosening::NarrowerStopbands => stops.for_each(|stop| narrow(&mut stop.edges)),
                Loosening::ShorterRange => looser.range = self.range.map(|range| range * (1.0 - 0.5 * share)),
            }
        }
        looser
    }

    pub fn loosenings(&self) -> Vec<Loosening> {
        use Loosening::*;
        let fixed = [MoreLoss, LessReturnLoss, LessAttenuation, NarrowerPassbands, NarrowerStopbands];
        fixed.into_iter().chain(self.range.map(|_| ShorterRange)).collect()
    }
}

/// Some masks, of which one in eight asks far more in one way, so that it may well be refused.
pub fn now_and_then_harder(masks: impl Strategy<Value = Mask>) -> impl Strategy<Value = Mask> {
    (masks, 0..8, any::<Index>(), 0.5..1.0).prop_map(
        |(mut mask, one_in_eight, way, share): (_, _, _, f64)| {
            if one_in_eight > 0 {
                return mask;
            }
            let way = way.index(3 + usize::from(mask.range.is_some()));
            for Channel { pass, stop } in &mut mask.channels {
                match way {
                    0 => pass
                        .iter_mut()
                        .for_each(|pass| pass.loss = (pass.loss * 0.05f64.powf(share)).max(0.1)),
                    1 => pass.iter_mut().for_each(|pass| pass.return_loss += 25.0 * share),
                    2 => stop.iter_mut().for_each(|stop| stop.at_least += 100.0 * share),
                    _ => mask.range = mask.range.map(|range| range * 15.0 * share),
                }
            }
            mask
        },
    )
}

fn logarithmic(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low.ln()..high.ln()).prop_map(f64::exp)
}

/// The greatest loss and the least return loss of a passband.
fn levels(loss: [f64; 2]) -> impl Strategy<Value = (f64, f64)> {
    (loss[0]..loss[1], 10.0..18.0)
}

/// A stopband on one side or both, each from some widths beyond the passband to 4 % of the centre further.
fn bandpass(
    centre: [f64; 2],
    width: [f64; 2],
    gap: [f64; 2],
    loss: [f64; 2],
) -> impl Strategy<Value = Channel> {
    let skirt = || (logarithmic(gap[0], gap[1]), 18.0..50.0);
    let sides = proptest::sample::select(&[[true, true], [true, false], [false, true]][..]);
    let band = (logarithmic(centre[0], centre[1]), logarithmic(width[0], width[1]));
    (band, levels(loss), [skirt(), skirt()], sides).prop_map(
        |((centre, share), (loss, return_loss), skirts, sides)| {
            let (width, mut stop) = (share * centre, Vec::new());
            for (side, (gap, at_least)) in skirts.into_iter().enumerate().filter(|&(side, _)| sides[side]) {
                let [near, far] = [0.0, 0.04 * centre].map(|beyond| (0.5 + gap) * width + beyond);
                let edges =
                    if side == 0 { [centre - far, centre - near] } else { [centre + near, centre + far] };
                stop.push(Stop { edges, at_least });
            }
            let edges = [centre - width / 2.0, centre + width / 2.0];
            Channel { pass: vec![Pass { edges, loss, return_loss }], stop }
        },
    )
}

pub fn masks() -> impl Strategy<Value = Mask> {
    let channel = bandpass([1500.0, 15000.0], [0.003, 0.025], [0.4, 4.0], [1.0, 4.0]);
    channel.prop_map(|channel| Mask { channels: vec![channel], range: None })
}

/// The range is from half the passband to twice that.
pub fn tunables() -> impl Strategy<Value = Mask> {
    let channel = bandpass([1500.0, 8000.0], [0.003, 0.009], [1.5, 6.0], [3.0, 6.0]);
    (channel, logarithmic(0.5, 2.0)).prop_map(|(channel, widths)| {
        let [from, to] = channel.pass[0].edges;
        Mask { channels: vec![channel], range: Some(widths * (to - from)) }
    })
}

pub fn notches() -> impl Strategy<Value = Mask> {
    let stop = (logarithmic(1500.0, 12000.0), logarithmic(0.0007, 0.003), 18.0..40.0);
    let gap = || logarithmic(2.0, 20.0);
    (stop, [gap(), gap()], levels([1.0, 3.0])).prop_map(
        |((centre, share, at_least), gaps, (loss, return_loss))| {
            let width = share * centre;
            let [below, above] =
                gaps.map(|gap| [0.0, 0.03 * centre].map(|beyond| (0.5 + gap) * width + beyond));
            let passbands = [[centre - below[1], centre - below[0]], [centre + above[0], centre + above[1]]];
            let pass = passbands.map(|edges| Pass { edges, loss, return_loss }).into();
            let stop = vec![Stop { edges: [centre - width / 2.0, centre + width / 2.0], at_least }];
            Mask { channels: vec![Channel { pass, stop }], range: None }
        },
    )
}

/// Each channel stops the other's passband.
pub fn diplexers() -> impl Strategy<Value = Mask> {
    let bands = (logarithmic(1800.0, 12000.0), logarithmic(0.003, 0.012), logarithmic(2.0, 5.0));
    let asked = || (levels([1.2, 3.5]), 18.0..45.0);
    (bands, [asked(), asked()]).prop_map(|((centre, share, apart), asked)| {
        let band = |side: f64| [-0.5, 0.5].map(|edge| centre * (1.0 + share * (side * apart / 2.0 + edge)));
        let channel = |(side, ((loss, return_loss), at_least)): (f64, _)| Channel {
            pass: vec![Pass { edges: band(side), loss, return_loss }],
            stop: vec![Stop { edges: band(-side), at_least }],
        };
        Mask { channels: [-1.0, 1.0].into_iter().zip(asked).map(channel).collect(), range: None }
    })
}
