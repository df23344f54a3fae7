//! What FFmpeg's messages tell while it decodes.

use super::listing::Stream;

/// Filters are set up anew when the rate or the channels change, and this one then prints them.
pub(super) const SHOW_FORMAT: &str =
    "asplit[all][first];[first]aselect=not(n),ashowinfo,anullsink;[all]anull";

#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    pub(super) has_damage: bool,
    /// FFmpeg then converts the rest to the first rate and channels.
    pub(super) has_changed: bool,
    pub(super) highest_rate_hz: u32,
    pub(super) max_channels: usize,
    format: Option<(u32, String)>,
}

impl Findings {
    /// Takes one line of `-v level+info`.
    pub(super) fn add(&mut self, message: &str, videos: &[Stream]) {
        let speaker =
            message.strip_prefix('[').and_then(|rest| rest.split(' ').next()).unwrap_or_default();
        // FFmpeg also looks at the video, and a recording often starts with broken frames.
        let is_about_sound = !matches!(speaker, "NULL" | "au")
            && videos.iter().all(|stream| stream.codec != speaker);
        let is_fault = message.contains("[error] ") || message.contains("corrupt input packet");
        self.has_damage |= is_about_sound && is_fault;

        let field = |name| message.split(' ').find_map(|word| word.strip_prefix(name));
        if speaker.contains("ashowinfo")
            && let Some(rate_hz) = field("rate:").and_then(|rate| rate.parse().ok())
        {
            let format = (rate_hz, field("chlayout:").unwrap_or_default().to_owned());
            self.has_changed |= *self.format.get_or_insert(format.clone()) != format;
            self.highest_rate_hz = self.highest_rate_hz.max(rate_hz);
            let channels = field("channels:").and_then(|count| count.parse().ok());
            self.max_channels = self.max_channels.max(channels.unwrap_or(0));
        }
    }
}
