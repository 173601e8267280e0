//! A study's tables, and its folder.

use std::io::Write;
use std::path::Path;

use super::Results;
use crate::error::Result;
use crate::export::{Figure, Inputs, as_text, create_folder, write_file};
use crate::job::Monitor;
use crate::stats::Moments;

pub enum Cells {
    Texts(Vec<String>),
    /// NaN is an empty cell.
    Numbers(Vec<f64>),
}

/// Its columns, each with its heading.
pub type Table = Vec<(String, Cells)>;

/// From rows of texts, each followed by numbers.
fn table<const T: usize, const N: usize>(
    headings: &str,
    rows: impl Iterator<Item = ([String; T], [f64; N])>,
) -> Table {
    let rows = Vec::from_iter(rows);
    let column = |place: usize| match place.checked_sub(T) {
        None => Cells::Texts(rows.iter().map(|it| it.0[place].clone()).collect()),
        Some(place) => Cells::Numbers(rows.iter().map(|it| it.1[place]).collect()),
    };
    headings
        .split(',')
        .enumerate()
        .map(|(place, name)| (name.to_owned(), column(place)))
        .collect()
}

impl Results {
    pub const TABLES: [&str; 4] = ["recordings", "groups", "tests", "curves"];

    /// The one with this place in [`Results::TABLES`].
    pub fn table(&self, place: usize) -> Table {
        [
            Self::recordings_table,
            Self::groups_table,
            Self::tests_table,
            Self::curves_table,
        ][place](self)
    }

    fn recordings_table(&self) -> Table {
        let rows = self.recordings.iter().enumerate().map(|(index, entry)| {
            let status = self.failure(index).map_or("ok", |_| "failed");
            let replicate = if entry.replicate.is_empty() {
                &entry.name
            } else {
                &entry.replicate
            };
            (
                [&entry.name, &entry.group, replicate, status].map(str::to_owned),
                [],
            )
        });
        let mut table = table("input,group,replicate,status", rows);
        table.extend(
            self.columns
                .iter()
                .map(|it| (it.name.clone(), Cells::Numbers(it.values.clone()))),
        );
        table
    }

    fn groups_table(&self) -> Table {
        let pairs = self
            .groups
            .iter()
            .flat_map(|group| self.columns.iter().map(move |it| (group, it)));
        let rows = pairs.filter_map(|(group, column)| {
            let means = Moments::from_iter(group.means(|it| column.values[it]));
            (means.count > 0).then(|| {
                (
                    [group.name.clone(), column.name.clone()],
                    [means.count as f64, means.mean(), means.standard_error()],
                )
            })
        });
        table("group,measure,n,mean,se", rows)
    }

    fn tests_table(&self) -> Table {
        let rows = self.tests.iter().map(|it| {
            let [a, b] = it.groups.map(|group| self.groups[group].name.clone());
            (
                [self.columns[it.column].name.clone(), a, b],
                [
                    it.difference,
                    it.interval[0],
                    it.interval[1],
                    it.p,
                    it.p_adjusted,
                ],
            )
        });
        table(
            "measure,group_a,group_b,difference,low,high,p,p_adjusted",
            rows,
        )
    }

    fn curves_table(&self) -> Table {
        let pairs = self
            .groups
            .iter()
            .enumerate()
            .flat_map(|group| self.curves.iter().map(move |it| (group, it)));
        let rows = pairs.flat_map(|((place, group), curves)| {
            curves.groups[place]
                .iter()
                .map(|&it| ([group.name.clone(), curves.name.clone()], it))
        });
        table("group,curve,time,mean,se", rows)
    }

    /// What was done, and what a reader of the tables should know.
    fn notes(&self) -> String {
        let unit = if self.summaries().is_timed {
            "seconds"
        } else {
            "analysed frames"
        };
        let mut lines = vec![
            format!(
                "Formiscope {}. Options for all recordings: {}",
                env!("CARGO_PKG_VERSION"),
                self.settings
            ),
            format!("Curves are over {unit}, but landscapes always over analysed frames."),
        ];
        lines.extend(self.remarks.iter().map(|it| it.text.clone()));
        lines.join("\n") + "\n"
    }

    /// To be called before the work. It creates the folder if need be.
    pub fn check_folder(folder: &Path, inputs: &[&Path]) -> Result<()> {
        create_folder(folder)?;
        let inputs = Inputs::new(inputs);
        let tables = Self::TABLES.map(|it| format!("{it}.csv"));
        let mut names = tables.iter().map(String::as_str).chain([
            "notes.txt",
            "study.pdf",
            super::Cache::FILE_NAME,
        ]);
        names.try_for_each(|it| {
            inputs
                .check_output(&folder.join(it), &["csv", "txt", "pdf", "cache"])
                .map(drop)
        })
    }

    /// Into a folder that has been checked.
    pub fn write(&self, folder: &Path, monitor: &Monitor) -> Result<()> {
        monitor.begin("Writing the study", 0);
        let figure = Figure::of_study(&self.poster(), &[], monitor)?;
        for (place, name) in Self::TABLES.into_iter().enumerate() {
            write_file(&folder.join(name).with_extension("csv"), |output| {
                write_csv(&self.table(place), output)
            })?;
        }
        write_file(&folder.join("notes.txt"), |output| {
            output.write_all(self.notes().as_bytes())
        })?;
        figure.save(&folder.join("study.pdf"))
    }
}

fn write_csv(table: &Table, output: impl Write) -> std::io::Result<()> {
    let mut writer = csv::Writer::from_writer(output);
    writer.write_record(table.iter().map(|it| &it.0))?;
    let cell = |cells: &Cells, row: usize| match cells {
        Cells::Texts(texts) => texts.get(row).map(|it| as_text(it)),
        Cells::Numbers(numbers) => numbers.get(row).map(|&it| crate::export::number_text(it)),
    };
    for cells in (0..).map_while(|row| {
        table
            .iter()
            .map(|it| cell(&it.1, row))
            .collect::<Option<Vec<String>>>()
    }) {
        writer.write_record(cells)?;
    }
    writer.flush()
}
