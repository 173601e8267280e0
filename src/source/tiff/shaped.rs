//! The array shape that tifffile records, such as `{"shape": [9, 2, 64, 64], "axes": "TCYX"}`.

use super::format::{Format, Photometric};
use super::layout::Layout;
use crate::source::axis_order::Kind;
use crate::source::file::Parsed;
use crate::source::planes::MAX_PLANES;

#[derive(serde::Deserialize)]
struct Shaped {
    shape: Vec<usize>,
    #[serde(default)]
    axes: String,
    #[serde(default)]
    truncated: bool,
}

/// tifffile takes an unnamed axis of three or four before the picture for its colours. Gives the
/// array's shape if that may have been a mistake.
pub fn doubtful_colours(description: &str, format: Format) -> Option<Vec<usize>> {
    let Shaped { shape, axes, .. } = serde_json::from_str(description).ok()?;
    let is_planar_rgb = format.photometric == Photometric::Rgb && format.is_planar;
    let is_lone = shape == [format.samples, format.height, format.width];
    (is_planar_rgb && is_lone && !axes.contains(['S', 'C'])).then_some(shape)
}

pub fn layout(description: &str, format: Format, pages: usize) -> Option<Parsed<Layout>> {
    let shaped: Shaped = serde_json::from_str(description).ok()?;
    let names = shaped
        .axes
        .chars()
        .map(|letter| match letter.to_ascii_uppercase() {
            'T' => Some(Kind::Time),
            'Z' => Some(Kind::Depth),
            'C' => Some(Kind::Channel),
            _ => None,
        });
    let mut outer: Vec<(usize, Option<Kind>)> = (shaped.shape.iter().copied())
        .zip(names.chain(std::iter::repeat(None)))
        .filter(|&(len, _)| len != 1)
        .collect();
    let mut within_page = 1usize;
    while within_page < format.width * format.height * format.samples {
        within_page = within_page.checked_mul(outer.pop()?.0)?;
    }
    let layout = match outer[..] {
        // Appending to such a file adds pages that the first shape does not count.
        [] | [(_, None)] if !shaped.truncated => Ok(Layout::sequence(pages)),
        [] => Ok(Layout::sequence(1)),
        [(len, None)] => Ok(Layout::sequence(len.clamp(1, MAX_PLANES))),
        _ => with_axes(&outer),
    };
    Some(layout.map(|layout| Layout {
        may_be_contiguous: shaped.truncated,
        ..layout
    }))
}

/// Unnamed axes take the names that are left, in ImageJ's order.
fn with_axes(outer: &[(usize, Option<Kind>)]) -> Parsed<Layout> {
    let mut unused = [Kind::Time, Kind::Depth, Kind::Channel]
        .into_iter()
        .filter(|&kind| outer.iter().all(|axis| axis.1 != Some(kind)));
    let (mut axes, mut notes) = (Vec::new(), Vec::new());
    for (place, &(len, name)) in outer.iter().enumerate() {
        let name = name.filter(|_| outer[..place].iter().all(|axis| axis.1 != name));
        let kind = name.or_else(|| unused.next());
        axes.push(
            kind.ok_or("it has more axes than channel, slice and time")?
                .of(len),
        );
    }
    if outer.iter().any(|axis| axis.1.is_none()) {
        let guess = "the file does not name its axes; they are taken as time, slice and channel, in that order, unless --axes says otherwise";
        notes.push(guess.to_owned());
    }
    Ok(Layout {
        notes,
        ..Layout::of(None, axes)?
    })
}
