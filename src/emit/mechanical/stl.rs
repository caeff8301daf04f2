//! A solid as binary STL in millimetres, with no gaps between its triangles.

use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::solid::{Edge, Face, Solid, Surface, Vertex};
use crate::emit::{GENERATOR, Job};
use crate::layout::{Nm, Region, Xy, mm, sides};
use crate::{Error, Result};

/// The chords in half a circle. They make a bore 0.03 % smaller at most.
const CHORDS: u32 = 64;

type Triangle = [Vertex; 3];

/// The points of an edge, both ends included. Its two faces get the same ones.
fn points(edge: Edge) -> Vec<Vertex> {
    let (Edge { from, to, bend }, same) = edge.shared();
    let mut points = vec![from];
    if let Some(bend) = bend {
        let spoke = from.0 - bend.centre;
        let count = if to.0 == bend.centre - spoke { CHORDS } else { CHORDS / 2 };
        let turned = |step| spoke.turned(180.0 * f64::from(step) / f64::from(CHORDS));
        points.extend((1..count).map(|step| (bend.centre + turned(step), from.1)));
    }
    points.push(to);
    if !same {
        points.reverse();
    }
    points
}

/// The triangles of a flat face; `None` if its loops cross.
fn flat(face: &Face, normal: [Nm; 3]) -> Option<Vec<Triangle>> {
    // Each view is from outside, so that anticlockwise in it is anticlockwise on the face.
    let view = |&(at, z): &Vertex| match normal {
        [0, 0, up] => Xy::new(up * at.x, at.y),
        [x, y, _] => Xy::new(x * at.y - y * at.x, z),
    };
    let (mut mesh, mut vertices) = (ConstrainedDelaunayTriangulation::<Point2<f64>>::new(), Vec::new());
    let mut boundaries: Vec<Vec<Xy>> = Vec::new();
    for edges in &face.loops {
        let chain: Vec<Vertex> = edges.iter().flat_map(|&edge| points(edge).into_iter().skip(1)).collect();
        let outline: Vec<Xy> = chain.iter().map(view).collect();
        for (from, to) in sides(&outline) {
            let [from, to] = [from, to].map(|at| mesh.insert(Point2::new(at.x as f64, at.y as f64)).ok());
            mesh.can_add_constraint(from?, to?)
                .then(|| from.zip(to).map(|(a, b)| mesh.add_constraint(a, b)))?;
        }
        vertices.extend(chain);
        boundaries.push(outline);
    }
    // The mesh numbers its vertices as they come, unless two are the same.
    (mesh.num_vertices() == vertices.len()).then_some(())?;
    let area = Region { outline: boundaries.remove(0), holes: boundaries };
    let triangles =
        mesh.inner_faces().map(|triangle| triangle.vertices().map(|corner| vertices[corner.fix().index()]));
    let inside = |triangle: &Triangle| {
        let sum = triangle.iter().map(view).fold(Xy::default(), |sum, at| sum + at);
        area.contains(Xy::new(sum.x / 3, sum.y / 3))
    };
    Some(triangles.filter(inside).collect())
}

fn triangles(solid: &Solid) -> Option<Vec<Triangle>> {
    let mut all = Vec::new();
    for face in &solid.0 {
        if let Surface::Plane(normal) = face.surface {
            all.extend(flat(face, normal)?);
            continue;
        }
        let (foot, high) = (face.loops[0][0], face.loops[0][1].to.1);
        for pair in points(foot).windows(2) {
            let above = [(pair[0].0, high), (pair[1].0, high)];
            all.extend([[pair[0], pair[1], above[1]], [pair[0], above[1], above[0]]]);
        }
    }
    Some(all)
}

/// With `overturn`, the solid is rolled over about x so that this height lies on the printer's bed.
pub(super) fn write(job: &Job, solid: &Solid, overturn: Option<Nm>) -> Result<Vec<u8>> {
    let triangles = triangles(solid).ok_or_else(|| {
        Error::infeasible("the jig's bores meet each other or its wall")
            .with_hint("make `housing.width` larger")
            .at_key("housing.width")
    })?;
    let mut bytes = format!("{:80.80}", job.mark().unwrap_or(GENERATOR)).into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for triangle in triangles {
        let [a, b, c] =
            triangle.map(|(at, z)| overturn.map_or([at.x, at.y, z], |top| [at.x, -at.y, top - z]).map(mm));
        let cross = |i: usize, j: usize| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]);
        let normal = [cross(1, 2), cross(2, 0), cross(0, 1)];
        let size = normal.iter().map(|part| part * part).sum::<f64>().sqrt();
        let numbers = [normal.map(|part| part / size), a, b, c].into_iter().flatten();
        bytes.extend(numbers.flat_map(|number| (number as f32).to_le_bytes()).chain([0; 2]));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn the_mesh_holds_the_solids_volume() {
        let mesh = triangles(&super::super::solid::tests::shell().solid()).unwrap();
        let prism = |[a, b, c]: &Triangle| (b.0 - a.0).cross(c.0 - a.0) / 2e12 * mm(a.1 + b.1 + c.1) / 3.0;
        let cavity = (200.0 - (4.0 - PI) * 4.0) * 7.0;
        let exact = 6000.0 - cavity - 10.0 - 10.0 - PI * (7.0 + 3.0 - 1.0);
        assert!((mesh.iter().map(prism).sum::<f64>() - exact).abs() < 0.06);
    }
}
