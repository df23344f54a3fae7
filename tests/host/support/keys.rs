//! Keys, as each system names them.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    /// A small letter, a digit or the space bar.
    Plain(char),
    Control,
    Enter,
    Escape,
    F5,
    Left,
    Tab,
}

impl Key {
    /// X11's keysym, or the virtual key of Windows.
    pub(super) fn code(self) -> u32 {
        let (keysym, virtual_key) = match self {
            Self::Plain(letter) => (letter.into(), letter.to_ascii_uppercase().into()),
            Self::Control => (0xffe3, 0x11),
            Self::Enter => (0xff0d, 0x0d),
            Self::Escape => (0xff1b, 0x1b),
            Self::F5 => (0xffc2, 0x74),
            Self::Left => (0xff51, 0x25),
            Self::Tab => (0xff09, 0x09),
        };
        if cfg!(windows) { virtual_key } else { keysym }
    }

    pub(super) fn from_code(code: u32) -> Self {
        let named = [Self::Control, Self::Enter, Self::Escape, Self::F5, Self::Left, Self::Tab];
        let plain = Self::Plain(char::from(code as u8).to_ascii_lowercase());
        named.into_iter().find(|key| key.code() == code).unwrap_or(plain)
    }
}
