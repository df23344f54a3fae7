//! Which decimal mark a layout file uses.

use anyhow::{Context, Result, ensure};

use crate::files::number::{self, DECIMAL_MARKS, other_mark};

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
        let [with_point, with_comma] = DECIMAL_MARKS.map(|mark| read_with(cell, mark));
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
    DECIMAL_MARKS.into_iter().any(|mark| read_with(cell, mark).is_some())
}

fn read_with(cell: &str, decimal_mark: char) -> Option<f64> {
    let text = cell.to_lowercase();
    number::read_with(text.strip_suffix("hz").unwrap_or(&text).trim_end(), decimal_mark)
}
