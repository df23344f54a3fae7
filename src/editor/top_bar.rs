//! The main controls, which are always in view.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::presets::Presets;
use super::values::Host;
use super::widgets::{Button, Choice, HEIGHT, Icon, Item, Slider};
use super::{Switches, is_compact};
use crate::live::{Layout, ModeChoice};
use crate::view::{ColorMap, ViewSettings, format, theme};

const MODES_IN_FRONT: usize = 3;
const MODES: [Item<ModeChoice>; 7] = [
    Item::new(
        ModeChoice::Cqt,
        "CQT",
        "Every octave in the same detail, like a keyboard. For notes and chords.",
    ),
    Item::new(ModeChoice::Erb, "ERB", "Blurs as the ear does. For balance, masking and timing."),
    Item::new(
        ModeChoice::Hybrid,
        "Hybrid",
        "CQT above the crossover, and a quicker bass below it.",
    ),
    Item::new(
        ModeChoice::Split,
        "Split",
        "CQT with less detail above 4 kHz, where there are few notes.",
    ),
    Item::new(
        ModeChoice::Stft,
        "STFT",
        "The classic FFT analyzer: one window length for all pitches.",
    ),
    Item::new(
        ModeChoice::LogStft,
        "Log STFT",
        "One window length for all pitches, with bands that sit on notes.",
    ),
    Item::new(
        ModeChoice::MrFft,
        "MR-FFT",
        "An FFT whose window halves with each octave above the crossover.",
    ),
];
const DELAY_WIDTH: f32 = 50.0;

pub(super) fn show(
    ui: &mut Ui,
    host: Host,
    view: &mut ViewSettings,
    switches: &mut Switches,
    presets: &mut Presets,
    layout: Option<&Layout>,
) {
    let (is_compact, params) = (is_compact(ui), host.params);
    if !is_compact {
        logo(ui);
    }
    presets.show(ui, host, view, is_compact);
    host.edit(&params.mode, |mode, default| {
        Choice { name: "Mode", items: &MODES, default }.segments(
            ui,
            mode,
            MODES_IN_FRONT,
            false,
            None,
        );
    });

    let caption = |name| if is_compact { "" } else { name };
    let sharpen = Button::new(
        "Sharpen",
        "Pulls each note into a hairline and each hit into a thin upright. It adds some delay.",
    );
    let freeze = Button::new(
        "Freeze",
        "Holds the picture. Change the mode or the cap, and what you see is analysed again.",
    )
    .icon(Icon::Freeze)
    .caption(caption("Freeze"));
    let settings = Button::new("Settings", "Detail, levels, colours, tuning and more.")
        .icon(Icon::Settings)
        .caption(caption("Settings"));
    let gap = ui.spacing().item_spacing.x;
    let buttons: f32 =
        [&sharpen, &freeze, &settings].map(|button| button.natural_width(ui) + gap).iter().sum();
    let room = ui.available_width() - buttons - DELAY_WIDTH - gap;
    let width = room.clamp(60.0, 260.0);

    let tip = "N_max: the longest stretch of sound that is listened to at once. Longer tells low notes \
               apart. Shorter is quicker and keeps hits crisp.";
    Slider::new("Window cap", tip).color(theme::CAP).show(
        ui,
        width,
        host.adjustable(&params.max_window),
    );
    delay(ui, layout);
    ui.add_space((room - width).max(0.0));
    host.edit(&params.sharpen, |is_on, default| sharpen.switch(ui, is_on, default));
    freeze.switch(ui, &mut switches.is_frozen, false);
    settings.switch(ui, &mut switches.shows_settings, false);
}

/// A row of bars that taper like the membrane, and the name.
fn logo(ui: &mut Ui) {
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

fn delay(ui: &mut Ui, layout: Option<&Layout>) {
    let (rect, response) = ui.allocate_exact_size(vec2(DELAY_WIDTH, HEIGHT), Sense::hover());
    let text = layout.map_or("–".to_owned(), |layout| {
        format!("{} ms", format::number(layout.delay_s() * 1000.0, 0))
    });
    let (painter, at) = (ui.painter(), rect.left_center());
    painter.text(
        at - vec2(0.0, 7.0),
        Align2::LEFT_CENTER,
        "DELAY",
        theme::font(8.5),
        theme::TEXT_DIM,
    );
    painter.text(at + vec2(0.0, 5.0), Align2::LEFT_CENTER, &text, theme::font(12.0), theme::CAP);
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("Delay {text}")));
    response.on_hover_text(
        "How long the lowest notes take to show at full strength. Your audio is never delayed.",
    );
}
