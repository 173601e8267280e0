//! A measure as people read it.

use crate::analysis::{Ambient, Analysis, Band, Measure, Quantity};
use crate::layout::rounded;
use crate::layout::units::{time_unit_for, unit_of};

#[derive(Clone)]
pub struct Label {
    pub name: String,
    /// Empty for a channel's values.
    pub unit: String,
    /// From the measure's column to that unit.
    pub factor: f64,
}

impl Label {
    pub fn of(analysis: &Analysis, measure: Measure) -> Self {
        use Quantity::*;
        let recording = &analysis.recording;
        let has_one_channel = analysis.readings().is_some_and(|it| it.channel_count == 1);
        let name = name_of(measure.quantity, has_one_channel, analysis.ambient());
        let (length, micrometres) = recording
            .pixel_um()
            .filter(|_| measure.is_metric)
            .map_or(("px", 1.0), unit_of);
        let interval = recording.interval().filter(|_| measure.is_metric);
        let clock = |frames: f64| interval.map(|it| time_unit_for(frames * it));
        let (unit, factor) =
            match measure.quantity {
                Area if analysis.ambient() == Ambient::Volume => match measure.is_metric {
                    true => (format!("{length}³"), micrometres.powi(-3)),
                    false => ("voxels".to_owned(), 1.0),
                },
                Area if measure.is_metric => (format!("{length}²"), micrometres.powi(-2)),
                Area | Perimeter | MajorAxis | MinorAxis | X | Y | Z => {
                    (length.to_owned(), micrometres.recip())
                }
                Speed => {
                    let (time, seconds) = clock(10.0).map_or(("frame", 1.0), |it| {
                        if it.1 < 1.0 { ("s", 1.0) } else { it }
                    });
                    (format!("{length}/{time}"), seconds / micrometres)
                }
                Duration => {
                    let (time, seconds) =
                        clock(recording.stamps.len() as f64 / 4.0).unwrap_or(("frames", 1.0));
                    (time.to_owned(), seconds.recip())
                }
                AtBorder | Mean(_) | Sum(_) | Max(_) => (String::new(), 1.0),
            };
        Self { name, unit, factor }
    }

    /// A title for the values as its column has them.
    pub fn plain(measure: Measure, ambient: Ambient) -> String {
        let units = match measure.quantity {
            Quantity::Area => [["px", "µm²"], ["voxels", "µm³"]][ambient as usize],
            Quantity::Speed => ["px/frame", "µm/s"],
            Quantity::Perimeter | Quantity::MajorAxis | Quantity::MinorAxis => ["px", "µm"],
            _ => [""; 2],
        };
        Self {
            name: name_of(measure.quantity, false, ambient),
            unit: units[usize::from(measure.is_metric)].to_owned(),
            factor: 1.0,
        }
        .title()
    }

    /// Such as "Speed (µm/min)".
    pub fn title(&self) -> String {
        match &*self.unit {
            "" => self.name.clone(),
            unit => format!("{} ({unit})", self.name),
        }
    }

    /// Such as "area from 4 µm²".
    pub fn band(analysis: &Analysis, band: &Band) -> String {
        let label = Self::of(analysis, band.measure);
        let limits = [("from", band.limits.0), ("to", band.limits.1)].into_iter();
        let limits =
            limits.filter_map(|(word, limit)| Some(format!(" {word} {}", label.text(limit?))));
        label.name.to_lowercase() + &String::from_iter(limits)
    }

    /// Such as "2.5 µm/min", from the value in the measure's column.
    pub fn text(&self, value: f64) -> String {
        format!("{} {}", rounded(value * self.factor), self.unit)
            .trim_end()
            .to_owned()
    }
}

fn name_of(quantity: Quantity, has_one_channel: bool, ambient: Ambient) -> String {
    use Quantity::*;
    let of_channel = |word: &str, channel: usize| match has_one_channel {
        true => format!("{word} intensity"),
        false => format!("{word} of channel {channel}"),
    };
    match quantity {
        Area => ["Area", "Volume"][ambient as usize].to_owned(),
        Speed => "Speed".to_owned(),
        Perimeter => "Perimeter".to_owned(),
        MajorAxis => "Major axis".to_owned(),
        MinorAxis => "Minor axis".to_owned(),
        AtBorder => "Touches the border".to_owned(),
        Mean(channel) => of_channel("Mean", channel),
        Sum(channel) => of_channel("Sum", channel),
        Max(channel) => of_channel("Peak", channel),
        X => "x".to_owned(),
        Y => "y".to_owned(),
        Z => "z".to_owned(),
        Duration => "Duration".to_owned(),
    }
}
