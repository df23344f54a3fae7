//! Custom layouts, from CSV as people and spreadsheets really save it.
//!
//! A file gives the same bands as a clean one, or an error that names the line. Nothing that could
//! mean two things is guessed.

mod number;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use csv::{ReaderBuilder, StringRecord};

use crate::files::input;
use crate::transform::Band;
use number::Notation;

/// Room for the largest number of bins, at over 300 bytes a row.
const MAX_FILE_BYTES: u64 = 64 << 20;
const DELIMITERS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];

/// Names are compared by their letters alone, in lower case, and may end in `hz`.
const FREQUENCY_NAMES: [&str; 7] =
    ["frequency", "freq", "f", "centre", "center", "centrefrequency", "centerfrequency"];
const BANDWIDTH_NAMES: [&str; 3] = ["bandwidth", "bw", "width"];
const EXPECTED_HEADER: &str = "the columns must be named frequency_hz,bandwidth_hz";

pub(crate) fn read(path: &Path) -> Result<Vec<Band>> {
    let read = || {
        let mut bytes = Vec::new();
        input::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, "it is over {} MiB", MAX_FILE_BYTES >> 20);
        parse(&bytes)
    };
    read().with_context(|| format!("cannot read the layout {}", input::name(path)))
}

fn parse(bytes: &[u8]) -> Result<Vec<Band>> {
    let text = decode(bytes)?.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<&str> =
        text.lines().map(|line| line.trim_matches(['\u{feff}', '\x1a'])).collect();
    let shape = Shape::find(&lines)?;
    let rows = shape.rows(&lines)?;
    ensure!(!rows.is_empty(), "it lists no bands");

    let cells = rows.iter().flat_map(|row| [&row.frequency, &row.bandwidth]);
    let notation = Notation::infer(cells.map(String::as_str), shape.delimiter);
    let band = |row: &Row| {
        let frequency_hz = notation.read(&row.frequency).context("the frequency")?;
        let bandwidth_hz = notation.read(&row.bandwidth).context("the bandwidth")?;
        ensure!(frequency_hz >= 0.0, "the frequency {} is negative", row.frequency);
        ensure!(bandwidth_hz > 0.0, "the bandwidth must be above 0, not {}", row.bandwidth);
        Ok(Band { frequency_hz, bandwidth_hz })
    };
    rows.iter().map(|row| band(row).with_context(|| format!("line {}", row.line))).collect()
}

/// UTF-8, UTF-16 or UTF-32. Anything else is taken as Latin-1: code pages agree on digits, and
/// only titles and notes use the rest.
fn decode(bytes: &[u8]) -> Result<String> {
    ensure!(
        !bytes.starts_with(b"PK\x03\x04") && !bytes.starts_with(b"\xd0\xcf\x11\xe0"),
        "it is a workbook; save it as CSV"
    );
    let wide = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let widest = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&bytes| unit(bytes));
        units.map(|unit| char::from_u32(unit).unwrap_or('?')).collect()
    };
    let text: String = match bytes {
        [0xff, 0xfe, 0, 0, ..] => widest(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => widest(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8(bytes.to_vec())
            .unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect()),
    };
    ensure!(!text.trim_end_matches('\0').contains('\0'), "it is not a text file");
    Ok(text.trim_end_matches('\0').to_owned())
}

/// The two cells of a row that matter.
struct Row {
    line: usize,
    frequency: String,
    bandwidth: String,
}

/// Where a file keeps its table.
struct Shape {
    delimiter: u8,
    /// The index of the first line that may hold a band.
    start: usize,
    /// The cells of the header, or 2 without one.
    columns: usize,
    frequency_column: usize,
    bandwidth_column: usize,
}

impl Shape {
    /// The table starts at the header. Without one it starts at the first pair of numbers, and
    /// only titles may come before: any other row could be a misspelled header or a mistyped band.
    fn find(lines: &[&str]) -> Result<Self> {
        let mut doubtful_line = None;
        for (index, line) in lines.iter().enumerate() {
            let splits = DELIMITERS.map(|delimiter| (delimiter, split(line, delimiter)));
            let header = |(delimiter, cells): &(u8, Vec<String>)| {
                Self::from_header(*delimiter, cells, index + 1)
            };
            if let Some(shape) = splits.iter().find_map(header) {
                return shape.with_context(|| format!("line {}", index + 1));
            }
            let is_pair =
                |cells: &[String]| cells.len() == 2 && cells.iter().all(|c| number::is_one(c));
            if let Some(&(delimiter, _)) = splits.iter().find(|(_, cells)| is_pair(cells)) {
                if let Some(doubtful) = doubtful_line {
                    bail!(not_a_header(lines, doubtful));
                }
                let (frequency_column, bandwidth_column) = (0, 1);
                let (start, columns) = (index, 2);
                return Ok(Self { delimiter, start, columns, frequency_column, bandwidth_column });
            }
            let is_title = !line.trim_start().starts_with(|symbol: char| symbol.is_ascii_digit())
                && splits.iter().all(|(delimiter, cells)| *delimiter == b' ' || cells.len() < 2);
            if !is_title && !is_comment(line) {
                doubtful_line.get_or_insert(index);
            }
        }
        match doubtful_line {
            Some(index) => bail!(not_a_header(lines, index)),
            None => bail!("it lists no bands; {EXPECTED_HEADER}"),
        }
    }

    fn from_header(delimiter: u8, cells: &[String], start: usize) -> Option<Result<Self>> {
        let named = |names: &[&str]| -> Vec<usize> {
            (0..cells.len()).filter(|&column| is_named(&cells[column], names)).collect()
        };
        // Split at spaces, a title that mentions both words would pass for a header.
        let is_prose =
            delimiter == b' ' && !cells.iter().all(|cell| cell.contains('_')) && cells.len() > 2;
        let columns = cells.len();
        match (&named(&FREQUENCY_NAMES)[..], &named(&BANDWIDTH_NAMES)[..]) {
            ([], _) | (_, []) => None,
            _ if is_prose => None,
            (&[frequency_column], &[bandwidth_column]) => {
                Some(Ok(Self { delimiter, start, columns, frequency_column, bandwidth_column }))
            }
            _ => Some(Err(anyhow!("two columns have the same name"))),
        }
    }

    fn rows(&self, lines: &[&str]) -> Result<Vec<Row>> {
        let (mut rows, mut index) = (Vec::new(), self.start);
        while index < lines.len() {
            let line = index + 1;
            let length = record_lines(&lines[index..], self.delimiter)
                .with_context(|| format!("line {line}: a quotation mark is never closed"))?;
            let record = lines[index..index + length].join("\n");
            index += length;

            let cells = split(&record, self.delimiter);
            let cell = |column: usize| cells.get(column).cloned().unwrap_or_default();
            let (frequency, bandwidth) = (cell(self.frequency_column), cell(self.bandwidth_column));
            let is_header =
                is_named(&frequency, &FREQUENCY_NAMES) && is_named(&bandwidth, &BANDWIDTH_NAMES);
            let is_units = [&frequency, &bandwidth].iter().all(|cell| letters(cell) == "hz");
            if cells.is_empty() || is_comment(&record) || is_header || is_units {
                continue;
            }
            ensure!(
                cells.len() <= self.columns,
                "line {line}: it has {} cells, but the table has {} columns; \
                 with decimal commas, separate the cells with semicolons",
                cells.len(),
                self.columns
            );
            rows.push(Row { line, frequency, bandwidth });
        }
        Ok(rows)
    }
}

fn not_a_header(lines: &[&str], index: usize) -> String {
    let line: String = lines[index].trim().chars().take(60).collect();
    format!("line {}: {line:?} is neither a band nor a known header; {EXPECTED_HEADER}", index + 1)
}

/// A row that starts with a spreadsheet's error, such as `#N/A`, is a lost band and no comment.
fn is_comment(line: &str) -> bool {
    line.trim().strip_prefix('#').is_some_and(|rest| {
        rest.is_empty()
            || rest
                .starts_with(|next: char| next == ' ' || next.is_lowercase() || next.is_numeric())
    })
}

fn is_named(cell: &str, names: &[&str]) -> bool {
    let letters = letters(cell);
    names.contains(&letters.strip_suffix("hz").unwrap_or(&letters))
}

fn letters(cell: &str) -> String {
    cell.to_lowercase().replace(|symbol: char| !symbol.is_alphanumeric(), "")
}

/// How many lines the first record takes: a quoted cell may hold line breaks.
fn record_lines(lines: &[&str], delimiter: u8) -> Option<usize> {
    let mut is_quoted = false;
    let last = lines.iter().position(|line| {
        // A quote opens at the start of a cell, or as the second half of a doubled quote.
        let mut may_open = true;
        for byte in line.bytes() {
            let toggles = byte == b'"' && (is_quoted || may_open);
            is_quoted ^= toggles;
            may_open = toggles || byte == delimiter;
        }
        !is_quoted
    });
    last.map(|last| last + 1)
}

/// The trimmed cells of one record, without the empty ones at its end.
fn split(record: &str, delimiter: u8) -> Vec<String> {
    let mut cells: Vec<String> = if record.contains('"') {
        let mut quoted = StringRecord::new();
        let mut reader = ReaderBuilder::new()
            .has_headers(false)
            .delimiter(delimiter)
            .from_reader(record.as_bytes());
        // Reading valid UTF-8 from memory cannot fail.
        let _ = reader.read_record(&mut quoted);
        quoted.iter().map(trim).collect()
    } else {
        record.split(char::from(delimiter)).map(trim).collect()
    };
    if delimiter == b' ' {
        cells.retain(|cell| !cell.is_empty() && cell != "#");
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn trim(cell: &str) -> String {
    let is_padding =
        |symbol: char| symbol.is_whitespace() || "\"'\u{200b}\u{feff}".contains(symbol);
    cell.trim_matches(is_padding).to_owned()
}
