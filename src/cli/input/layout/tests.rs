use proptest::prelude::*;

use super::*;
use crate::testing::seeded_cases;

fn pairs(bytes: impl AsRef<[u8]>) -> Result<Vec<(f64, f64)>> {
    Ok(parse(bytes.as_ref())?.iter().map(|band| (band.frequency_hz, band.bandwidth_hz)).collect())
}

#[test]
fn untidy_files_give_the_bands_of_a_clean_one() {
    for text in [
        "frequency_hz,bandwidth_hz\n27.5,3\n1000,62.25\n",
        "\u{feff}FREQUENCY_HZ;Bandwidth_Hz\r\n27,5;3\r\n1.000;62,25\r\n",
        "My layout, third try\n\n,,\nBandwidth (Hz), Frequency (Hz),\n3, 27.5,\n,,\n62.25, 1e3,",
        "sep=;\nfrequency_hz;bandwidth_hz\r[Hz];[Hz]\r27,5 Hz;3 Hz\r1\u{a0}000;62,25\r",
        "bin,frequency_hz,bandwidth_hz,note\n0,27.5,3,\"low,\nA\"\n1,\"1,000\",62.25,12\" cone\n",
        "\"frequency_hz\",\"bandwidth_hz\"\n\"27,5\",\"3\"\n\"1000\",\"62,25\"\n",
        "# frequency_hz bandwidth_hz\n2.75e+01  3.0e+00\n# treble\n1.0e+03 6.225e+01\n",
        "Bands by frequency and bandwidth\n27.5\t3\n1000\t62.25\n",
        "frequency_hz,bandwidth_hz\n27.5,3\nfrequency_hz,bandwidth_hz\n1000.000,62.250\n\x1a",
    ] {
        assert_eq!(pairs(text).unwrap(), [(27.5, 3.0), (1000.0, 62.25)], "{text}");
    }
    assert_eq!(
        pairs(b"Ma\xdfe\nfrequency_hz;bandwidth_hz\n27,500;3,125").unwrap(),
        [(27.5, 3.125)]
    );
}

#[test]
fn a_fault_is_named_with_its_line() {
    const HEADER: &str = "frequency_hz,bandwidth_hz\n";
    for (header, rest, expected) in [
        (HEADER, "\n100,10\n2OO,10", "line 4: the frequency: \"2OO\" is not a number"),
        (HEADER, "100", "line 2: the bandwidth: it is missing"),
        (HEADER, "100,0", "line 2: the bandwidth must be above 0"),
        (HEADER, "-100,5", "line 2: the frequency -100 is negative"),
        (HEADER, "nan,5", "line 2: the frequency: \"nan\" is not a number"),
        (HEADER, "#N/A,5\n100,5", "line 2: the frequency: \"#N/A\" is not a number"),
        (HEADER, "27,5,3,5", "line 2: it has 4 cells"),
        (HEADER, "\"1,000\",5", "line 2: the frequency: \"1,000\" could be 1000 or 1"),
        (HEADER, "\"100,5\n200,5", "line 2: a quotation mark is never closed"),
        (HEADER, "", "it lists no bands"),
        ("frequency_hz;bandwidth_hz\n", "1.000;5", "line 2: the frequency: \"1.000\" could be"),
        ("frequency_khz,bandwidth_khz\n", "1,0.1", "line 1: \"frequency_khz,bandwidth_khz\" is"),
        ("", "1OO,10\n200,10", "line 1: \"1OO,10\" is neither"),
        ("", "PK\x03\x04", "it is a workbook"),
    ] {
        let message = format!("{:#}", pairs([header, rest].concat()).unwrap_err());
        assert!(message.starts_with(expected), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded_cases(512))]

    #[test]
    fn bands_survive_any_way_of_saving(
        bands in prop::collection::vec((0.0..2e4_f64, 0.01..1e3_f64), 1..6),
        (delimiter, mark) in prop::sample::select(&[(",", "."), (";", ","), (";", "."), ("\t", ",")]),
        newline in prop::sample::select(&["\n", "\r\n", "\r", "\n\n"]),
        title in prop::sample::select(&["", "Tuning für Orgel, 2\n"]),
        byte_order_mark in prop::sample::select(&["", "\u{feff}"]),
        encoding in 0..3,
    ) {
        let rows: String = bands.iter().map(|(hz, width)| format!("{hz}|{width}\n")).collect();
        let text = format!("{byte_order_mark}{title}Frequency_Hz|bandwidth_hz\n{rows}");
        let text = text.replace('.', mark).replace('|', delimiter).replace('\n', newline);
        let bytes = match encoding {
            0 => text.into_bytes(),
            1 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        };
        prop_assert_eq!(pairs(bytes).unwrap(), bands);
    }

    #[test]
    fn any_text_gives_usable_bands_or_one_line(
        text in "(freq[,;]bw\n)?([0-9]{1,4}|[-,;.e \"#\n\té−]){0,14}"
    ) {
        match pairs(text) {
            Ok(bands) => prop_assert!(
                bands.iter().all(|&(hz, width)| hz >= 0.0 && width > 0.0 && (hz + width).is_finite())
            ),
            Err(error) => prop_assert_eq!(format!("{error:#}").lines().count(), 1),
        }
    }
}
