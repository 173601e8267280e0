//! Which pictures of a file are the frames, with a preview of each answer.

use eframe::egui::{Button, Image, Key, ScrollArea, TextEdit, TextureHandle, Ui, vec2};

use super::{Answer, buttons};
use crate::analysis::open_input;
use crate::app::message::Message;
use crate::app::model::{Opening, PlaneQuestion};
use crate::app::notice::in_window_words;
use crate::app::theme::{aside, title};
use crate::app::widgets::{number, texture};
use crate::app::worker::{Delivery, Worker};
use crate::error::Error;
use crate::layout::Raster;
use crate::segment::Tones;
use crate::source::{Channel, PlaneChoice, Projection};

const THUMBNAIL: f32 = 116.0;
const PER_ROW: usize = 5;
/// Of one question. Further answers are typed.
const MOST_OFFERS: usize = 24;

/// An answer's name, and the whole choice once it is taken.
type Offer = (String, PlaneChoice);
/// With how many frames it gives, or why it gives none.
type Preview = Result<(TextureHandle, usize), String>;
type PreviewKey = (std::path::PathBuf, Vec<PlaneChoice>);

pub struct PlaneForm {
    opening: Opening,
    question: PlaneQuestion,
    letters: String,
    previews: Worker<PreviewKey, Vec<Preview>>,
}

/// The middle frame, with the first answer to whatever is still to be asked.
fn preview(
    path: &std::path::Path,
    plane: &PlaneChoice,
    to: &Delivery<PreviewKey, Vec<Preview>>,
) -> Result<(TextureHandle, usize), Error> {
    let mut plane = plane.clone();
    let mut source = loop {
        let (opened, asked) = (open_input(path, &plane, 1), plane.clone());
        if let Err(Error::AxisUnchosen { axes, .. }) = &opened {
            plane.assume(axes);
        }
        if plane == asked {
            break opened?;
        }
    };
    let count = source.info().frame_count;
    let frame = crate::source::fetch_again(&mut *source, count / 2)?
        .decode()?
        .flat();
    let sides = [frame.width(), frame.height()].map(|side| side as f64);
    let step = sides[0].max(sides[1]) / f64::from(THUMBNAIL * to.ctx.pixels_per_point());
    let size = sides.map(|side| ((side / step) as usize).max(1));
    let raster = Raster {
        origin: [0.0; 2],
        step,
        size,
    };
    let frames = [frame];
    Ok((
        texture(&to.ctx, size, &raster.picture(&frames, Tones::of(&frames))),
        count,
    ))
}

fn previews(
    (path, planes): &PreviewKey,
    to: &Delivery<PreviewKey, Vec<Preview>>,
) -> Option<Vec<Preview>> {
    let mut found = Vec::new();
    for plane in planes.iter().take_while(|_| !to.is_superseded()) {
        found.push(preview(path, plane, to).map_err(in_window_words));
        to.send(found.clone());
    }
    None
}

/// Orders that could fit so many axes, the likeliest first.
fn orders(count: usize, example: &'static str) -> Vec<&'static str> {
    let usual = [
        "TYX", "YXT", "YXS", "TZYX", "TCYX", "TYXC", "CTYX", "YXZT", "TZCYX", "TCZYX", "TZYXC",
    ];
    let others = usual
        .into_iter()
        .filter(|it| it.len() == count && *it != example);
    [example].into_iter().chain(others).collect()
}

impl PlaneForm {
    pub fn new(opening: Opening, mut question: PlaneQuestion) -> Self {
        question.plane.assume(&question.axes);
        // The first slice is seldom in focus.
        if let Some((slices, _)) = question.axes.slices_and_times {
            question.plane.slice = Some(slices / 2);
        }
        Self {
            opening,
            question,
            letters: String::new(),
            previews: Worker::default(),
        }
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.previews.is_busy()
    }

    /// For each open question, its words and its answers.
    fn offers(&self) -> Vec<(String, Vec<Offer>)> {
        let PlaneQuestion { axes, plane, .. } = &self.question;
        let with = |name: String, change: &dyn Fn(&mut PlaneChoice)| {
            let mut plane = plane.clone();
            change(&mut plane);
            (name, plane)
        };
        let mut groups = Vec::new();
        if !axes.datasets.is_empty() {
            let each = axes
                .datasets
                .iter()
                .take(MOST_OFFERS)
                .map(|path| with(path.clone(), &|it| it.dataset = Some(path.clone())));
            groups.push((
                format!("It has {} arrays.", axes.datasets.len()),
                each.collect(),
            ));
        }
        if let Some(count) = axes.series {
            let each = (0..count.min(MOST_OFFERS))
                .map(|n| with(format!("Series {n}"), &|it| it.series = Some(n)));
            groups.push((
                format!("It has {count} images, such as stage positions."),
                each.collect(),
            ));
        }
        if let Some((shape, example)) = &axes.shape_and_example {
            let each = orders(shape.len(), example)
                .into_iter()
                .map(|order| with(order.to_owned(), &|it| it.axes = order.parse().ok()));
            let words =
                format!("Its shape is {shape:?}. T is time, Z depth, C channels and S colours.");
            groups.push((words, each.collect()));
        }
        if let Some(count) = axes.channels {
            let each = (0..count.min(MOST_OFFERS))
                .map(|n| with(format!("Channel {n}"), &|it| it.channel = Channel::Index(n)));
            groups.push((format!("It has {count} channels."), each.collect()));
        }
        if let Some((slices, times)) = axes.slices_and_times {
            let each = [
                ("One slice", plane.slice.or(Some(slices / 2)), None, None),
                ("Brightest of all slices", None, None, Some(Projection::Max)),
                ("Mean of all slices", None, None, Some(Projection::Mean)),
                ("One time point", None, plane.time.or(Some(0)), None),
            ];
            let each = each.map(|(name, slice, time, project)| {
                with(name.to_owned(), &|it| {
                    (it.slice, it.time, it.project, it.volume) = (slice, time, project, false)
                })
            });
            let volumes = with("As volumes".to_owned(), &|it| {
                (it.slice, it.time, it.project, it.volume) = (None, None, None, true)
            });
            groups.push((
                format!("It has {slices} slices at each of {times} time points."),
                [volumes].into_iter().chain(each).collect(),
            ));
        }
        groups
    }

    pub fn show(&mut self, ui: &mut Ui) -> Option<Answer> {
        let screen = ui.ctx().content_rect().size();
        ui.set_width(PER_ROW as f32 * (THUMBNAIL + 24.0));
        ui.heading("Which pictures are the frames?");
        ui.label(aside(self.question.path.display().to_string()));
        let groups = self.offers();
        let planes = groups
            .iter()
            .flat_map(|(_, offers)| offers)
            .map(|offer| offer.1.clone());
        let key = (self.question.path.clone(), planes.collect());
        let ready = self.previews.get(ui.ctx(), key, previews);
        let mut ready = ready.into_iter().flat_map(|(_, previews)| previews);
        let height = screen.y - 260.0;
        ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .show(ui, |ui| {
                for (words, offers) in &groups {
                    ui.label(title(words));
                    for row in offers.chunks(PER_ROW) {
                        ui.horizontal_top(|ui| {
                            for offer in row {
                                thumbnail(ui, offer, ready.next(), &mut self.question.plane);
                            }
                        });
                    }
                }
            });
        ui.horizontal_wrapped(|ui| self.typed_answers(ui));
        if let Some(advice) = &self.question.axes.advice {
            ui.label(aside(in_window_words(advice)));
        }
        let is_entered =
            !ui.egui_wants_keyboard_input() && ui.input(|input| input.key_pressed(Key::Enter));
        buttons(ui, &[("Open", true)]).or(is_entered.then_some(Answer::Chose(0)))
    }

    fn typed_answers(&mut self, ui: &mut Ui) {
        let PlaneQuestion { axes, plane, .. } = &mut self.question;
        let mut field = |label, value: Option<&mut usize>, count: Option<usize>| {
            if let Some((value, count)) = value.zip(count) {
                number(ui, (label, "Counted from 0"), value, |it| {
                    it.range(0..=count - 1).speed(0.1)
                });
            }
        };
        let are_many = |count: &usize| *count > MOST_OFFERS;
        field(
            "Series",
            plane.series.as_mut(),
            axes.series.filter(are_many),
        );
        field(
            "In slice",
            plane.slice.as_mut(),
            axes.slices_and_times.map(|it| it.0),
        );
        field(
            "At time point",
            plane.time.as_mut(),
            axes.slices_and_times.map(|it| it.1),
        );
        if let Channel::Index(index) = &mut plane.channel {
            field("Channel", Some(index), axes.channels.filter(are_many));
        }
        if let Some(path) = plane
            .dataset
            .as_mut()
            .filter(|_| are_many(&axes.datasets.len()))
        {
            let label = ui.label("Dataset");
            ui.text_edit_singleline(path).labelled_by(label.id);
        }
        if axes.shape_and_example.is_some() || axes.advice.is_some() {
            let label = ui.label("Stored axes");
            let field = TextEdit::singleline(&mut self.letters)
                .hint_text("TYX")
                .desired_width(70.0);
            if ui.add(field).labelled_by(label.id).changed()
                && let Ok(order) = self.letters.parse()
            {
                plane.axes = Some(order);
                // The other answers were for the axes as the file has them.
                (
                    plane.channel,
                    plane.slice,
                    plane.time,
                    plane.project,
                    plane.volume,
                ) = Default::default();
            }
        }
    }

    pub fn conclude(self) -> Message {
        let plane = self.question.plane;
        Message::OpenNow(self.opening.with(move |it| it.plane.clone_from(&plane)))
    }
}

fn thumbnail(
    ui: &mut Ui,
    (name, choice): &Offer,
    preview: Option<&Preview>,
    plane: &mut PlaneChoice,
) {
    ui.vertical(|ui| {
        ui.set_width(THUMBNAIL + 12.0);
        ui.spacing_mut().item_spacing.y = 1.0;
        let (button, remark) = match preview {
            Some(Ok((texture, count))) => {
                let image = Image::new((texture.id(), texture.size_vec2() / ui.pixels_per_point()));
                (
                    Button::image(image),
                    crate::layout::counted(*count, "frame"),
                )
            }
            Some(Err(why)) => (Button::new("Cannot be read"), why.clone()),
            None => (Button::new("…"), String::new()),
        };
        let button = button
            .selected(plane == choice)
            .min_size(vec2(THUMBNAIL + 12.0, THUMBNAIL + 6.0));
        if ui
            .add(button)
            .accessible_name(format!("Take {name}"))
            .on_hover_text(&remark)
            .clicked()
        {
            plane.clone_from(choice);
        }
        ui.add(eframe::egui::Label::new(name).truncate());
        ui.add(eframe::egui::Label::new(aside(remark)).truncate());
    });
}
