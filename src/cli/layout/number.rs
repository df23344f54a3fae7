//! Numbers with decimal points or decimal commas, and with or without marks between thousands.

use anyhow::{Context, Result, ensure};

const MARKS: [char; 2] = ['.', ','];
/// These only ever stand between thousands.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// How one file writes its numbers.
pub(super) struct Notation {
    /// `None` if the file does not show it, or shows both.
    decimal_mark: Option<char>,
}

impl Notation {
    /// `1,000` is a thousand or one. The file's other numbers decide; failing them, its delimiter.
    pub(super) fn infer<'a>(cells: impl Iterator<Item = &'a str> + Clone, delimiter: u8) -> Self {
        let proves = |mark: char| {
            cells.clone().any(|cell| {
                read_with(cell, mark).is_some() && read_with(cell, other_mark(mark)).is_none()
            })
        };
        let uses = |mark: char| cells.clone().any(|cell| cell.contains(mark));
        let decimal_mark = match (proves('.'), proves(',')) {
            (true, false) => Some('.'),
            (false, true) => Some(','),
            (false, false) if delimiter == b';' && !uses('.') => Some(','),
            (false, false) if delimiter != b';' && !uses(',') => Some('.'),
            _ => None,
        };
        Self { decimal_mark }
    }

    pub(super) fn read(&self, cell: &str) -> Result<f64> {
        ensure!(!cell.is_empty(), "it is missing");
        let [with_point, with_comma] = MARKS.map(|mark| read_with(cell, mark));
        if let (Some(point), Some(comma)) = (with_point, with_comma)
            && point != comma
        {
            let mark = self.decimal_mark.with_context(|| {
                format!("{cell:?} could be {point} or {comma}; write one of these")
            })?;
            return Ok(if mark == '.' { point } else { comma });
        }
        with_point.or(with_comma).with_context(|| format!("{cell:?} is not a number of Hz"))
    }
}

/// Whether `cell` is a number in some notation.
pub(super) fn is_one(cell: &str) -> bool {
    MARKS.into_iter().any(|mark| read_with(cell, mark).is_some())
}

fn other_mark(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

fn read_with(cell: &str, decimal_mark: char) -> Option<f64> {
    let text = cell.to_lowercase().replace('−', "-");
    let text = text.strip_suffix("hz").unwrap_or(&text).trim_end();
    let (whole, fraction) = text.split_at(text.find([decimal_mark, 'e']).unwrap_or(text.len()));

    let is_grouper = |symbol| symbol == other_mark(decimal_mark) || GROUPERS.contains(&symbol);
    let groups: Vec<&str> = whole.split(is_grouper).collect();
    let first = groups[0].trim_start_matches(['+', '-']);
    let is_in_thousands = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    if groups.len() > 1 && !is_in_thousands || fraction.contains(is_grouper) {
        return None;
    }
    let plain = groups.concat() + &fraction.replace(',', ".");
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}
