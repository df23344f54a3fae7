//! The user's default, and a damaged preset file.

use std::path::PathBuf;
use std::{env, fs};

use serde_json::{Value, json};

use crate::support::*;

const PRESETS: &str = include_str!("../../src/settings/presets/samples/format-1.json");
const PRESETS_DEFAULT: &str =
    "Hybrid, 96 /oct, 1500 ms, Blackman-Harris, Center, Side, On, 2x, 800 Hz";
/// In the smallest window, with no presets of the user's.
const MENU: [usize; 2] = [24, 21];
const SAVE_AS_DEFAULT: [usize; 2] = [80, 310];

fn preset_file() -> PathBuf {
    PathBuf::from(env::var_os("BASILAR_SETTINGS").unwrap()).join("presets.json")
}

fn click(window: &Window, place: [usize; 2]) {
    window.point_at(place);
    [true, false].into_iter().for_each(|is_down| window.use_button(is_down));
}

/// The defaults that the VST3 declares, as it shows them.
fn declared_defaults(format: Format) -> String {
    use vst3::Steinberg::Vst::{IEditController, IEditControllerTrait};
    use vst3::Steinberg::{IPluginFactory, IPluginFactoryTrait, PClassInfo};
    use vst3::{ComPtr, Interface};
    // SAFETY: the library is this project's own, and outlives the objects that come from it.
    unsafe {
        let library = libloading::Library::new(format.library()).unwrap();
        let factory =
            library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
        let factory = ComPtr::from_raw(factory.unwrap()()).unwrap();
        let (mut class, mut object) = (std::mem::zeroed::<PClassInfo>(), std::ptr::null_mut());
        factory.getClassInfo(0, &mut class);
        factory.createInstance(
            class.cid.as_ptr(),
            IEditController::IID.as_ptr().cast(),
            &mut object,
        );
        let controller = ComPtr::<IEditController>::from_raw(object.cast()).unwrap();
        let shown = (0..controller.getParameterCount()).map(|index| {
            let (mut info, mut text) = (std::mem::zeroed(), [0; 128]);
            controller.getParameterInfo(index, &mut info);
            controller.getParamStringByValue(info.id, info.defaultNormalizedValue, &mut text);
            String::from_utf16_lossy(&text).trim_end_matches('\0').to_owned()
        });
        shown.collect::<Vec<_>>().join(", ")
    }
}

#[test]
fn tests_that_share_a_process_have_a_settings_folder_of_their_own() {
    assert!(preset_file().starts_with(env::temp_dir()) && !preset_file().exists());
}

#[test]
fn a_new_instance_starts_with_the_default_and_a_project_opens_as_it_was_saved() {
    alone(|format| {
        let mut earlier = Plugin::new(format);
        let (project, factory) = (earlier.save(), earlier.shown());
        fs::write(preset_file(), PRESETS).unwrap();

        let mut plugin = Plugin::new(format);
        assert!(plugin.shown().starts_with(PRESETS_DEFAULT), "{}", plugin.shown());
        if format == Format::Vst3 {
            assert!(declared_defaults(format).starts_with("Hybrid, 96, 1500, Blackman-Harris"));
        }
        let (file, view) = (serde_json::from_str::<Value>(PRESETS).unwrap(), plugin.view());
        for (name, value) in file["default"]["view"].as_object().unwrap() {
            assert_eq!(view[name], *value, "{name}");
        }
        let mut engine = plugin.activate(48e3, Track::STEREO);
        engine.run(|engine| _ = engine.play(64));
        plugin.deactivate(engine);
        assert!(plugin.shown().starts_with(PRESETS_DEFAULT));
        assert_eq!((plugin.requests.changes(), earlier.shown()), (0, factory.clone()));

        assert!(plugin.restore(&project));
        assert_eq!((plugin.shown(), plugin.save()), (factory, project));

        // What a project lacks does not come from the default either.
        let bare =
            json!({"version": "0.1.0", "params": {}, "fields": {"format": "1", "view": "{}"}});
        let [with_default, without] = [Plugin::new(format), earlier].map(|mut plugin| {
            assert!(plugin.restore(&format.frame_state(&bare.to_string())));
            plugin.state()
        });
        assert_eq!(with_default, without);
        assert_eq!(fs::read_dir(preset_file().parent().unwrap()).unwrap().count(), 1);
    });
}

#[test]
fn a_damaged_file_is_reported_and_kept_and_the_editor_can_still_save_a_default() {
    alone(|format| {
        let factory = Plugin::new(format).save();
        let damaged = &PRESETS.as_bytes()[..PRESETS.len() - 20];
        fs::write(preset_file(), damaged).unwrap();
        let mut plugin = Plugin::new(format);
        assert_eq!(plugin.save(), factory);

        // No audio, and so no other warning.
        plugin.set_view(&view());
        let window = Window::open(&mut plugin, 0);
        window.wait_for(&mut plugin, "the notice", |picture| {
            (picture.warnings().filter(|&rows| rows > 0).count() > 100).then_some(())
        });
        assert_eq!(fs::read(preset_file()).unwrap(), damaged);

        click(&window, MENU);
        window.wait_for(&mut plugin, "the menu", |picture| {
            let [x, y] = SAVE_AS_DEFAULT;
            (x - 20..x + 20).any(|x| picture.brightness(x, y) > 180).then_some(())
        });
        click(&window, SAVE_AS_DEFAULT);
        window.serve_until(&mut plugin, "the new file", |_| {
            fs::read(preset_file()).ok().filter(|bytes| bytes != damaged)
        });
        window.close(&mut plugin);
        assert_eq!(
            fs::read(preset_file().with_file_name("presets-damaged-1.json")).unwrap(),
            damaged
        );
        assert_eq!(Plugin::new(format).state(), plugin.state());
    });
}

#[test]
fn undo_redo_and_a_b_reach_the_hosts_parameters() {
    const ERB: [usize; 2] = [108, 21];
    const HYBRID: [usize; 2] = [156, 21];
    const UNDO: [usize; 2] = [40, 56];
    const REDO: [usize; 2] = [93, 56];
    const FLIP: [usize; 2] = [150, 56];
    with_tone(|window, plugin| {
        let set_mode = |plugin: &mut Plugin, place, mode: &str| {
            click(window, place);
            window
                .serve_until(plugin, mode, |plugin| plugin.shown().starts_with(mode).then_some(()));
        };
        let set_menu = |plugin: &mut Plugin, is_open: bool| {
            click(window, MENU);
            window.wait_for(plugin, "the menu", |picture| {
                let [x, y] = SAVE_AS_DEFAULT;
                ((x - 20..x + 20).any(|x| picture.brightness(x, y) > 180) == is_open).then_some(())
            });
        };
        // The host hears of a step before the frame that enables the next button.
        let wait_until_lit = |plugin: &mut Plugin, [x, y]: [usize; 2]| {
            window.wait_for(plugin, "the button to be enabled", |picture| {
                (x - 14..x + 14).any(|x| picture.brightness(x, y) > 180).then_some(())
            });
        };
        set_mode(plugin, ERB, "ERB");
        set_menu(plugin, true);
        wait_until_lit(plugin, UNDO);
        set_mode(plugin, UNDO, "CQT");
        wait_until_lit(plugin, REDO);
        set_mode(plugin, REDO, "ERB");
        click(window, FLIP);
        window.wait_for(plugin, "the B to light up", |picture| {
            let mut letter = (156..165).flat_map(|x| (51..61).map(move |y| (x, y)));
            letter.any(|(x, y)| picture.rgb(x, y)[0] > 200).then_some(())
        });
        set_menu(plugin, false);
        set_mode(plugin, HYBRID, "Hybrid");
        set_menu(plugin, true);
        set_mode(plugin, FLIP, "ERB");
    });
}
