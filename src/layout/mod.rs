//! Where bars, formigram vertices and pixels go, and their colours; shared by screen and figures.

mod axis;
mod betti;
mod bodies;
mod chart;
mod colours;
mod counts;
mod diagram;
mod glyph;
mod heat;
mod identity;
mod lanes;
mod overlay;
mod pairs;
mod picture;
mod plot;
mod raster;
mod rivers;
mod scene;
mod solid;
mod stage;
#[cfg(feature = "gui")]
mod tally;
mod tubes;
mod units;
mod words;

#[cfg(feature = "gui")]
pub use axis::Tick;
pub use axis::{TimeUnit, nice_step, time_text, time_ticks};
pub use betti::staircases;
pub use bodies::Bodies;
pub use chart::{BarOrder, Chart, Link, Mark, Segment};
pub use colours::{ColourBy, Colours, Rgb};
pub use counts::{capitalised, counted, grouped};
pub use diagram::{DiagramPoint, diagram_points};
pub use glyph::{Glyph, NAMED_GLYPHS, glyphs};
pub use heat::{Heat, row_of, tally_curves, tally_share};
#[cfg(feature = "gui")]
pub use overlay::preview;
pub use overlay::{Overlay, OverlayStyle, Rgba};
pub use pairs::{cost_text, pair_rows, pair_summary};
#[cfg(feature = "gui")]
pub use picture::CHANNEL_COLOURS;
pub use picture::{PictureStyle, tint};
pub use plot::*;
pub use raster::Raster;
pub use rivers::{FormigramStyle, Rivers, outline};
pub use scene::{Density, Scene, Window};
pub use solid::{Slice, Solid};
pub use stage::Stage;
#[cfg(feature = "gui")]
pub use tally::Tally;
pub use tubes::Tubes;
#[cfg(feature = "gui")]
pub use units::{CLOCK, METRIC, duration_text, place_text, quantity, quantity_text};
pub use units::{ScaleBar, area_text, length_text, rounded, time_unit_for};
pub use words::Words;
