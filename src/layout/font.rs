//! A stroke font for the silkscreen, covering printable ASCII.
//!
//! A glyph is some strokes parted by spaces, and a stroke is a chain of points, each two digits: x, then y.
//!
//! ```text
//!   9  top of a capital
//!   7  top of an x
//!   2  baseline
//!   0  foot of a descender
//! ```

use super::geometry::{Nm, Xy};
use super::types::Label;

const BASELINE: Nm = 2;
const CAPITAL: Nm = 7;

/// From `!` to `~`.
#[rustfmt::skip]
const GLYPHS: [&str; 94] = [
    "0905 0202", "0907 2927", "0319 2339 0545 0747", "481807163645443303 2922", "0249 0919180809 3343423233",
    "4217182938370403122244", "0907", "29070321", "09272301", "2824 0745 0547", "2723 0545", "131201", "0535",
    "0202", "0249",
    "120308193948433212 1437", "082922 0242", "08193948460242", "08193948473626 364543321203", "32390444",
    "490906364543321203", "39290703123243453606", "094912", "16070819394847361605031232434536",
    "12224448391908061545",
    "0606 0202", "1616 131201", "470543", "0646 0444", "074503", "08193948472524 2222",
    "46262444 4744546567581807031252",
    "022942 1434", "02093948473606 3645433202", "4839190803123243", "02092947442202", "49090242 0636",
    "490902 0636", "48391908031232434525", "0209 4249 0646", "0222 0929 1219", "4943321203", "0209 4905 1642",
    "090242", "0209356962", "02094249", "120308193948433212", "02093948463505", "120308193948433212 2441",
    "02093948463505 2542", "483919080716364543321203", "0949 2922", "090312324349", "092249", "0912365269",
    "0249 0942", "092549 2522", "09490242",
    "29090121", "0942", "09292101", "072947", "0141", "0918",
    "17374642 451504031242", "09023243463707", "471706031242", "49421203061747", "054546371706031242",
    "39291812 0737", "47413010 471706041343", "0902 07374642", "0702 0909", "171100 1919", "0902 4704 1542",
    "090312", "0207576662 3732", "0207374642", "120306173746433212", "00073746433202", "40471706031242",
    "0207 052737", "471706153544433202", "19132232 0737", "0703124247", "072247", "0712355267", "0247 0742",
    "0722 47221000", "07470242",
    "392918160514122131", "0901", "091928263524221101", "05163445",
];

fn glyph(letter: char) -> impl Iterator<Item = impl Iterator<Item = Xy>> {
    let strokes = (letter as usize).checked_sub('!' as usize).and_then(|index| GLYPHS.get(index));
    let point = |pair: &[u8]| Xy::new(Nm::from(pair[0] - b'0'), Nm::from(pair[1] - b'0'));
    strokes
        .into_iter()
        .flat_map(|text| text.split(' '))
        .map(move |stroke| stroke.as_bytes().chunks_exact(2).map(point))
}

impl Label {
    /// The middle lines of its strokes, on the board. They lie within [`Label::bounds`].
    pub fn strokes(&self) -> Vec<Vec<Xy>> {
        let (unit, mut pen) = (self.height / CAPITAL, 0);
        let gap = 3 * unit / 2 + Self::STROKE;
        let mut strokes: Vec<Vec<Xy>> = Vec::new();
        for letter in self.text.chars() {
            let place = |at: Xy| Xy::new(pen + at.x * unit, (at.y - BASELINE) * unit);
            strokes.extend(glyph(letter).map(|stroke| stroke.map(place).collect()));
            pen += glyph(letter).flatten().map(|at| at.x).max().unwrap_or(2) * unit + gap;
        }
        let start = self.at - Xy::new((pen - gap) / 2, self.height / 2);
        strokes.iter_mut().flatten().for_each(|at| *at = *at + start);
        strokes
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::super::geometry::{Rect, nm};
    use super::*;

    #[test]
    fn every_stroke_has_two_points_or_more_and_no_two_letters_are_alike() {
        for stroke in GLYPHS.iter().flat_map(|glyph| glyph.split(' ')) {
            assert!(stroke.len() >= 4 && stroke.len() % 2 == 0, "{stroke}");
        }
        assert_eq!(GLYPHS.iter().collect::<HashSet<_>>().len(), GLYPHS.len());
    }

    #[test]
    fn any_text_stays_in_the_room_that_its_label_is_given() {
        for letter in '!'..='~' {
            let label = Label::new(letter.to_string().repeat(30), Xy::default(), nm(0.8));
            let drawn = Rect::around(&label.strokes().concat());
            assert!(label.bounds().grown(Label::STROKE / 2).holds(drawn), "{letter}");
        }
    }
}
