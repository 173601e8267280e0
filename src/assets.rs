//! Files that are built into the program, so that it runs from any directory.

pub const REGULAR_FONT: &[u8] = include_bytes!("../assets/fonts/Inter-Regular.otf");
pub const STRONG_FONT: &[u8] = include_bytes!("../assets/fonts/Inter-SemiBold.otf");
#[cfg(feature = "gui")]
pub const ICON_PNG: &[u8] = include_bytes!("../assets/formiscope.png");
