//! One array in numpy's `.npy` format: a header that is a Python dictionary, then the elements.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use crate::transform::Complex32;

const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER_BYTES: usize = 1 << 16;
const MAX_ELEMENT_BYTES: usize = 1 << 10;

/// The header of a row-major array. `descr` is numpy's name for the type, such as `<f4`.
pub(super) fn header(descr: &str, shape: &[u64]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let fields = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    // Spaces and a newline bring the elements to a multiple of 64 bytes.
    let width = (fields.len() + 11).next_multiple_of(64) - 11;
    let text = format!("{fields:width$}\n");
    [MAGIC, &[1, 0], &(text.len() as u16).to_le_bytes(), text.as_bytes()].concat()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Signed,
    Unsigned,
    Float,
    Complex,
    /// UTF-32, or bytes, padded with zeros.
    Text {
        unit_bytes: usize,
    },
}

/// An array whose header has been read.
pub(super) struct Array<R> {
    pub(super) shape: Vec<usize>,
    pub(super) is_column_major: bool,
    kind: Kind,
    element_bytes: usize,
    is_big_endian: bool,
    source: R,
}

impl<R: Read> Array<R> {
    pub(super) fn open(mut source: R) -> Result<Self> {
        let mut start = [0; 8];
        source.read_exact(&mut start)?;
        ensure!(start.starts_with(MAGIC), "it is not a numpy array");
        let mut length = [0; 4];
        source.read_exact(&mut length[..if start[6] == 1 { 2 } else { 4 }])?;
        let mut text = vec![0; (u32::from_le_bytes(length) as usize).min(MAX_HEADER_BYTES)];
        source.read_exact(&mut text)?;

        let text = String::from_utf8_lossy(&text).replace('"', "'").replace(' ', "");
        let between = |start: &str, end: char| {
            let value = text.split_once(start).and_then(|(_, rest)| rest.split_once(end));
            value.map(|(value, _)| value).context("its header is damaged, or its type is a record")
        };
        let descr = between("'descr':'", '\'')?;
        let (kind, element_bytes) = element_type(descr)
            .with_context(|| format!("its type {descr:?} is not a plain number or text"))?;
        let lengths = between("'shape':(", ')')?.split_terminator(',');
        let shape =
            lengths.map(str::parse).collect::<Result<_, _>>().context("its shape is damaged")?;
        let is_column_major = between("'fortran_order':", 'e')? == "Tru";
        let is_big_endian = descr.starts_with('>');
        Ok(Self { shape, is_column_major, kind, element_bytes, is_big_endian, source })
    }

    pub(super) fn reals(self) -> Result<Vec<f64>> {
        let Self { kind, is_big_endian, .. } = self;
        ensure!(!matches!(kind, Kind::Complex | Kind::Text { .. }), "it must hold real numbers");
        self.elements(|bytes| real(kind, is_big_endian, bytes))
    }

    /// Real numbers are refused: they are what is left once an edit has dropped the phases.
    pub(super) fn complexes(self) -> Result<Vec<Complex32>> {
        ensure!(self.kind == Kind::Complex, "it must be complex64 or complex128, with its phases");
        let is_big_endian = self.is_big_endian;
        let part = |bytes: &[u8]| real(Kind::Float, is_big_endian, bytes) as f32;
        self.elements(|bytes| {
            let (re, im) = bytes.split_at(bytes.len() / 2);
            Complex32::new(part(re), part(im))
        })
    }

    pub(super) fn texts(self) -> Result<Vec<String>> {
        let Self { kind: Kind::Text { unit_bytes }, is_big_endian, .. } = self else {
            bail!("it must hold text");
        };
        self.elements(|bytes| {
            let units = bytes.chunks(unit_bytes).map(|unit| word(is_big_endian, unit) as u32);
            units.take_while(|&unit| unit != 0).filter_map(char::from_u32).collect()
        })
    }

    /// Memory grows with the bytes that arrive, whatever the shape claims.
    fn elements<T>(mut self, decode: impl Fn(&[u8]) -> T) -> Result<Vec<T>> {
        let count = self.shape.iter().try_fold(1_usize, |count, &length| count.checked_mul(length));
        let count = count.context("its shape is damaged")?;
        let (mut elements, mut bytes) = (Vec::new(), Vec::new());
        while elements.len() < count {
            let batch = (count - elements.len()).min(8192);
            bytes.resize(batch * self.element_bytes, 0);
            self.source.read_exact(&mut bytes).context("it is damaged or cut short")?;
            if elements.capacity() < elements.len() + batch {
                let growth = elements.len().clamp(batch, count - elements.len());
                elements.try_reserve_exact(growth).context("it does not fit in memory")?;
            }
            elements.extend(bytes.chunks_exact(self.element_bytes).map(&decode));
        }
        // Reading past the end is also what makes the zip reader compare checksums.
        let surplus = self.source.read(&mut [0]).context("it is damaged")?;
        ensure!(surplus == 0, "it holds more than its shape says");
        Ok(elements)
    }
}

fn element_type(descr: &str) -> Option<(Kind, usize)> {
    let (letter, size) = descr.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
    let size = size.parse().ok().filter(|size| (1..=MAX_ELEMENT_BYTES).contains(size))?;
    Some(match (letter, size) {
        ("i", 1 | 2 | 4 | 8) => (Kind::Signed, size),
        ("u", 1 | 2 | 4 | 8) => (Kind::Unsigned, size),
        ("f", 4 | 8) => (Kind::Float, size),
        ("c", 8 | 16) => (Kind::Complex, size),
        ("U", _) => (Kind::Text { unit_bytes: 4 }, 4 * size),
        ("S", _) => (Kind::Text { unit_bytes: 1 }, size),
        _ => return None,
    })
}

fn word(is_big_endian: bool, bytes: &[u8]) -> u64 {
    let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

fn real(kind: Kind, is_big_endian: bool, bytes: &[u8]) -> f64 {
    let (word, spare_bits) = (word(is_big_endian, bytes), 64 - 8 * bytes.len());
    match kind {
        Kind::Signed => ((word << spare_bits) as i64 >> spare_bits) as f64,
        Kind::Unsigned => word as f64,
        _ if bytes.len() == 4 => f32::from_bits(word as u32).into(),
        _ => f64::from_bits(word),
    }
}
