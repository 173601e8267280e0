//! The array shape that tifffile records, such as `{"shape": [9, 2, 64, 64], "axes": "TCYX"}`.

use super::format::{Format, Photometric};
use super::layout::Layout;
use crate::source::file::Parsed;
use crate::source::planes::{Kind, MAX_PLANES};

const PLANES_AS_COLOURS: &str = "the file says that its planes are the colours of one picture; if they \
     are frames, save them with tifffile's photometric=\"minisblack\"";

#[derive(serde::Deserialize)]
struct Shaped {
    shape: Vec<usize>,
    #[serde(default)]
    axes: String,
    #[serde(default)]
    truncated: bool,
}

pub fn layout(description: &str, format: Format, pages: usize) -> Option<Parsed<Layout>> {
    let shaped: Shaped = serde_json::from_str(description).ok()?;
    let is_rgb = format.photometric == Photometric::Rgb;
    let may_be_grey_frames =
        is_rgb && shaped.shape == [format.samples, format.height, format.width];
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
        [] | [(_, None)] if !shaped.truncated => Ok(Layout {
            notes: Vec::from_iter(may_be_grey_frames.then(|| PLANES_AS_COLOURS.to_owned())),
            ..Layout::sequence(pages)
        }),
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
        let guess = "the file does not name its axes; they are taken as time, slice and channel, in that order";
        notes.push(guess.to_owned());
    }
    Ok(Layout {
        notes,
        ..Layout::of(None, axes)?
    })
}
