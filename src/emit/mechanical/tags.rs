//! Finds room for the tags of the holes in the lid, which may be crowded.

use crate::emit::canvas::{At, length};

/// A tag needs no more room than this round it, in millimetres on the sheet.
const AMPLE: f64 = 0.3;
/// The height of a capital, over the size of its text.
const CAPITAL: f64 = 0.75;

/// The cavity as it is drawn, with all that a tag must keep off.
pub(super) struct Crowd {
    /// Its top left and bottom right.
    pub cavity: [At; 2],
    /// Each hole's axis and radius.
    pub holes: Vec<(At, f64)>,
    /// The corners of each tag so far.
    pub tags: Vec<[At; 2]>,
}

/// How far apart two boxes are; less than zero if they overlap.
fn apart(a: [At; 2], b: [At; 2]) -> f64 {
    let [x, y] = [0, 1].map(|axis| (a[0][axis] - b[1][axis]).max(b[0][axis] - a[1][axis]));
    if x > 0.0 && y > 0.0 { x.hypot(y) } else { x.max(y) }
}

impl Crowd {
    fn room(&self, tag: [At; 2]) -> f64 {
        let [low, high] = self.cavity;
        let walls = [tag[0][0] - low[0], tag[0][1] - low[1], high[0] - tag[1][0], high[1] - tag[1][1]];
        let holes = self.holes.iter().map(|&(at, radius)| apart(tag, [at; 2]) - radius);
        holes.chain(walls).chain(self.tags.iter().map(|&other| apart(tag, other))).fold(AMPLE, f64::min)
    }

    /// The start of the baseline of a hole's tag: the first place round it that has room, or else that with the most.
    pub fn place(&mut self, words: &str, size: f64, ([x, y], radius): (At, f64)) -> At {
        let (half, away) = ([length(words, size) / 2.0, CAPITAL * size / 2.0], radius + 1.0);
        let corner = 0.75 * radius + 0.6;
        let toward = |[right, down]: At| {
            let gap = if right * down == 0.0 { away } else { corner };
            let middle = [x + right * (gap + half[0]), y + down * (gap + half[1])];
            [-1.0, 1.0].map(|side| [0, 1].map(|axis| middle[axis] + side * half[axis]))
        };
        let ways = [[1.0, -1.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [-1.0, 0.0], [-1.0, 1.0], [-1.0, -1.0]];
        let roomier =
            |best: [At; 2], next: [At; 2]| if self.room(next) > self.room(best) { next } else { best };
        let tag = ways.map(toward).into_iter().fold(toward(ways[0]), roomier);
        self.tags.push(tag);
        [tag[0][0], tag[1][1]]
    }
}
