//! `basilar compare`: its table, its image and its words.

use std::fs;

use crate::support::{Folder, Table, sine};

const HEADER: &str = "track,frequency_hz,level_db,margin_db,masked_share\n";

/// The level, margin and masked share of the band that is nearest to `hz`.
fn band(text: &str, track: &str, hz: f64) -> [f64; 3] {
    let rows = Table::parse(text).rows.into_iter().filter(|row| row[0] == track);
    let rows = rows.map(|row| [1, 2, 3, 4].map(|at| row[at].parse::<f64>().unwrap()));
    let [_, figures @ ..] =
        rows.min_by(|a, b| (a[0] - hz).abs().total_cmp(&(b[0] - hz).abs())).unwrap();
    figures
}

fn tracks(text: &str) -> Vec<String> {
    let mut tracks: Vec<_> = Table::parse(text).rows.iter().map(|row| row[0].clone()).collect();
    tracks.dedup();
    tracks
}

/// Four seconds of a tone at 500 Hz, and a louder one in stereo that stops after the first.
fn quiet_and_loud() -> Folder {
    let (folder, loud) = (Folder::new(), sine(500.0, 0.3, 8000, 8000));
    let inverse: Vec<f32> = loud.iter().map(|sample| -sample).collect();
    folder.write_wav("quiet.wav", 8000, &[&sine(500.0, 0.03, 8000, 32_000)]);
    folder.write_wav("loud.wav", 8000, &[&loud, &inverse]);
    folder
}

#[test]
fn a_tone_in_white_noise_meets_the_threshold_where_listeners_found_it() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let noise: Vec<f32> = (0..4 * 44_100).map(|_| 0.2 * random.f32() - 0.1).collect();
    folder.write_wav("noise.wav", 44_100, &[&noise]);
    let power_per_hz = 0.01 / 3.0 / 22_050.0;
    // Hawkins and Stevens (1950), as digitised by Ben Gurer.
    for (octave, ratio_db) in (0..).zip([17.75, 16.25, 17.25, 18.5, 20.5, 25.0, 27.0]) {
        let hz = f64::from(125 << octave);
        let amplitude = (2.0 * power_per_hz * 10_f64.powf(ratio_db / 10.0)).sqrt();
        folder.write_wav("tone.wav", 44_100, &[&sine(hz, amplitude, 44_100, noise.len())]);
        let text = folder.run("compare tone.wav noise.wav -o -").0;
        let [level_db, margin_db, _] = band(&text, "tone.wav", hz);
        assert!(margin_db.abs() < 2.0, "{hz} Hz: {margin_db}");
        assert!((level_db - 20.0 * amplitude.log10()).abs() < 0.3, "{hz} Hz: {level_db}");
    }
}

#[test]
fn files_may_differ_in_length_and_channels() {
    let folder = quiet_and_loud();
    let (words, messages) = folder.run("compare loud.wav quiet.wav -o out.csv");
    let text = fs::read_to_string(folder.path("out.csv")).unwrap();
    assert!(text.starts_with(HEADER) && messages.is_empty(), "{messages}");
    assert!((band(&text, "quiet.wav", 500.0)[2] - 0.25).abs() < 0.02);
    assert!((band(&text, "loud.wav", 500.0)[1] - 22.3).abs() < 0.5, "20 dB, less K");
    assert!(words.starts_with("loud.wav is in the clear\nquiet.wav under loud.wav, 4"), "{words}");
    assert!(words.ends_with(" Hz, 25 % of the time\n"), "{words}");

    let (piped, notes) = folder.run("compare loud.wav quiet.wav -o -");
    assert_eq!((piped, notes.replace("note: ", "")), (text, words));
    for (flags, share) in [("--from 0.5 --to 1.5", 0.5), ("--from 2", 0.0), ("--channel mid", 0.0)]
    {
        let text = folder.run(&format!("compare loud.wav quiet.wav {flags} -o -")).0;
        assert!((band(&text, "quiet.wav", 500.0)[2] - share).abs() < 0.04, "{flags}");
    }
}

#[test]
fn every_cell_is_a_number_even_where_a_track_never_sounds() {
    let folder = quiet_and_loud();
    folder.write_wav("empty.wav", 8000, &[&[0.0]]);
    let (text, notes) = folder.run("compare empty.wav quiet.wav loud.wav -o -");
    for column in ["level_db", "margin_db", "masked_share"] {
        assert!(Table::parse(&text).numbers(column).iter().all(|number| number.is_finite()));
    }
    assert_eq!(band(&text, "empty.wav", 500.0), [-200.0, -200.0, 0.0]);
    let [level_db, margin_db, share] = band(&text, "quiet.wav", 3000.0);
    assert!(level_db < -80.0 && margin_db < 0.0 && share == 0.0);
    assert!(notes.contains("empty.wav is silent"), "{notes}");
}

#[test]
fn a_louder_playback_masks_further_upwards() {
    let folder = quiet_and_loud();
    folder.write_wav("high.wav", 8000, &[&sine(750.0, 0.01, 8000, 8000)]);
    let [soft, loud] = [80, 110].map(|spl| {
        band(
            &folder.run(&format!("compare high.wav loud.wav --spl {spl} -o -")).0,
            "high.wav",
            750.0,
        )
    });
    assert!((soft[0] - loud[0]).abs() < 0.5 && soft[1] > loud[1] + 6.0, "{soft:?} {loud:?}");
}

#[test]
fn names_tell_files_apart_and_stay_text() {
    let folder = Folder::new();
    for name in ["a", "b"] {
        fs::create_dir(folder.path(name)).unwrap();
    }
    for name in ["a/x.wav", "b/x.wav", "a/=1.wav"] {
        folder.write_wav(name, 8000, &[&[0.0; 800]]);
    }
    let all = "compare a/x.wav b/x.wav a/=1.wav a/=1.wav -o -";
    assert_eq!(tracks(&folder.run(all).0), ["a/x.wav", "b/x.wav", "'=1.wav", "'=1.wav (2)"]);
    for pick in ["2", "b/x.wav"] {
        let notes = folder.run(&format!("{all} --pick {pick}")).1;
        assert!(notes.starts_with("note: b/x.wav is") && notes.lines().count() == 1, "{notes}");
    }
    assert!(folder.refusal(&format!("{all} --pick X")).contains("fits several"));
}

#[test]
fn what_cannot_be_compared_is_refused_by_name() {
    let folder = quiet_and_loud();
    folder.write_wav("tide.wav", 2, &[&[0.0; 800]]);
    fs::copy(folder.path("loud.wav"), folder.path("sound.csv")).unwrap();
    for (arguments, expected) in [
        ("-o out.png", "two or more"),
        ("tide.wav -o out.png", "tide.wav is at 2 Hz, which cannot be resampled to 8000 Hz"),
        ("--split -o out.png", "nothing to compare"),
        ("missing.wav -o out.png", "cannot read missing.wav"),
        ("sound.csv -o sound.csv", "also an input"),
        ("- - -o out.csv", "standard input"),
        ("loud.wav -o out.npz", "must end in .csv or .png"),
        ("loud.wav --pick 3 -o out.png", "--pick"),
        ("loud.wav --spl -20 -o out.png", "--spl"),
        ("loud.wav --from 5 -o out.png", "--from is past the end"),
        ("loud.wav --from 1ms --to 2ms -o out.csv", "--to"),
        ("loud.wav --hop 0 -o out.png", "--hop"),
        (&format!("{} -o out.csv", "loud.wav ".repeat(64)), "up to 64"),
    ] {
        let message = folder.refusal(&format!("compare quiet.wav {arguments}"));
        assert!(message.contains(expected), "{arguments}: {message}");
    }
    assert!(folder.run("compare quiet.wav loud.wav --mode erb -o -").1.contains("only a picture"));
}

/// The pixels of the plot whose colour passes `test`, as fractions of the image's width.
fn places_of(folder: &Folder, test: impl Fn([i32; 3]) -> bool) -> Vec<f64> {
    let (width, pixels) = folder.colors("out.png");
    let found =
        (width * 120..pixels.len() - width * 40).filter(|&at| test(pixels[at].map(i32::from)));
    let places = found.map(|at| (at % width) as f64 / width as f64);
    places.filter(|place| (0.06..0.92).contains(place)).collect()
}

fn is_first_track([red, _, blue]: [i32; 3]) -> bool {
    red > blue + 80
}

fn is_second_track([red, green, blue]: [i32; 3]) -> bool {
    blue > red.max(green) + 50
}

#[test]
fn the_image_is_coloured_by_track_and_marks_only_the_picked_one() {
    let folder = quiet_and_loud();
    let is_outline = |color: [i32; 3]| color.iter().all(|&part| part > 200);
    for (pick, has_marks) in [("", false), ("--pick loud", false), ("--pick QUIET", true)] {
        folder
            .run(&format!("compare loud.wav quiet.wav --width 900 --height 600 {pick} -o out.png"));
        // The first second ends at 0.27 of the width.
        let (first, second) =
            (places_of(&folder, is_first_track), places_of(&folder, is_second_track));
        assert!(first.len() > 200 && first.iter().all(|&place| place < 0.29), "{pick}");
        assert!(second.len() > 600 && second.iter().all(|&place| place > 0.25), "{pick}");
        let outline = places_of(&folder, is_outline);
        assert!(outline.iter().all(|&place| place < 0.29), "{pick}");
        assert_eq!(outline.len() > 200, has_marks, "{pick}: {}", outline.len());
    }
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_stems_show_the_bass_under_the_kick() {
    let (folder, data) = (Folder::new(), std::env::var("BASILAR_DATA").unwrap());
    let stems =
        ["kick", "bass", "stabs", "hats"].map(|it| format!("{data}/stems/sodium/{it}.flac"));
    let output = folder.command("compare -o out.png").args(stems).output().unwrap();
    let words = String::from_utf8(output.stdout).unwrap();
    let worst = |track: &str| words.lines().find(|line| line.starts_with(track)).unwrap();
    assert!(worst("bass").starts_with("bass.flac under kick.flac, "), "{words}");
    assert!(worst("stabs.flac under hats.flac").contains(" kHz, "), "{words}");
    assert!(!words.contains("bass.flac under hats") && !words.contains("hats.flac under bass"));
    assert!(!worst("kick.flac under bass.flac").contains("kHz"), "{words}");

    // The bass plays two notes, at the start and in the middle. The kick never stops.
    let bass = places_of(&folder, is_second_track);
    let is_in_note = |place: &f64| *place < 0.12 || (0.48..0.58).contains(place);
    assert!(bass.len() > 2000 && bass.iter().all(is_in_note), "{}", bass.len());
    assert!(places_of(&folder, is_first_track).len() > 100_000);
}
