//! A line across the top of the window.

use super::message::Message;
use super::model::Outcome;
use crate::error::Error;
use crate::job::Weight;
use crate::options::{Choices, respell};

pub struct Notice {
    pub text: String,
    pub is_error: bool,
    /// A button, and what it does.
    pub offer: Option<(String, Box<Message>)>,
}

/// Names the controls, where a message names settings. Those that have none keep their flag.
pub fn in_window_words(message: impl ToString) -> String {
    respell::<Choices>(&message.to_string(), |setting| match setting.label {
        "" => format!("--{}", setting.name),
        label => format!("“{label}”"),
    })
}

impl Notice {
    pub fn info(text: impl ToString) -> Self {
        Self {
            text: in_window_words(text),
            is_error: false,
            offer: None,
        }
    }

    pub fn error(error: &Error) -> Self {
        let mut text = error.to_string();
        if let Error::BrokenPartWay { .. } = error {
            text.truncate(text.rfind("; use --frames").unwrap_or(text.len()));
        }
        Self {
            is_error: true,
            ..Self::info(text)
        }
    }

    /// `None` if the analysis gave none.
    pub fn of_warnings(outcome: &Outcome) -> Option<Self> {
        let mut warnings = outcome
            .remarks
            .iter()
            .filter(|it| it.weight == Weight::Warning);
        let first = &warnings.next()?.text;
        Some(match warnings.count() {
            0 => Self::info(format!("Warning: {first}")),
            more => Self::info(format!(
                "Warning: {first} ({more} more in the status bar's tooltip)"
            )),
        })
    }

    pub fn offering(self, label: impl Into<String>, message: Message) -> Self {
        let offer = Some((label.into(), Box::new(message)));
        Self { offer, ..self }
    }
}
