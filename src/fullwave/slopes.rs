//! What small changes to a geometry would do, from the field that is already solved.
//!
//! The mesh is carried along with each change, which strains K and M. By reciprocity, the change in any entry of the
//! coupling matrix is that strain between two solved fields.

use faer::{Mat, MatRef};
use num_complex::Complex64;
use rayon::prelude::*;

use super::dense::{combination, eigen};
use super::mirror::Wall;
use super::motion::Rigging;
use super::reduced::{Reduced, branches};
use super::strain;
use super::{ETA, Mode, Solution, wavenumber_at_ghz};
use crate::Result;
use crate::structure::Geometry;

/// A combination of fields that holds less than this share of the strongest one's energy is left out.
const NEGLIGIBLE: f64 = 1e-9;
/// A mode's slope matters less than that of the coupling matrix, so its field is weighted by this.
const MODE_WEIGHT: f64 = 0.1;

/// Where to read a solution.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    /// The solved structure, with any values for its ports and lumped parts.
    pub parts: &'a Geometry,
    pub ghz: &'a [f64],
}

/// What one change adds at one probe, to first order.
#[derive(Debug, Clone)]
pub(crate) struct Slope {
    pub matrices: Vec<Mat<Complex64>>,
    pub modes_ghz: Vec<f64>,
}

/// The solved fields at one probe, each with its wavenumber.
struct Driven {
    reduced: Reduced,
    /// W, for each frequency.
    columns: Vec<(f64, Mat<Complex64>)>,
    modes: Vec<(f64, Mat<Complex64>)>,
}

fn amplitudes(mode: &Mode) -> (f64, Mat<Complex64>) {
    let all = [&mode.field[..], &mode.currents].concat();
    (wavenumber_at_ghz(mode.ghz), Mat::from_fn(all.len(), 1, |i, _| all[i]))
}

/// The combinations of the model's fields that some solutions use, each as large as its share in them.
struct Basis {
    vectors: Mat<f64>,
    /// Gives the coordinates of a solution.
    inverse: Mat<Complex64>,
    walls: Vec<Wall>,
}

impl Basis {
    fn new(walls: &[Wall], driven: &[Driven]) -> Result<Self> {
        let size = walls.len();
        let mut spread = Mat::<f64>::zeros(size, size);
        for each in driven {
            let weight = 1.0 / each.columns.len() as f64;
            let columns = each.columns.iter().map(|(_, columns)| (columns, weight));
            for (columns, weight) in
                columns.chain(each.modes.iter().map(|(_, mode)| (mode, MODE_WEIGHT.powi(2))))
            {
                for field in columns.subrows(0, size).col_iter() {
                    let weight = weight / field.squared_norm_l2().max(1e-300);
                    for (i, j) in (0..size).flat_map(|j| (j..size).map(move |i| (i, j))) {
                        spread[(i, j)] += weight * (field[i] * field[j].conj()).re;
                    }
                }
            }
        }
        let (mut found, mut first) = (Vec::new(), 0);
        for run in walls.chunk_by(|a, b| a == b) {
            let (values, vectors) = eigen(spread.submatrix(first, first, run.len(), run.len()))?;
            for (j, &value) in values.iter().enumerate().filter(|(_, value)| **value > NEGLIGIBLE) {
                let mut vector = vec![0.0; size];
                vector[first..].iter_mut().zip(vectors.col(j).iter()).for_each(|(entry, x)| *entry = *x);
                found.push((run[0], value.sqrt(), vector));
            }
            first += run.len();
        }
        Ok(Self {
            vectors: Mat::from_fn(size, found.len(), |i, j| found[j].2[i] * found[j].1),
            inverse: Mat::from_fn(found.len(), size, |j, i| (found[j].2[i] / found[j].1).into()),
            walls: found.iter().map(|each| each.0).collect(),
        })
    }
}

impl Solution {
    /// The clamped coupling matrix at each frequency.
    pub(crate) fn clamped(&self, probe: Probe) -> Vec<Mat<Complex64>> {
        let reduced = self.reduced.with_parts(probe.parts);
        probe.ghz.par_iter().map(|&ghz| reduced.clamped(ghz).0).collect()
    }

    /// The modes, with other values for the ports and lumped parts.
    pub(crate) fn modes_with(&self, parts: &Geometry) -> Result<Vec<Mode>> {
        if branches(parts) == self.reduced.branches {
            return Ok(self.modes.clone());
        }
        self.reduced.with_parts(parts).modes(self.settings.near, self.settings.span)
    }

    /// For each change and then each probe, what it adds to [`Self::clamped`] and to some of that probe's modes.
    ///
    /// A change is the geometry after it, once for each probe; those may differ only in their lumped values. It must be
    /// small, and keep every solid and gap.
    pub(crate) fn slopes(
        &self,
        probes: &[(Probe, &[Mode])],
        changes: &[Vec<Geometry>],
    ) -> Result<Vec<Vec<Slope>>> {
        let drive = |(probe, modes): &(Probe, &[Mode])| {
            let reduced = self.reduced.with_parts(probe.parts);
            let columns =
                probe.ghz.par_iter().map(|&ghz| (wavenumber_at_ghz(ghz), reduced.clamped(ghz).1)).collect();
            Driven { reduced, columns, modes: modes.iter().map(amplitudes).collect() }
        };
        let driven = probes.iter().map(drive).collect::<Vec<_>>();
        let basis = Basis::new(&self.reduced.walls, &driven)?;
        let rigging = Rigging::new(&self.scene, &self.mesh);
        let motions =
            changes.par_iter().map(|change| rigging.motion(&change[0])).collect::<Result<Vec<_>>>()?;
        let fields = combination(self.fields.as_ref(), basis.vectors.as_ref());
        let strains = strain::forms(self, fields.as_ref(), &basis.walls, &motions)?;

        let size = self.reduced.walls.len();
        let slope = |[stiffness, mass]: &[Mat<f64>; 2], driven: &Driven, changed: &Geometry| {
            let (before, after) = (&driven.reduced.branches, branches(changed));
            // Wᵀ dA W
            let between = |k: f64, columns: MatRef<Complex64>| {
                let (own, s) = (&basis.inverse * columns.subrows(0, size), Complex64::new(0.0, k));
                let strain = Mat::from_fn(own.nrows(), own.nrows(), |i, j| {
                    Complex64::from(stiffness[(i, j)] - k * k * mass[(i, j)])
                });
                let mut sum = own.transpose() * strain * &own;
                for (gap, (a, b)) in before.iter().zip(&after).enumerate().filter(|(_, (a, b))| a != b) {
                    let (change, row) =
                        ((b[0] - a[0]) + s * (b[1] - a[1] + s * (b[2] - a[2])), columns.row(size + gap));
                    sum -= Mat::from_fn(sum.nrows(), sum.ncols(), |i, j| change / ETA * row[i] * row[j]);
                }
                sum
            };
            let shift = |(k, mode): &(f64, Mat<Complex64>)| {
                -(between(*k, mode.as_ref())[(0, 0)] / driven.reduced.inertia(mode.as_ref(), *k)).re
                    / wavenumber_at_ghz(1.0)
            };
            Slope {
                matrices: driven.columns.iter().map(|(k, columns)| -between(*k, columns.as_ref())).collect(),
                modes_ghz: driven.modes.iter().map(shift).collect(),
            }
        };
        let each = |(strain, change): (&[Mat<f64>; 2], &Vec<Geometry>)| {
            driven.iter().zip(change).map(|(driven, changed)| slope(strain, driven, changed)).collect()
        };
        Ok(strains.par_iter().zip(changes).map(each).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fullwave::{Accuracy, Settings, solve};
    use crate::structure::{Footprint, Shape};

    const NUDGE: f64 = 1e-5;

    type Change = fn(&mut Geometry, f64);

    fn solved(geometry: &Geometry, near: f64) -> Solution {
        let settings = Settings { span: 0.1, accuracy: Accuracy::Draft, ..Settings::near(near) };
        solve(geometry, &settings, &|_| ()).unwrap()
    }

    fn changed(geometry: &Geometry, change: Change, by: f64) -> Geometry {
        let mut geometry = geometry.clone();
        change(&mut geometry, by);
        geometry
    }

    /// The lowest mode of a box of a × b has a frequency in proportion to √(1/a² + 1/b²), whatever its height.
    #[test]
    fn a_cavity_has_the_exact_slopes_against_its_walls_and_a_metal_body() {
        let yaml = "housing: {length: 40, width: 35, height: 10}
substrate: {thickness: 2, permittivity: 1}
bodies: [{polygon: [[0, 30], [40, 30], [40, 35], [0, 35]], bottom: 0, top: 10, metal: true}]";
        let geometry = Geometry::from_yaml(yaml.as_bytes()).unwrap();
        let solution = solved(&geometry, 6.2);
        let narrow: Change = |geometry, by| {
            let Footprint::Polygon(corners) = &mut geometry.bodies[0].footprint else { unreachable!() };
            corners[..2].iter_mut().for_each(|corner| corner[1] -= by);
        };
        let fill: Change = |geometry, by| geometry.substrate.permittivity += by;
        let probe = (Probe { parts: &geometry, ghz: &[] }, solution.modes());
        let changes = [narrow, fill].map(|change| vec![changed(&geometry, change, NUDGE)]);
        let slopes = solution.slopes(&[probe], &changes).unwrap();
        let ghz = solution.modes()[0].ghz;
        // The board holds a fifth of the energy.
        for (slope, exact) in slopes.iter().zip([0.64 / 30.0, -0.1]) {
            let found = slope[0].modes_ghz[0] / NUDGE / ghz;
            assert!((found / exact - 1.0).abs() < 2e-3, "{found} against {exact}");
        }
    }

    /// The solved geometry is symmetric, and the changed ones are not, so this also holds half a solution to a whole.
    #[test]
    fn the_coupling_matrix_changes_as_it_does_between_two_solutions() {
        let yaml = "housing: {length: 22, width: 10, height: 6}
substrate: {thickness: 0.5, permittivity: 2.2}
pucks:
- {x: 5.5, y: 5, diameter: 6, height: 2.6, permittivity: 37, spacer: {diameter: 2, height: 0.4, permittivity: 2}}
- {x: 16.5, y: 5, diameter: 6, height: 2.6, permittivity: 37, spacer: {diameter: 2, height: 0.4, permittivity: 2}}
screws: [{x: 5.5, y: 5, diameter: 3, depth: 1}, {x: 16.5, y: 5, diameter: 3, depth: 1}]
copper: [line: {from: [0.2, 2.4], to: [7, 2.4], width: 1.4}, line: {from: [21.8, 2.4], to: [15, 2.4], width: 1.4}]
ports: [line: {from: [0, 2.4], to: [0.2, 2.4], width: 1.4}, line: {from: [22, 2.4], to: [21.8, 2.4], width: 1.4}]";
        let (geometry, ghz) = (Geometry::from_yaml(yaml.as_bytes()).unwrap(), [9.6]);
        let stub: Change = |geometry, by| {
            let Shape::Line { to, .. } = &mut geometry.copper[1] else { unreachable!() };
            to[0] -= by;
        };
        // Each change, its step, and the entry that it is there to set.
        let cases: [(Change, f64, _); 3] = [
            (stub, 0.2, (1, 3)),
            (|geometry, by| geometry.screws[0].depth += by, 0.1, (2, 2)),
            (|geometry, by| geometry.pucks[1].at[0] += by, 0.1, (2, 3)),
        ];
        let (solution, probe) = (solved(&geometry, ghz[0]), Probe { parts: &geometry, ghz: &ghz });
        assert!(solution.scene.mirrored);
        let changes = cases.map(|case| vec![changed(&geometry, case.0, NUDGE)]);
        for (slope, (change, step, entry)) in
            solution.slopes(&[(probe, &[])], &changes).unwrap().iter().zip(cases)
        {
            let [up, down] = [step, -step]
                .map(|by| solved(&changed(&geometry, change, by), ghz[0]).clamped(probe)[0][entry]);
            let (found, difference) = (slope[0].matrices[0][entry] / NUDGE, (up - down) / (2.0 * step));
            assert!((found / difference - 1.0).norm() < 0.1, "{entry:?}: {found} against {difference}");
            let middle = solution.clamped(probe)[0][entry];
            assert!(
                ((up + down) / 2.0 - middle).norm() < 0.2 * (up - down).norm(),
                "{entry:?}: {middle}, {up}, {down}"
            );
        }
    }
}
