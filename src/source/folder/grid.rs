//! Names that spell out their axes, such as `pos1_t03_z07_c0`.

use std::collections::BTreeSet;

use super::names::{Label, label, varying_fields};
use super::numbers::Name;
use crate::source::axis_order::Kind;
use crate::source::planes::Axis;

pub struct Grid<'a> {
    /// Of one position, slowest first.
    pub axes: Vec<Axis>,
    /// Position after position, each in the order of the axes.
    pub names: Vec<&'a Name>,
    pub positions: usize,
}

impl<'a> Grid<'a> {
    /// `None` unless the names fill a grid that one choice of a series could not unravel.
    pub fn of(mut names: Vec<&'a Name>) -> Option<Self> {
        if BTreeSet::from_iter(names.iter().map(|name| name.pattern())).len() != 1 {
            return None;
        }
        let mut fields: Vec<(Label, usize, usize)> = (varying_fields(&names).into_iter())
            .map(|(field, len)| {
                (
                    label(names[0], field).unwrap_or(Label::Axis(Kind::Time)),
                    field,
                    len,
                )
            })
            .collect();
        let has = |label| fields.iter().filter(|field| field.0 == label).count();
        let cells = fields
            .iter()
            .try_fold(1usize, |cells, field| cells.checked_mul(field.2))?;
        let is_needed = fields.len() > 2
            || fields.len() == 2
                && has(Label::Axis(Kind::Depth)) + has(Label::Axis(Kind::Time)) == 2;
        if !is_needed || cells != names.len() || fields.iter().any(|field| has(field.0) > 1) {
            return None;
        }
        fields.sort_by_key(|field| field.0 != Label::Position);
        let place = |name: &Name| Vec::from_iter(fields.iter().map(|field| name.number(field.1)));
        names.sort_by_cached_key(|name| place(name));
        let axes = fields.iter().filter_map(|&(label, _, len)| match label {
            Label::Axis(kind) => Some(kind.of(len)),
            Label::Position => None,
        });
        names
            .windows(2)
            .all(|pair| place(pair[0]) != place(pair[1]))
            .then(|| Self {
                axes: axes.collect(),
                positions: if fields[0].0 == Label::Position {
                    fields[0].2
                } else {
                    1
                },
                names,
            })
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.axes.iter().any(|axis| axis.kind == kind)
    }
}
