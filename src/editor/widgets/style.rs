//! Dresses the parts that egui draws itself: tooltips, menus, text fields and scroll bars.

use egui::style::ScrollStyle;
use egui::{Color32, Context, Margin, Shadow, Stroke, TextStyle, Theme, vec2};

use super::HEIGHT;
use crate::draw::theme;

pub(crate) fn install(ctx: &Context) {
    theme::install_fonts(ctx);
    super::fonts::install(ctx);
    ctx.set_theme(Theme::Dark);
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
    ctx.all_styles_mut(|style| {
        style.text_styles.insert(TextStyle::Body, theme::font(12.0));
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.6;
        style.interaction.tooltip_grace_time = 0.0;
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.interact_size.y = HEIGHT;
        style.spacing.menu_margin = Margin::same(6);
        style.spacing.tooltip_width = 280.0;
        style.spacing.scroll = ScrollStyle {
            bar_width: 6.0,
            floating_width: 3.0,
            foreground_color: true,
            floating_allocated_width: 0.0,
            ..ScrollStyle::thin()
        };

        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(theme::TEXT);
        visuals.window_fill = theme::PANEL;
        visuals.window_stroke = Stroke::new(1.0, theme::OUTLINE);
        visuals.extreme_bg_color = theme::PANEL;
        visuals.menu_corner_radius = 6.into();
        visuals.popup_shadow =
            Shadow { offset: [0, 4], blur: 14, spread: 0, color: Color32::from_black_alpha(130) };
        visuals.selection.bg_fill = theme::ACCENT.gamma_multiply(0.35);
        visuals.selection.stroke = Stroke::new(1.0, theme::TEXT);
        visuals.text_cursor.stroke = Stroke::new(1.5, theme::ACCENT);
    });
}
