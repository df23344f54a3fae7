//! Users' own text, such as the names of files and tracks, in any script.
//!
//! egui joins letters, and sets a stretch in one font from right to left if its script goes that
//! way. But it puts the stretches themselves from left to right, so they are ordered here.

use std::sync::Arc;

use egui::text::{LayoutJob, LayoutSection};
use egui::{Color32, Galley, Painter, TextFormat};
use unicode_bidi::{BidiClass, BidiInfo, Level, bidi_class};

use super::theme;

/// Each turns into its partner in text that runs from right to left.
const MIRRORED: [[char; 2]; 5] = [['(', ')'], ['[', ']'], ['{', '}'], ['<', '>'], ['«', '»']];

/// One line. If it is wider than `max_width`, its middle gives way to an ellipsis, because names
/// tend to differ at their ends.
pub(crate) fn lay_out_name(
    painter: &Painter,
    name: &str,
    size: f32,
    color: Color32,
    max_width: f32,
) -> Arc<Galley> {
    let format = TextFormat::simple(theme::name_font(size), color);
    let letters: Vec<char> =
        name.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
    let mut kept = letters.len();
    loop {
        let (head, tail) = (&letters[..kept - kept / 2], &letters[letters.len() - kept / 2..]);
        let ellipsis = (kept < letters.len()).then_some(&'…');
        let text: String = head.iter().chain(ellipsis).chain(tail).collect();
        let galley = painter.layout_job(job(&text, &format));
        if galley.size().x <= max_width || kept == 0 {
            return galley;
        }
        kept = (kept - 1).min((kept as f32 * max_width / galley.size().x) as usize + 1);
    }
}

fn job(text: &str, format: &TextFormat) -> LayoutJob {
    let mut job = LayoutJob::simple_singleline(String::new(), format.font_id.clone(), format.color);
    for piece in pieces_from_left(text) {
        // `append` would join the pieces again.
        let byte_range = job.text.len().into()..(job.text.len() + piece.len()).into();
        job.sections.push(LayoutSection { leading_space: 0.0, byte_range, format: format.clone() });
        job.text += &piece;
    }
    job
}

/// Pieces that egui sets rightly each by itself. The line as a whole runs from the left, as in a
/// file manager, so an extension stays on the right.
fn pieces_from_left(text: &str) -> Vec<String> {
    // A frame may set dozens of names, and most are like this.
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) && !text.is_empty() {
        return vec![text.to_owned()];
    }
    let info = BidiInfo::new(text, Some(Level::ltr()));
    let mut pieces = Vec::new();
    for paragraph in &info.paragraphs {
        let (levels, runs) = info.visual_runs(paragraph, paragraph.range.clone());
        for run in runs {
            let is_reversed = levels[run.start].is_rtl();
            let mut words = split(&text[run], is_reversed);
            if is_reversed {
                words.reverse();
            }
            pieces.append(&mut words);
        }
    }
    pieces
}

/// Splits off each letter that egui would set in the wrong direction among its neighbours.
fn split(run: &str, is_reversed: bool) -> Vec<String> {
    let stands_alone = |letter: char| match bidi_class(letter) {
        BidiClass::R | BidiClass::AL | BidiClass::NSM | BidiClass::BN => false,
        // Arabic digits belong to the script, but run from the left.
        BidiClass::AN | BidiClass::EN if !letter.is_ascii() => true,
        _ => is_reversed,
    };
    let mut words: Vec<String> = Vec::new();
    let mut is_open = false;
    for letter in run.chars() {
        let pair = MIRRORED.iter().find(|pair| is_reversed && pair.contains(&letter));
        let letter = pair.map_or(letter, |pair| pair[usize::from(pair[0] == letter)]);
        match words.last_mut() {
            Some(word) if is_open && !stands_alone(letter) => word.push(letter),
            _ => words.push(letter.into()),
        }
        is_open = !stands_alone(letter);
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::Image;

    #[test]
    fn pieces_come_in_the_order_in_which_they_are_seen() {
        for (text, expected) in [
            ("take 2 (mix).wav", &["take 2 (mix).wav"][..]),
            ("تسجيل.wav", &["تسجيل", ".wav"]),
            ("אב גד 12.wav", &["12", " ", "גד", " ", "אב", ".wav"]),
            ("a אב (גד) הו", &["a ", "הו", " ", "(", "גד", ")", " ", "אב"]),
            ("صوت ١٢", &["١", "٢", " ", "صوت"]),
        ] {
            assert_eq!(pieces_from_left(text), expected);
        }
    }

    #[test]
    fn an_omega_is_as_wide_as_its_place() {
        Image::draw([8, 8], 1.0, |painter| {
            let galley = lay_out_name(painter, "ω", 40.0, theme::TEXT, 200.0);
            assert!(galley.mesh_bounds.width() > 0.8 * galley.size().x);
        });
    }

    #[test]
    fn a_long_name_loses_its_middle_and_stays_on_one_line() {
        let name = format!("first\n{}last.wav", "x".repeat(200));
        Image::draw([8, 8], 1.0, |painter| {
            let galley = lay_out_name(painter, &name, 13.0, theme::TEXT, 200.0);
            assert!((185.0..=200.0).contains(&galley.size().x) && galley.rows.len() == 1);
            let text = galley.text();
            assert!(
                text.starts_with("first x") && text.contains('…') && text.ends_with("last.wav")
            );
        });
    }
}
