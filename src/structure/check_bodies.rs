//! Refuses a body that could not exist, naming it.

use super::check::{Item, MOST_EDGES};
use super::curve::{Curve, Xy, xy};
use super::solid::{Solid, holder};
use super::{Body, Footprint, Geometry, Material, Shape};
use crate::Result;

impl Geometry {
    /// Checks that every value is possible and that the parts fit together.
    pub fn check(&self) -> Result<()> {
        self.check_values()?;
        let edges: usize = self.bodies.iter().map(|body| body.footprint.rim().len()).sum();
        if edges > MOST_EDGES {
            let fault = format!("have {edges} edges, and the limit is {MOST_EDGES}");
            return Item::new("the bodies", "bodies").refuse(fault, "draw round bodies as circles");
        }
        self.bodies.iter().enumerate().try_for_each(|(index, body)| self.check_body(index, body))?;
        let solids = self.solids();
        self.check_parts(&solids)?;
        self.check_tracks(&solids)
    }

    fn check_body(&self, index: usize, body: &Body) -> Result<()> {
        let item = Item::listed("body", "bodies", index);
        let (lid, snap) = (self.housing.height, self.snap());
        item.within("bottom", body.bottom, 0.0..=lid)?;
        if body.top > lid + snap / 10.0 {
            let fault = format!("reaches {} mm high, through the lid at {lid} mm", body.top);
            return item.refuse(fault, "raise the lid, or lower its `top`");
        }
        if body.top.is_nan() || body.top < body.bottom + snap {
            let fault = format!("has its top at {} mm and its bottom at {} mm", body.top, body.bottom);
            return item.refuse(fault, format!("`top` must be at least {snap:.4} mm above `bottom`"));
        }
        if let Material::Dielectric { permittivity, loss_tangent } = body.material {
            item.dielectric(permittivity, loss_tangent)?;
        }
        match &body.footprint {
            Footprint::Polygon(corners) => self.check_shape(&item, &Shape::Polygon(corners.clone())),
            &Footprint::Circle { at, diameter } => {
                let circle = Item::new(&format!("body {}", index + 1), &format!("bodies[{index}].circle"));
                circle.within("diameter", diameter, 10.0 * snap..=1e4)?;
                if self.holds(xy(at), diameter / 2.0) { Ok(()) } else { self.outside(&item) }
            }
        }
    }

    /// No track may run inside metal, and no gap may touch it above or below.
    ///
    /// Any patch that is both track and metal has a corner where outlines end or cross, so only those are searched.
    fn check_tracks(&self, solids: &[Solid]) -> Result<()> {
        let (board, snap) = (self.substrate.thickness, self.snap());
        let near_board = |body: &&Body| body.bottom < board + snap && body.top > board - snap;
        let rims: Vec<Curve> =
            self.bodies.iter().filter(near_board).flat_map(|b| b.footprint.rim()).collect();
        let metal_body =
            |point: Xy, z: f64| holder(solids, point, z).filter(|s| s.fill.is_none())?.item.body();
        let tracks = self.copper.iter().enumerate().map(|(i, shape)| ("copper shape", i, shape));
        let ports = self.ports.iter().enumerate().map(|(i, port)| ("port", i, &port.gap));
        let parts = self.lumped.iter().enumerate().map(|(i, part)| ("lumped part", i, &part.gap));
        for (place, (name, index, shape)) in tracks.chain(ports).chain(parts).enumerate() {
            let (edges, is_gap) = (shape.edges(), place >= self.copper.len());
            let crossings =
                edges.iter().flat_map(|edge| rims.iter().flat_map(|rim| edge.crossings(rim, snap)));
            let corners = edges.iter().chain(&rims).map(|edge| edge.from).chain(crossings);
            let round = |corner: Xy| {
                (0..8).map(move |i| corner + Xy::from_polar(4.0 * snap, 0.4 + 0.785 * f64::from(i)))
            };
            for point in corners.filter(|_| !rims.is_empty()).flat_map(round).filter(|&p| shape.contains(p)) {
                let [below, above] = [board - snap / 2.0, board + snap / 2.0].map(|z| metal_body(point, z));
                if let Some(body) = if is_gap { above.or(below) } else { below.and(above) } {
                    let fault = format!(
                        "is metal, and covers {name} {} at x = {:.2}, y = {:.2}",
                        index + 1,
                        point.re,
                        point.im
                    );
                    let remedy = "move one of them, or raise the body's `bottom` to leave a mouse hole";
                    return Item::listed("body", "bodies", body).refuse(fault, remedy);
                }
            }
        }
        Ok(())
    }
}
