//! Numbers as people write them: with a decimal point or comma, and marks between thousands.

#[cfg(feature = "plugin")]
use std::ops::RangeInclusive;

pub(crate) const DECIMAL_MARKS: [char; 2] = ['.', ','];
/// These only ever stand between thousands.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

pub(crate) fn other_mark(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// `None` unless `text` is a finite number with that decimal mark. It has no unit.
pub(crate) fn read_with(text: &str, decimal_mark: char) -> Option<f64> {
    let text = text.to_lowercase().replace('−', "-");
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

/// A number that was typed into a control, times the `factor` of its unit. `1,000` is a thousand or
/// one: the reading that lies nearer to `range` counts, and if both lie in it, the English one.
#[cfg(feature = "plugin")]
pub(crate) fn read_typed(text: &str, factor: f64, range: RangeInclusive<f64>) -> Option<f64> {
    let readings =
        DECIMAL_MARKS.into_iter().filter_map(|mark| Some(read_with(text, mark)? * factor));
    let excess = |value: &f64| {
        let nearest = value.clamp(*range.start(), *range.end());
        (value - nearest).abs() / value.abs().max(nearest.abs()).max(f64::MIN_POSITIVE)
    };
    readings.min_by(|a, b| excess(a).total_cmp(&excess(b)))
}
