//! The array shape that tifffile records, such as `{"shape": [9, 2, 64, 64], "axes": "TCYX"}`.

use super::format::{Format, Photometric};
use super::layout::Layout;
use crate::source::axis_order::{AxisOrder, Kind, kinds_by_name};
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
    (is_planar_rgb && is_lone && !axes.contains(['S', 'C', 'T', 'Z'])).then_some(shape)
}

pub fn layout(description: &str, format: Format, pages: usize) -> Option<Parsed<Layout>> {
    let mut shaped: Shaped = serde_json::from_str(description).ok()?;
    let parts = appended_parts(&shaped, format, pages);
    if let Some(parts) = parts {
        shaped.shape.insert(0, parts);
        shaped.axes.insert(0, 'T');
    }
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
    let order = unusual_order(&shaped, format);
    Some(layout.map(|mut layout| {
        layout.may_be_contiguous = shaped.truncated;
        if order.is_some() {
            layout.notes.clear();
        } else if format.photometric == Photometric::Rgb && format.is_planar && shaped.axes.is_empty() {
            layout.notes.push(format!(
                "its shape is {:?}, and the {} planes of a page are taken as colours; if they are channels or slices, name them with --axes",
                shaped.shape, format.samples
            ));
        }
        layout.notes.extend(parts.map(|it| format!("it was written in {it} parts, which are taken as time points")));
        Layout { order, ..layout }
    }))
}

/// A script that writes all channels of one time point after another leaves the shape of only the first.
fn appended_parts(shaped: &Shaped, format: Format, pages: usize) -> Option<usize> {
    let samples = (shaped.shape.iter()).try_fold(1usize, |all, &len| all.checked_mul(len))?;
    let each = samples.checked_div(format.width * format.height * format.samples)?;
    let is_one_time = shaped.axes.contains('C') && !shaped.axes.contains('T') && !shaped.truncated;
    let is_plain_page = each == 1 && unusual_order(shaped, format).is_none();
    (is_one_time && !is_plain_page && pages > each && pages.is_multiple_of(each))
        .then(|| pages / each)
}

/// tifffile makes a page of the last axes whatever their names, and its colours of a short one.
fn unusual_order(shaped: &Shaped, format: Format) -> Option<AxisOrder> {
    let letters = Vec::from_iter(shaped.axes.chars().map(String::from));
    let kinds = kinds_by_name(&letters, &shaped.shape)?
        .into_iter()
        .zip(&shaped.shape);
    let kinds = Vec::from_iter(kinds.filter(|&(_, &len)| len > 1).map(|it| it.0));
    // The extra samples of a grey page are read as channels already.
    let samples = if format.colour().is_multichannel() && kinds.contains(&Kind::Channel) {
        Kind::Channel
    } else {
        Kind::Samples
    };
    let usual: &[Kind] = match (format.samples, format.is_planar) {
        (1, _) => &[Kind::Y, Kind::X],
        (_, true) => &[samples, Kind::Y, Kind::X],
        (_, false) => &[Kind::Y, Kind::X, samples],
    };
    let has_picture = kinds.contains(&Kind::Y) && kinds.contains(&Kind::X);
    (has_picture && !kinds.ends_with(usual)).then_some(AxisOrder(kinds))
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
