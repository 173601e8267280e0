//! Tables that people keep, however their spreadsheet saved them.

use crate::text::decode;

const SEPARATORS: [u8; 3] = *b",;\t";
/// What Windows-1252 has in place of Latin-1's control characters, from 0x80.
const WINDOWS_LETTERS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
/// A title and remarks above the headings take no more rows than this.
const MOST_ROWS_ABOVE: usize = 100;

pub struct Sheet {
    text: String,
    separator: u8,
    /// In lower case.
    headings: Vec<String>,
    heading_line: usize,
}

pub struct Row {
    /// From 1.
    pub line: usize,
    cells: csv::StringRecord,
}

impl Sheet {
    /// Its headings are the first row that has all the `needed` ones.
    pub fn new(bytes: &[u8], needed: &[&str]) -> Result<Self, String> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err("it is a spreadsheet's own file: save it as CSV".to_owned());
        }
        let letter = |&byte: &u8| {
            WINDOWS_LETTERS
                .chars()
                .nth(usize::from(byte.wrapping_sub(0x80)))
                .unwrap_or(byte.into())
        };
        let text = decode(bytes)
            .or_else(|_| decode(String::from_iter(bytes.iter().map(letter)).as_bytes()))?;
        let rows_by = |separator| {
            rows_of(&text, separator)
                .take(MOST_ROWS_ABOVE)
                .map(move |row| (separator, row))
        };
        let lacking = |row: &Row| {
            Vec::from_iter(
                needed
                    .iter()
                    .filter(|&&name| !row.cells.iter().any(|it| it.eq_ignore_ascii_case(name))),
            )
        };
        let best = SEPARATORS
            .into_iter()
            .flat_map(rows_by)
            .min_by_key(|(_, row)| (lacking(row).len(), row.line));
        let (separator, row) = best.ok_or("it is empty")?;
        if let Some(name) = lacking(&row).first() {
            return Err(format!(
                "line {}: there is no column {name}; it needs {}",
                row.line,
                needed.join(" and ")
            ));
        }
        let headings = row.cells.iter().map(str::to_lowercase).collect();
        Ok(Self {
            text,
            separator,
            headings,
            heading_line: row.line,
        })
    }

    /// The place of a column, if there is one. Two would leave it open which is meant.
    pub fn column(&self, name: &str) -> Result<Option<usize>, String> {
        let mut places = (0..self.headings.len()).filter(|&it| self.headings[it] == name);
        match (places.next(), places.next()) {
            (place, None) => Ok(place),
            _ => Err(format!(
                "line {}: there are two columns {name}",
                self.heading_line
            )),
        }
    }

    /// Those under the headings that are not empty.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row, String>> {
        let below = rows_of(&self.text, self.separator).filter(|it| it.line > self.heading_line);
        below.map(|row| {
            let last = row.cells.iter().next_back().unwrap_or_default();
            let fault = if last.contains('\n') && self.text.trim_end().ends_with(last) {
                "a quotation mark is never closed, so the lines below would be part of its cell"
            } else if !row
                .cells
                .iter()
                .skip(self.headings.len())
                .all(str::is_empty)
            {
                "it has more cells than there are headings; put a name with a separator in quotes"
            } else {
                return Ok(row);
            };
            Err(format!("line {}: {fault}", row.line))
        })
    }
}

fn rows_of(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All);
    let records = builder
        .from_reader(text.as_bytes())
        .into_records()
        .flatten();
    records
        .filter(|it| !it.iter().all(str::is_empty))
        .filter_map(|cells| {
            // A record's position lies before the blank lines that lead up to it.
            let start = cells.position()?;
            let blank_lines = text[start.byte() as usize..]
                .bytes()
                .take_while(|&it| it == b'\n')
                .count();
            Some(Row {
                line: start.line() as usize + blank_lines,
                cells,
            })
        })
}

impl Row {
    /// Without the apostrophe that keeps a spreadsheet from taking text for a formula.
    pub fn text(&self, column: Option<usize>) -> &str {
        let cell = column.and_then(|it| self.cells.get(it)).unwrap_or_default();
        cell.strip_prefix('\'')
            .filter(|it| it.starts_with(['=', '+', '-', '@']))
            .unwrap_or(cell)
    }
}

/// With a point or a comma.
pub fn decimal(text: &str) -> Option<f64> {
    text.trim()
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite())
}
