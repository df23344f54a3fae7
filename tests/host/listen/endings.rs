//! Listen cannot be left on by accident.

use std::time::{Duration, Instant};

use super::session::*;
use super::system::*;
use crate::support::*;

/// `end` must end a box, and all that sounds while a button stays down.
fn all_end_by(end: impl Fn(&mut Session)) {
    Session::run(|session| {
        for way in Way::ALL {
            session.listen(way);
            end(session);
            session.expect_end();
        }
    });
}

/// Plays a few blocks at once, and returns whether all their bits came through.
fn passes_unchanged(session: &Session, engine: &mut Engine) -> bool {
    let tape = &mut *session.tape();
    let start = tape.len();
    engine.run(|engine| (0..10).for_each(|_| tape.record(engine)));
    tape.is_exact(start..tape.len())
}

#[test]
fn it_is_no_parameter_and_is_never_saved() {
    Session::run(|session| {
        let before = (session.plugin.save(), session.plugin.shown());
        for way in Way::ALL {
            session.listen(way);
            assert_eq!((session.plugin.save(), session.plugin.shown()), before);
        }
        assert_eq!(session.plugin.requests.changes(), 0);
        let params = session.plugin.instance.params();
        assert!(params.iter().all(|(name, ..)| !name.to_lowercase().contains("listen")));
    });
}

#[test]
fn what_is_held_ends_with_a_release_outside_the_window_and_when_the_focus_goes() {
    Session::run(|session| {
        for way in [Way::Band, Way::Mono, Way::Reference] {
            session.listen(way);
            session.window().point_at([800, MIDDLE[1]]);
            session.window().use_button(false);
            session.expect_end();

            session.listen(way);
            session.until("the focus", |session| !session.window().has_focus());
            focus_host(session.window());
            session.expect_end();
        }
    });
}

#[test]
fn a_box_ends_with_escape_its_button_a_click_or_unfreezing() {
    const STOP: [usize; 2] = [560, 310];
    let endings: [fn(&mut Session); 4] = [
        |session| session.window().press(&[Key::Escape]),
        |session| session.click(STOP),
        |session| session.click([100, 250]),
        |session| session.set_frozen(false),
    ];
    Session::run(|session| {
        for end in endings {
            session.listen(Way::Box);
            end(session);
            session.expect_end();
            session.until("the host to have the keys", |session| session.window().has_focus());
        }
    });
}

#[test]
fn it_ends_when_the_window_closes_even_if_the_analysis_goes_on() {
    all_end_by(|session| {
        session.close();
        session.expect_end();
        let mut view = session.view();
        view["keep_listening"] = true.into();
        session.plugin.set_view(&view);
        session.open();
    });
}

#[test]
fn it_ends_when_the_window_is_hidden() {
    all_end_by(|session| {
        set_visible(session.window(), false);
        session.until("the input", |it| Some(it.tape()).is_some_and(|it| it.is_exact(it.newest())));
        set_visible(session.window(), true);
    });
}

#[test]
fn it_ends_when_the_window_stops_drawing() {
    all_end_by(|session| without_frames(session.window(), || session.sleep_until_exact()));
}

#[test]
fn it_ends_when_a_state_is_loaded() {
    all_end_by(|session| {
        let state = session.plugin.save();
        assert!(session.plugin.restore(&state));
    });
}

#[test]
fn it_does_not_come_back_with_a_host_that_had_stopped_processing() {
    all_end_by(|session| {
        let mut engine = session.stop();
        let stopped = Instant::now();
        session.see("the sign to go", |picture| !has_sign(picture));
        session.until("a long pause", |_| stopped.elapsed() > Duration::from_secs(2));
        assert!(passes_unchanged(session, &mut engine));
        session.start(engine);
    });
}

#[test]
fn an_offline_render_that_begins_while_it_sounds_is_exact_from_the_first_sample() {
    all_end_by(|session| {
        let mut engine = session.stop();
        for is_offline in [true, false] {
            session.plugin.deactivate(engine);
            session.plugin.instance.set_offline(is_offline);
            engine = session.plugin.activate(RATE_HZ, Track::STEREO);
            assert!(passes_unchanged(session, &mut engine));
        }
        session.start(engine);
    });
}

#[test]
fn an_offline_render_without_a_new_activation_is_exact_from_the_first_sample() {
    all_end_by(|session| {
        let mut engine = session.stop();
        for is_offline in [true, false] {
            session.plugin.instance.set_offline(is_offline);
            assert!(passes_unchanged(session, &mut engine));
        }
        session.start(engine);
    });
}

#[test]
fn a_gesture_during_an_offline_render_changes_nothing_and_one_after_it_sounds() {
    Session::run(|session| {
        let reactivate = |session: &mut Session, is_offline| {
            let engine = session.stop();
            session.plugin.deactivate(engine);
            session.plugin.instance.set_offline(is_offline);
            let engine = session.plugin.activate(RATE_HZ, Track::STEREO);
            session.start(engine);
        };
        reactivate(session, true);
        session.press_on_band();
        session.see("the band", |picture| (100..200).any(|y| picture.rgb(200, y) == ACCENT));
        let end = session.play_on(5 * STRETCH).end;
        assert!(session.tape().is_exact(0..end) && !has_sign(&session.window().picture()));
        reactivate(session, false);
        session.expect_end();
        session.listen(Way::Band);
    });
}
