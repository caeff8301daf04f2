//! The parameters of pucks in a row, which any [`Topology`] can draw.
//!
//! They are the row's dimensions in mirror-image pairs. Their bounds keep them near the seeds, for which the walls and
//! the clearances were chosen.

use super::{Brief, Parameter};
use crate::Result;
use crate::topology::bandpass::longest_head;
use crate::topology::clearance::AIR;
use crate::topology::clearance::margin;
use crate::topology::tuners::Family;
use crate::topology::{self, Dimensions, Plan, Topology};

/// A section's width moves in steps of this share of the ports' line. A finer step between two sections could not be
/// etched, and would make slivers in any solver's mesh.
const WIDTH_STEP: f64 = 0.1;

/// A dimension and its mirror image. Pucks and gaps count from 0.
#[derive(Debug, Clone, Copy)]
enum Dimension {
    Screw(usize),
    Spacing(usize),
    /// Of both feeds, or of one.
    FeedAngle(Option<usize>),
    FeedHead,
    Offset(usize),
    SectionWidth(usize),
    PuckDiameter,
}

impl Dimension {
    /// Its places in some dimensions.
    fn places(self, all: &mut Dimensions) -> Vec<&mut f64> {
        fn pair<T>(list: &mut [T], index: usize) -> impl Iterator<Item = &mut T> {
            let mirror = list.len() - 1 - index;
            list.iter_mut()
                .enumerate()
                .filter(move |(i, _)| *i == index || *i == mirror)
                .map(|(_, item)| item)
        }
        match self {
            Self::Screw(i) => pair(&mut all.stations, i).map(|station| &mut station.screw_depth).collect(),
            Self::Spacing(i) => pair(&mut all.spacings, i).collect(),
            Self::FeedAngle(port) => {
                let feeds = all
                    .feeds
                    .iter_mut()
                    .flatten()
                    .enumerate()
                    .filter(|(i, _)| port.is_none_or(|port| port == *i));
                feeds.map(|(_, feed)| &mut feed.angle).collect()
            }
            Self::FeedHead => all.feeds.iter_mut().flatten().flat_map(|feed| &mut feed.head).collect(),
            Self::Offset(i) => all
                .line
                .iter_mut()
                .flat_map(|line| pair(&mut line.passes, i))
                .map(|pass| &mut pass.offset)
                .collect(),
            Self::SectionWidth(i) => all.line.iter_mut().flat_map(|line| pair(&mut line.widths, i)).collect(),
            Self::PuckDiameter => vec![&mut all.puck.diameter],
        }
    }
}

fn listed(brief: &Brief) -> Result<Vec<(Dimension, Parameter)>> {
    let (spec, row, order, diameter) = (&brief.spec, &brief.row, brief.order(), brief.row.puck.diameter);
    let tuning = Family::with(spec)?;
    let tuner = tuning.zip(row.stations[0].tuner);
    let tuners = tuner
        .map_or(0.0, |((tuning, family), size)| 2.0 * family.reach(spec, tuning, &size)[0] + margin(spec));
    let mut list = vec![(Dimension::PuckDiameter, brief.puck_diameter())];
    for (i, &spacing) in row.spacings.iter().enumerate().take(order / 2) {
        let least = (spacing - 0.4 * diameter).max(1.05 * diameter + 2.0 * AIR).max(tuners);
        let name = format!("spacing {}-{}", i + 1, i + 2);
        let parameter = Parameter::new(name, spacing, [least, spacing + 0.5 * diameter], 0.3 * diameter);
        list.push((Dimension::Spacing(i), parameter));
    }
    if let Some(feed) = row.feeds[0] {
        // A tuner hides more from one of two arcs that lie on either side of it.
        let is_lopsided = order == 1 && tuner.is_some() && feed.head.is_none();
        let ports = if is_lopsided { vec![Some(0), Some(1)] } else { vec![None] };
        let angle = brief.feed_angle(0);
        list.extend(ports.into_iter().map(|port| (Dimension::FeedAngle(port), angle.clone())));
        if let Some(head) = feed.head {
            let limits = [0.0, longest_head(spec, row.line_width, &feed)];
            list.push((Dimension::FeedHead, Parameter::new("feed head", head, limits, 20.0)));
        }
    }
    // The widest that the through line may be at each puck.
    let mut room = Vec::new();
    for (i, station) in row.stations.iter().enumerate().take(order.div_ceil(2)) {
        let named =
            |name: &str, seed, bounds, unit| Parameter::new(format!("{name} {}", i + 1), seed, bounds, unit);
        list.push((Dimension::Screw(i), brief.screw(i)));
        let (mut inside, mut spare) = (row.spacer.diameter / 2.0 + 2.0 * AIR, 0.0);
        if let Some(size) = station.tuner.filter(|_| tuning.is_some_and(|(_, family)| family != Family::Line))
        {
            // The tuner may grow by a quarter of the margin that parts it from the next track, and the line by as much.
            (inside, spare) = (size.radius + size.width / 2.0 + margin(spec), margin(spec) / 4.0);
        }
        if let Some(line) = &row.line {
            let (offset, widest) =
                (line.passes[i].offset, line.widths.iter().fold(row.line_width, |a, &b| a.max(b)));
            let least = (offset - 0.15 * diameter).max(inside + widest / 2.0).min(offset);
            list.push((
                Dimension::Offset(i),
                named("offset", offset, [least, offset + 0.06 * diameter], 0.1 * diameter),
            ));
            room.push(widest.min(2.0 * (least - inside + spare)));
        }
    }
    for (i, &width) in row.line.iter().flat_map(|line| &line.widths).enumerate().take(order / 2) {
        let most = room[i..].iter().take(2).fold(1.4 * width, |a, &b| a.min(b));
        let bounds = [(0.6 * width).max(spec.fab.min_track.mm()), most];
        let parameter =
            Parameter::new(format!("line width {}-{}", i + 1, i + 2), width, bounds, 0.25 * width);
        list.push((Dimension::SectionWidth(i), parameter.in_steps_of(WIDTH_STEP * row.line_width)));
    }
    Ok(list)
}

pub(super) fn parameters(brief: &Brief) -> Result<Vec<Parameter>> {
    Ok(listed(brief)?.into_iter().map(|(_, parameter)| parameter).collect())
}

/// The row that some values give, as the spec's topology draws it, or else a `usual` one.
pub(super) fn draw(brief: &Brief, usual: &'static dyn Topology, values: &[f64]) -> Result<Plan> {
    let mut row = brief.row.clone();
    for ((dimension, _), &value) in listed(brief)?.into_iter().zip(values) {
        for place in dimension.places(&mut row) {
            *place = value;
        }
    }
    Ok(topology::sketch(&brief.spec, topology::named_or(&brief.spec, usual), &row))
}
