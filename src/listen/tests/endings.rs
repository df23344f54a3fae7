use super::*;

/// Noise with values that arithmetic would change.
fn delicate() -> Vec<f32> {
    let odd = [-0.0, f32::from_bits(0x7fa0_1234), f32::from_bits(0xffc0_0001), 1e-42, f32::MAX];
    noise(4, 4800).chunks(5).zip(odd.iter().cycle()).flat_map(|(run, &odd)| [run[0], odd]).collect()
}

fn is_untouched(monitor: &mut Monitor) -> bool {
    bits(&through(monitor, &delicate())) == bits(&delicate())
}

/// Runs `check` while a band sounds, and while a clip does.
fn while_sounding(check: impl Fn(&mut Monitor, &Control)) {
    for is_clip in [false, true] {
        let (mut monitor, control) = started(RATE_HZ);
        assert!(is_untouched(&mut monitor) && !monitor.is_sounding());
        if is_clip {
            play(&control, short_clip())
        } else {
            control.solo(third(3000.0))
        }
        assert!(!is_untouched(&mut monitor) && monitor.is_sounding());
        check(&mut monitor, &control);
    }
}

fn stays_off(monitor: &mut Monitor, control: &Control) {
    control.steer(third(500.0));
    control.play(short_clip());
    assert!(control.renew().is_err());
    assert!(is_untouched(monitor) && !monitor.is_sounding());
    control.solo(third(500.0));
    assert!(!is_untouched(monitor), "a new gesture sounds");
}

#[test]
fn it_fades_out_without_a_click_and_the_very_next_sample_is_exact() {
    while_sounding(|monitor, control| {
        let tone = sine(100.0, RATE_HZ, 19_200);
        let mut output = through(monitor, &tone[..9600]);
        control.end();
        output.extend(through(monitor, &tone[9600..]));
        assert!(click_db(&output[4800..]) < -80.0);
        assert_ne!(output[10_700], tone[10_700]);
        assert_eq!(bits(&output[10_802..]), bits(&tone[10_802..]));
        stays_off(monitor, control);
    });
}

#[test]
fn it_lasts_while_it_is_renewed_and_a_second_longer() {
    while_sounding(|monitor, control| {
        for _ in 0..20 {
            control.pass_time(0.4);
            assert_eq!(control.renew(), Ok(()));
            assert!(!is_untouched(monitor));
        }
        for is_sounding in [true, true, false] {
            control.pass_time(0.4);
            assert!(!is_untouched(monitor), "it fades");
            assert_eq!(monitor.is_sounding(), is_sounding);
        }
        stays_off(monitor, control);
    });
}

#[test]
fn a_host_that_resumes_much_later_gets_exact_audio_from_the_first_sample() {
    let meanwhile: [fn(&Control); 3] = [
        |_| (),
        Control::end,
        |control| {
            let renewals = [(); 3].map(|()| (control.pass_time(0.4), control.renew()).1);
            assert_eq!(renewals, [Ok(()), Ok(()), Err(Ended::NoAudio)]);
        },
    ];
    for meanwhile in meanwhile {
        while_sounding(|monitor, control| {
            meanwhile(control);
            control.pass_time(2.0);
            assert!(is_untouched(monitor));
            stays_off(monitor, control);
        });
    }
}

#[test]
fn a_late_frame_cannot_revive_a_gesture_that_the_audio_thread_has_not_seen_end() {
    while_sounding(|monitor, control| {
        control.pass_time(1.5);
        assert_eq!(control.renew(), Err(Ended::Stopped));
        stays_off(monitor, control);
    });
}

#[test]
fn an_offline_render_is_exact_from_the_first_sample_whatever_the_user_does() {
    while_sounding(|monitor, control| {
        monitor.set_offline(true);
        assert!(is_untouched(monitor));
        control.solo(third(500.0));
        assert!(is_untouched(monitor));
        assert_eq!(control.renew(), Err(Ended::Offline));
        control.solo(third(500.0));
        monitor.set_offline(false);
        stays_off(monitor, control);
    });
}

#[test]
fn a_new_start_of_the_audio_ends_it_at_once() {
    while_sounding(|monitor, control| {
        monitor.set_sample_rate(RATE_HZ);
        stays_off(monitor, control);
    });
}

#[test]
fn nothing_sounds_without_a_sample_rate_nor_a_clip_at_another() {
    for rate_hz in [0.0, f64::NAN, 44_100.0] {
        let (mut monitor, control) = started(rate_hz);
        play(&control, short_clip());
        assert!(is_untouched(&mut monitor) && control.renew().is_err());
    }
}

#[test]
fn the_audio_thread_never_drops_the_last_reference_to_a_clip() {
    let (mut monitor, control) = started(RATE_HZ);
    let clips = [(); 3].map(|()| {
        let clip = short_clip();
        let watched = Arc::downgrade(&clip);
        play(&control, clip);
        through(&mut monitor, &[0.0; 4800]);
        watched
    });
    let alive = || clips.each_ref().map(|clip| clip.strong_count() > 0);
    assert_eq!(alive(), [true; 3]);
    assert!(!control.free_clips());
    assert_eq!(alive(), [false, false, true]);
    control.end();
    through(&mut monitor, &[0.0; 4800]);
    assert_eq!(alive(), [false, false, true]);
    assert!(control.free_clips());
    assert_eq!(alive(), [false; 3]);
}
