//! The main controls, which are always in view.

use egui::{Align2, Rect, Ui, vec2};
use nice_plug::prelude::Param;

use super::side_panel::{SidePanel, Tab};
use crate::analysis::Detail;
use crate::draw::{format, theme};
use crate::editor::listen::Listen;
use crate::editor::widgets::notices::announce;
use crate::editor::widgets::{Button, Choice, HEIGHT, Host, Icon, Item, Slider, is_compact};
use crate::live::ColumnLayout;
use crate::settings::{ColorMap, ModeChoice};

const MODES_IN_FRONT: usize = 3;
const MODES: [Item<ModeChoice>; 7] = [
    Item::new(
        ModeChoice::Cqt,
        "CQT",
        "Constant-Q: the same resolution in every octave. For notes.",
    ),
    Item::new(ModeChoice::Erb, "ERB", "The ear's own resolution. For balance, masking and timing."),
    Item::new(ModeChoice::Hybrid, "Hybrid", "CQT above the crossover, and a faster bass below it."),
    Item::new(ModeChoice::Split, "Split", "CQT with fewer bands above 4 kHz, where notes are few."),
    Item::new(ModeChoice::Stft, "STFT", "The classic FFT analyzer, with one window length."),
    Item::new(ModeChoice::LogStft, "Log STFT", "One window length, with bands centred on notes."),
    Item::new(ModeChoice::MrFft, "MR-FFT", "The window halves each octave above the crossover."),
];
const DETAILS: [Item<Detail>; 3] = [
    Item::new(Detail::Fixed, "Fixed", "One window for each band, up to the max window."),
    Item::new(
        Detail::Adaptive,
        "Adaptive",
        "Long windows on held notes and short ones on transients. It takes the FFT modes to CQT.",
    ),
    Item::new(Detail::Sharpened, "Sharpened", "Notes and transients as thin lines. Adds lag."),
];
const LISTEN_TIP: &str = if cfg!(target_os = "macos") {
    "Press on a plot to hear only that band, and turn the wheel for its width. Cmd-drag does \
     the same at any time. It also shows buttons to hear mono, side and B."
} else {
    "Press on a plot to hear only that band, and turn the wheel for its width. Ctrl-drag does \
     the same at any time. It also shows buttons to hear mono, side and B."
};

const DETAIL_SEGMENTS_WIDTH: f32 = 196.0;
/// Of the window.
const DETAIL_SEGMENTS_FROM_WIDTH: f32 = 1060.0;
const TAB_CAPTIONS_FROM_WIDTH: f32 = 800.0;
const FREEZE_CAPTION_FROM_WIDTH: f32 = 1220.0;
const DETAIL_MENU_WIDTH: f32 = 94.0;

pub(crate) fn show(
    ui: &mut Ui,
    host: Host,
    is_frozen: &mut bool,
    panel: &mut SidePanel,
    listen: &mut Listen,
    layout: Option<&ColumnLayout>,
) {
    let params = host.params;
    host.edit(&params.mode, |mode, default| {
        Choice::new("Mode", &MODES, default).in_front(MODES_IN_FRONT).segments(ui, mode);
    });

    let window_width = ui.ctx().viewport_rect().width();

    let freeze = Button::new(
        "Freeze",
        "Holds the display while recording goes on. Change the mode or the max window, and it is analysed again. Drag a \
         box to hear it, or Shift-drag to move the view.",
    )
    .icon(Icon::Freeze)
    .caption(if window_width < FREEZE_CAPTION_FROM_WIDTH { "" } else { "Freeze" });
    let listen_button = Button::new("Listen", LISTEN_TIP).icon(Icon::Listen).caption("");
    let tabs = [
        (Tab::Tracks, Icon::Tracks),
        (Tab::Compare, Icon::Compare),
        (Tab::Settings, Icon::Settings),
    ];
    let tabs = tabs.map(|(tab, icon)| {
        let has_caption = tab != Tab::Settings && window_width >= TAB_CAPTIONS_FROM_WIDTH;
        let button = Button::new(tab.name(), tab.tip()).icon(icon);
        (tab, if has_caption { button } else { button.caption("") })
    });
    let gap = ui.spacing().item_spacing.x;
    let buttons =
        [&listen_button, &freeze].into_iter().chain(tabs.iter().map(|(_, button)| button));
    let buttons: f32 = buttons.map(|button| button.natural_width(ui) + gap).sum();
    let (details_in_front, detail_width) = match window_width {
        ..DETAIL_SEGMENTS_FROM_WIDTH => (0, DETAIL_MENU_WIDTH),
        _ => (DETAILS.len(), DETAIL_SEGMENTS_WIDTH),
    };
    let space = ui.available_width() - buttons - detail_width - gap;
    let width = space.clamp(60.0, 300.0);
    max_window(ui, host, width, layout);
    ui.add_space((space - width).max(0.0));
    detail(ui, host, details_in_front, detail_width);
    let mut is_listening = listen.is_on();
    listen_button.switch(ui, &mut is_listening, false);
    if is_listening != listen.is_on() {
        listen.switch(is_listening);
    }
    freeze.switch(ui, is_frozen, false);
    for (tab, button) in tabs {
        let mut is_shown = panel.shows(tab);
        button.switch(ui, &mut is_shown, false);
        if is_shown != panel.shows(tab) {
            (panel.is_open, panel.tab) = (is_shown, tab);
        }
    }
}

/// One choice in place of two parameters. Those not `in_front` are in a menu.
fn detail(ui: &mut Ui, host: Host, in_front: usize, width: f32) {
    let params = host.params;
    let before = params.values().detail();
    let mut detail = before;
    let default =
        if params.adaptive.default_plain_value() { Detail::Adaptive } else { Detail::Fixed };
    let details = Choice::new("Detail", &DETAILS, default).in_front(in_front);
    details.width(width).segments(ui, &mut detail);
    if detail == before {
        return;
    }
    host.set(&params.sharpen, detail == Detail::Sharpened);
    if detail != Detail::Sharpened {
        host.set(&params.adaptive, detail == Detail::Adaptive);
    }
    if detail == Detail::Adaptive && params.mode.value().is_dft() {
        host.set(&params.mode, ModeChoice::Cqt);
    }
}

/// A row of bars that taper like the membrane, and the name.
pub(crate) fn logo(ui: &mut Ui) {
    if is_compact(ui) {
        return;
    }
    let (_, rect) = ui.allocate_space(vec2(88.0, HEIGHT));
    for bar in 0..5_u8 {
        let step = f32::from(bar);
        let centre = rect.left_center() + vec2(3.0 + 4.0 * step, 0.0);
        let shape = Rect::from_center_size(centre, vec2(2.0, 18.0 - 3.5 * step));
        ui.painter().rect_filled(shape, 1.0, ColorMap::Magma.color(0.9 - 0.11 * step));
    }
    let at = rect.left_center() + vec2(26.0, 0.0);
    ui.painter().text(at, Align2::LEFT_CENTER, "Basilar", theme::strong_font(15.0), theme::TEXT);
}

fn max_window(ui: &mut Ui, host: Host, width: f32, layout: Option<&ColumnLayout>) {
    let lag = layout.map_or("–".to_owned(), |layout| {
        format!("{} ms", format::number(layout.display_lag_s() * 1000.0, 0))
    });
    let meaning = match layout.map(|layout| (layout.params.sharpen, layout.settled_s())) {
        Some((_, Some(settled_s))) => format!(
            "a sound takes to show. It sharpens as it scrolls, and is final after {}.",
            format::duration(settled_s)
        ),
        Some((true, _)) => "a sound takes to show.".to_owned(),
        _ => "the lowest notes take to show at half of their amplitude, 6 dB down. They are whole \
         after nearly twice as long."
            .to_owned(),
    };
    let tip = format!(
        "The longest analysis window. Longer separates close bass notes. Shorter has less lag and \
   sharper transients.\n\nThe lag is how long {meaning} Your audio is never delayed."
    );
    let rect = Rect::from_min_size(
        ui.next_widget_position() - vec2(0.0, HEIGHT / 2.0),
        vec2(width, HEIGHT),
    );
    announce(ui, ("lag", 0), rect, &format!("Display lag {lag}"));
    let remark = format!("lag {lag}");
    let slider = Slider::new("Max window", &tip).color(theme::MAX_WINDOW).remark(&remark);
    slider.show(ui, width, host.adjustable(&host.params.max_window));
}
