//! Checks a finished layout against the fab's limits. Heights are the topology's to check.

use super::Layout;
use super::geometry::{Nm, Rect, Xy, rounded};
use super::region::{Region, difference};
use super::types::{Copper, Face, Hole, Mount, PartKind};
use crate::topology::plan::GROUND;
use crate::{Error, Result};

/// What rounding to the grid and drawing arcs as polygons may take from a size.
const SLACK: Nm = 600;

pub(super) fn place(at: Xy) -> String {
    format!("({}, {}) mm", rounded(at.x), rounded(at.y))
}

/// Refuses a size that is under a limit of the fab.
fn at_least(size: Nm, limit: Nm, key: &str, what: impl FnOnce() -> String) -> Result<()> {
    if size + SLACK >= limit {
        return Ok(());
    }
    let message =
        format!("{} is {} mm, under the fab's limit of {} mm", what(), rounded(size), rounded(limit));
    Err(Error::infeasible(message)
        .with_hint(format!("lower `{key}`, if the board house allows it"))
        .at_key(key))
}

/// Refuses what no choice of fab would mend.
fn misdrawn(what: String) -> Error {
    Error::infeasible(what)
        .with_hint("give the parts more room: a wider housing, a thinner board or a narrower band")
}

pub(super) fn check(layout: &Layout) -> Result<()> {
    for face in [&layout.top, &layout.bottom] {
        spaces(layout, face)?;
    }
    for piece in layout.top.copper.iter().filter(|piece| layout.cover.cavity.meets(piece.region.bounds())) {
        widths(layout, piece)?;
    }
    holes(layout)?;
    connections(layout)?;
    courtyards(layout)
}

/// The least distance between the boundaries of two regions, and where, if it is under a limit.
pub(super) fn gap(a: &Region, b: &Region, limit: Nm) -> Option<(Nm, Xy)> {
    if !a.bounds().grown(limit).meets(b.bounds()) {
        return None;
    }
    let near = |region: &Region, other: &Region| -> Vec<(Rect, (Xy, Xy))> {
        let reach = other.bounds().grown(limit);
        region
            .sides()
            .map(|side| (Rect::new(side.0, side.1), side))
            .filter(|side| side.0.meets(reach))
            .collect()
    };
    let parts = |p: (Xy, Xy), q: (Xy, Xy)| (p.1 - p.0).cross(q.0 - p.0) * (p.1 - p.0).cross(q.1 - p.0) < 0.0;
    let mut least: Option<(Nm, Xy)> = None;
    let others = near(b, a);
    for (bounds, p) in near(a, b) {
        let reach = bounds.grown(limit);
        for &(_, q) in others.iter().filter(|other| other.0.meets(reach)) {
            let ends =
                [(p.0, q), (p.1, q), (q.0, p), (q.1, p)].map(|(end, side)| (end.distance_to_side(side), end));
            let crossing = (parts(p, q) && parts(q, p)).then_some((0, p.0));
            least = ends.into_iter().chain(crossing).chain(least).min();
        }
    }
    let inside = |a: &Region, b: &Region| a.outline.first().filter(|&&at| b.contains(at)).map(|&at| (0, at));
    inside(a, b).or(inside(b, a)).or(least).filter(|least| least.0 < limit)
}

fn spaces(layout: &Layout, face: &Face) -> Result<()> {
    let (limit, usable) = (layout.rules.space, layout.outline.grown(-layout.rules.edge));
    let bounds: Vec<Rect> = face.copper.iter().map(|piece| piece.region.bounds()).collect();
    for (i, a) in face.copper.iter().enumerate() {
        if !usable.holds(bounds[i]) {
            return Err(misdrawn(format!("the copper of {} reaches the edge of the board", a.net)));
        }
        let neighbours = face.copper.iter().zip(&bounds).take(i);
        for (b, _) in neighbours.filter(|(b, other)| b.net != a.net && other.grown(limit).meets(bounds[i])) {
            match gap(&a.region, &b.region, limit) {
                Some((0, at)) => {
                    return Err(misdrawn(format!("{} touches {} at {}", a.net, b.net, place(at))));
                }
                Some((size, at)) => at_least(size, limit, "fab.min_space", || {
                    format!("the gap between {} and {} at {}", a.net, b.net, place(at))
                })?,
                None => {}
            }
        }
    }
    Ok(())
}

/// Measures a track from the middle of each side, straight across the copper to a side that faces it.
fn widths(layout: &Layout, piece: &Copper) -> Result<()> {
    let limit = layout.rules.track;
    // Outside the cavity the ground is a pour, whose thin corners carry nothing.
    let tracks = |side: &(Xy, Xy)| {
        piece.net != GROUND || layout.cover.cavity.grown(-1).meets(Rect::new(side.0, side.1))
    };
    let sides: Vec<_> =
        piece.region.sides().filter(tracks).map(|(a, b)| (a, b, Rect::new(a, b).grown(limit))).collect();
    for &(a, b, _) in &sides {
        let (middle, along) = (a.midway(b), b - a);
        for &(c, d, _) in sides.iter().filter(|side| side.2.meets(Rect::new(middle, middle))) {
            let faces = along.dot(d - c) < -0.95 * a.distance(b) as f64 * c.distance(d) as f64;
            let opposite = along.dot(c - middle) >= 0.0 && along.dot(d - middle) <= 0.0;
            if faces && opposite && along.cross(c - a) > 0.0 && along.cross(d - a) > 0.0 {
                at_least(middle.distance_to_side((c, d)), limit, "fab.min_track", || {
                    format!("the width of {} at {}", piece.net, place(middle))
                })?;
            }
        }
    }
    Ok(())
}

/// How far inside the copper of a net a point lies.
fn depth(face: &Face, net: &str, at: Xy) -> Nm {
    let own = face.copper.iter().filter(|piece| piece.net == net);
    own.filter(|piece| piece.region.contains(at)).map(|piece| piece.region.depth(at)).max().unwrap_or(0)
}

fn holes(layout: &Layout) -> Result<()> {
    let rules = &layout.rules;
    let mut holes: Vec<&Hole> = layout.holes.iter().collect();
    holes.sort_by_key(|hole| hole.at);
    let reach = holes.iter().map(|hole| hole.drill).max().unwrap_or(0) + rules.hole_gap;
    for (index, hole) in holes.iter().enumerate() {
        at_least(hole.drill, rules.drill, "fab.min_drill", || format!("the hole at {}", place(hole.at)))?;
        for face in [&layout.top, &layout.bottom] {
            at_least(depth(face, GROUND, hole.at) - hole.drill / 2, rules.ring, "fab.min_via_pad", || {
                format!("the copper round the hole at {}", place(hole.at))
            })?;
        }
        for other in holes[index + 1..].iter().take_while(|other| other.at.x - hole.at.x < reach) {
            if other.at.distance(hole.at) - (hole.drill + other.drill) / 2 < rules.hole_gap {
                return Err(misdrawn(format!("two holes at {} are too close to drill", place(hole.at))));
            }
        }
    }
    Ok(())
}

/// Each net is one piece of top copper, each piece of ground has a hole, and each pad lies on its net.
fn connections(layout: &Layout) -> Result<()> {
    for (index, piece) in layout.top.copper.iter().enumerate() {
        let joined = if piece.net == GROUND {
            layout.holes.iter().any(|hole| piece.region.contains(hole.at))
        } else {
            layout.top.copper[..index].iter().all(|other| other.net != piece.net)
        };
        if !joined {
            return Err(misdrawn(format!("{} is broken at {}", piece.net, place(piece.region.heart().0))));
        }
    }
    for (part, pad) in layout.parts.iter().flat_map(|part| part.pads.iter().map(move |pad| (part, pad))) {
        let face = if pad.mount == Mount::Bottom { &layout.bottom } else { &layout.top };
        let own = || face.copper.iter().filter(|piece| piece.net == pad.net);
        let corners = part.pad_outline(pad, -2 * SLACK);
        if !corners.into_iter().all(|corner| own().any(|piece| piece.region.contains(corner))) {
            return Err(misdrawn(format!(
                "pad {} of {} is off the copper of {}",
                pad.number, part.designator, pad.net
            )));
        }
    }
    Ok(())
}

/// No part on the top stands on another, or under the wall.
fn courtyards(layout: &Layout) -> Result<()> {
    let wall = difference(&[layout.cover.outline.into()], &[layout.cover.cavity.into()]);
    let mut taken: Vec<(&str, Region)> = wall.into_iter().map(|wall| ("the wall", wall)).collect();
    taken.extend(layout.cover.partitions.iter().map(|partition| ("a partition", partition.outline.into())));
    for part in layout.parts.iter().filter(|part| part.kind != PartKind::Link) {
        let own = Region::from(part.place_rect(part.courtyard()));
        if let Some((name, _)) = taken.iter().find(|other| gap(&own, &other.1, 1).is_some()) {
            return Err(misdrawn(format!("{} hits {name} at {}", part.designator, place(part.at))));
        }
        taken.push((&part.designator, own));
    }
    Ok(())
}
