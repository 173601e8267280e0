//! Where bars, formigram vertices and pixels go, and their colours; shared by screen and figures.

mod axis;
mod chart;
mod colours;
mod counts;
mod glyph;
mod lanes;
mod overlay;
mod raster;
mod scene;
mod summary;

pub use axis::{Tick, TimeUnit, nice_step, time_text, time_ticks};
pub use chart::{BarOrder, Chart, Link, Mark, Segment};
pub use colours::{Colours, Rgb};
pub use counts::{counted, grouped};
pub use glyph::{Glyph, NAMED_GLYPHS, glyphs};
pub use overlay::{Overlay, OverlayStyle, Rgba};
pub use raster::Raster;
pub use scene::{Density, Scene, Window};
pub use summary::{BettiColumn, DiagramPoint, betti_columns, diagram_points};
