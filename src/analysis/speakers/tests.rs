//! Layouts against the positions of ITU-R BS.2051 and the weights of BS.1770.

use super::*;

/// 0, 1, or + for 1.41.
fn weights(speakers: &Speakers) -> String {
    let sign = |weight: f64| match weight {
        0.0 => '0',
        1.0 => '1',
        1.41 => '+',
        _ => '?',
    };
    speakers.weights().map(sign).collect()
}

#[test]
fn the_pair_beside_the_listener_weighs_more_whatever_a_format_calls_it() {
    for (names, name, expected) in [
        ("FL FR FC LFE BL BR", "5.1", "1110++"),
        ("FL FR FC LFE SL SR", "5.1", "1110++"),
        ("L R C LFE Ls Rs Sl Sr", "7.1", "111011++"),
        ("L R C LFE Ls Rs Rls Rrs", "7.1", "1110++11"),
        ("L C R Lss Rss Lsr Rsr Lf", "7.1", "111++110"),
        ("L R C LFE Ls Rs Lc Rc", "7.1", "1110++11"),
        ("FL FR FC LFE BC", "4.1", "11101"),
        ("L R C LFE Ls Rs Lt Rt", "5.1", "1110++00"),
        ("Lt Rt", "stereo", "11"),
        ("L R C LFE Ls Rs Rls Rrs Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr", "9.1.6", "1110++11++111111"),
    ] {
        let speakers = Speakers::new(Speaker::list(names));
        assert_eq!((&*speakers.name(), &*weights(&speakers)), (name, expected), "{names}");
    }
    let system_h = Speakers::of_layout(NamedLayout::named("22.2").unwrap(), 24).unwrap();
    assert_eq!(weights(&system_h), "++1011111++1111111011111");
}

#[test]
fn every_layout_has_the_speakers_that_its_name_counts() {
    for layout in NamedLayout::all() {
        let NamedLayout::Speakers { name, order } = layout else { continue };
        let speakers = Speakers::of_layout(layout, order.split(' ').count()).unwrap();
        assert_eq!(Some(&*speakers.name()), name.split('-').next());
        assert!(!speakers.as_slice().contains(&Discrete), "{name}");
        assert_eq!(NamedLayout::named(&name.to_uppercase()), Some(layout));
    }
}

#[test]
fn a_mask_with_too_few_bits_or_too_many_still_gives_each_channel_one_speaker() {
    assert_eq!(Speaker::of_mask(0b1011, 3), [Left, Right, Lfe]);
    assert_eq!(Speaker::of_mask(0b1011, 4), [Left, Right, Lfe, Discrete]);
    assert_eq!(Speaker::of_mask(0x3f, 2), [Left, Right]);
    assert!([0, 1 << 31].iter().all(|&mask| Speaker::of_mask(mask, 4).is_empty()));
}

#[test]
fn what_states_no_position_or_another_count_gets_the_usual_layout() {
    let guess = |stated: &[Speaker], channels| {
        let (speakers, origin) = Speakers::stated_or_guessed(stated, channels);
        assert_eq!((origin, speakers.as_slice().len()), (Origin::Guessed, channels));
        speakers.name()
    };
    assert_eq!(guess(&[Discrete; 6], 6), "5.1");
    assert_eq!(guess(&[Left, Right], 4), "quad");
    assert_eq!(guess(&[Lfe], 1), "mono");
    let names = [7, 8, 9, 10, 12, 14, 16, 24, 25].map(|channels| guess(&[], channels)).join(" ");
    assert_eq!(names, "6.1 7.1 discrete 7.1.2 7.1.4 9.1.4 9.1.6 discrete ambisonics");
    (0..=70).for_each(|channels| _ = guess(&[], channels));
}
