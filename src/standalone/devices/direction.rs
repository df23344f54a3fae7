//! The devices of one direction: listing them, and finding the one that the user means.

use std::io::Write;

use anyhow::{Context, Result, anyhow, ensure};
use cpal::ErrorKind;
use cpal::traits::{DeviceTrait, HostTrait};

use crate::editor::panels::player_bar::player::{Device, DeviceChoice};

/// ALSA lists its converters, and a dozen ways to each card. The menu leaves these out.
const ALSA_CLUTTER: [&str; 16] = [
    "a52",
    "default",
    "dmix",
    "dsnoop",
    "front",
    "hw",
    "lavrate",
    "null",
    "oss",
    "samplerate",
    "speex",
    "speexrate",
    "surround",
    "upmix",
    "usbstream",
    "vdownmix",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
}

impl Direction {
    pub(crate) fn word(self) -> &'static str {
        if self == Self::Input { "input" } else { "output" }
    }

    fn devices(self) -> Result<Vec<(Device, cpal::Device)>> {
        let host = host()?;
        let found =
            if self == Self::Input { host.input_devices()? } else { host.output_devices()? };
        let described = |device: cpal::Device| {
            let name = device.description().ok()?.name().to_owned();
            Some((Device { id: device.id().ok()?.to_string(), name }, device))
        };
        Ok(found.filter_map(described).collect())
    }

    pub(crate) fn print_list(self) -> Result<()> {
        let devices = self.devices()?;
        ensure!(!devices.is_empty(), "there is no audio {}", self.word());
        let mut stdout = std::io::stdout().lock();
        for (Device { id, name }, _) in devices {
            writeln!(stdout, "{id}\t{name}")?;
        }
        Ok(())
    }

    pub(crate) fn for_menu(self) -> Vec<Device> {
        tidied(self.devices().unwrap_or_default().into_iter().map(|found| found.0).collect())
    }

    /// By its ID, or else by a part of its ID or name.
    pub(crate) fn find(self, text: &str) -> Result<DeviceChoice> {
        let devices = self.devices()?.into_iter().map(|found| found.0);
        let matching = devices.filter(|Device { id, name }| {
            format!("{id}\t{name}").to_lowercase().contains(&text.to_lowercase())
        });
        let word = self.word();
        let best = matching.min_by_key(|device| device.id != text).map(DeviceChoice::Named);
        best.with_context(|| {
            format!("no audio {word} is called {text:?}; --list-{word}s shows them")
        })
    }

    pub(super) fn device(self, choice: &DeviceChoice) -> Result<cpal::Device> {
        match (choice, self) {
            (DeviceChoice::Named(wanted), _) => {
                let found = self.devices()?.into_iter().find(|found| found.0.id == wanted.id);
                Ok(found.context("it is not connected")?.1)
            }
            (_, Self::Input) => host()?.default_input_device().context("there is none"),
            (_, Self::Output) => host()?.default_output_device().context("there is none"),
        }
    }

    /// For the middle of a sentence.
    pub(crate) fn name(self, choice: &DeviceChoice) -> String {
        match choice {
            DeviceChoice::Default => format!("the system's {}", self.word()),
            DeviceChoice::Named(device) => device.name.clone(),
        }
    }
}

/// `default_host` would panic where ALSA's own settings are damaged.
#[cfg(target_os = "linux")]
fn host() -> Result<cpal::Host> {
    super::quiet::silence_libraries();
    Ok(cpal::host_from_id(cpal::HostId::Alsa)?)
}

#[cfg(not(target_os = "linux"))]
fn host() -> Result<cpal::Host> {
    Ok(cpal::default_host())
}

/// In a user's words, where the kind of error has some.
pub(super) fn reason(error: cpal::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::DeviceNotAvailable => anyhow!("no sound card answers"),
        ErrorKind::DeviceBusy => anyhow!("another program is using it"),
        ErrorKind::PermissionDenied => anyhow!("the system does not allow Basilar to use it"),
        _ => {
            let text = error.to_string();
            // ALSA's starts with the name of its function.
            let cause = text.rsplit("failed with error ").next().unwrap_or_default();
            anyhow!("{}", cause.trim_matches(['\'', '.']))
        }
    }
}

/// Without clutter, and with the ID after each name that is not the only one.
fn tidied(mut devices: Vec<Device>) -> Vec<Device> {
    devices.retain(|device| {
        let kind = device.id.strip_prefix("alsa:").and_then(|id| id.split(':').next());
        let kind = kind.map(|kind| if kind.starts_with("surround") { "surround" } else { kind });
        !kind.is_some_and(|kind| ALSA_CLUTTER.contains(&kind))
    });
    let names: Vec<_> = devices.iter().map(|device| device.name.clone()).collect();
    for device in &mut devices {
        if names.iter().filter(|name| **name == device.name).count() > 1 {
            device.name = format!("{} ({})", device.name, device.id.trim_start_matches("alsa:"));
        }
    }
    devices
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_menu_has_no_converters_and_no_two_rows_alike() {
        let devices = [
            ("alsa:null", "Discard all samples"),
            ("alsa:pipewire", "PipeWire"),
            ("alsa:surround51:CARD=USB,DEV=0", "USB"),
            ("alsa:sysdefault:CARD=USB", "USB"),
            ("alsa:plughw:CARD=USB,DEV=0", "USB"),
            ("wasapi:{0.0.0}", "Speakers"),
        ];
        let devices = devices.map(|(id, name)| Device { id: id.into(), name: name.into() });
        let names: Vec<_> = tidied(devices.into()).into_iter().map(|device| device.name).collect();
        let usb = ["USB (sysdefault:CARD=USB)", "USB (plughw:CARD=USB,DEV=0)"];
        assert_eq!(names, ["PipeWire", usb[0], usb[1], "Speakers"]);
    }
}
