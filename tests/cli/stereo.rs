//! `--channel stereo`, `--values pan` and `--values correlation`.

use crate::support::{Folder, Table, sine};

const RATE: u32 = 16_000;
const FLAGS: &str = "--fmin A2 --fmax A6 --hop 50ms";

/// A3 on the left, A4 mostly on the right, and A5 out of phase.
fn panned() -> Folder {
    let channel = |gains: [f64; 3]| -> Vec<f32> {
        let [low, middle, high] =
            [0, 1, 2].map(|at| sine(f64::from(220 << at), gains[at], RATE, 32_000));
        (0..32_000).map(|n| low[n] + middle[n] + high[n]).collect()
    };
    let folder = Folder::new();
    folder.write_wav("in.wav", RATE, &[&channel([0.3, 0.1, 0.2]), &channel([0.0, 0.3, -0.2])]);
    folder
}

fn at_the_tones(folder: &Folder, flags: &str) -> [f64; 3] {
    let (text, warnings) = folder.run(&format!("analyze in.wav {FLAGS} {flags} -o -"));
    assert_eq!(warnings, "");
    let table = Table::parse(&text);
    [48, 96, 144].map(|bin| table.numbers(&table.names[1 + bin])[20])
}

#[test]
fn panned_tones_have_their_level_pan_and_correlation_in_every_view() {
    let folder = panned();
    let levels_db = [0.045, 0.05, 0.04].map(|power| 10.0 * f64::log10(power));
    for view in ["", "--sharpen", "--adaptive"] {
        for (flags, expected, tolerance) in [
            ("--channel stereo", levels_db, 0.1),
            ("--values pan", [-1.0, 0.8, 0.0], 0.02),
            ("--values correlation --channel stereo", [0.0, 1.0, -1.0], 0.02),
        ] {
            let found = at_the_tones(&folder, &format!("{view} {flags}"));
            let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance);
            assert!(is_near, "{view} {flags}: {found:?}");
        }
    }
}

#[test]
fn stereo_peaks_and_images_keep_what_cancels_in_mid() {
    let folder = panned();
    let (text, _) =
        folder.run(&format!("peaks in.wav {FLAGS} --channel stereo --from 1 --to 1.01 -o -"));
    let table = Table::parse(&text);
    assert_eq!(
        table.numbers("frequency_hz").iter().map(|hz| hz.round()).collect::<Vec<_>>(),
        [220.0, 440.0, 880.0]
    );
    assert!((table.numbers("level_db")[2] + 13.98).abs() < 0.1);

    let bright = ["mid", "stereo"].map(|channel| {
        folder.run(&format!("analyze in.wav --fmin E5 --fmax C6 --ceiling -14 --floor -30 --colors grey --channel {channel} -o out.png"));
        folder.picture("out.png").1.into_iter().filter(|&grey| grey > 240).count()
    });
    assert!(bright[1] > bright[0] + 5000, "{bright:?}");
}

#[test]
fn flags_that_cannot_go_together_are_refused_and_mono_is_owned_up_to() {
    let folder = panned();
    for (flags, cause) in [
        ("--values pan -o out.png", ".csv or .npz"),
        ("--values correlation --channel left -o out.csv", "leave --channel out"),
        ("--values complex --channel stereo -o out.npz", "--channel stereo"),
    ] {
        let message = folder.refusal(&format!("analyze in.wav {flags}"));
        assert!(message.contains(cause), "{message}");
    }
    folder.write_wav("mono.wav", RATE, &[&sine(440.0, 0.5, RATE, 8000)]);
    assert!(folder.run("analyze mono.wav --values pan -o out.csv").1.contains("is mono"));
}
