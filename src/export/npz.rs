//! The persistence diagrams as numpy arrays.

use std::io::{self, Seek, Write};

use npyz::{AutoSerialize, WriteOptions, WriterBuilder};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::file::step;
use super::{Subset, diagram};
use crate::analysis::{Analysis, Dim, Monitor};

pub fn write_npz(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut impl Write,
    monitor: &Monitor,
) -> io::Result<()> {
    monitor.begin("Writing diagrams", Dim::BOTH.len());
    // In memory, at 20 bytes a bar: a ZipWriter whose file fails complains on stderr by itself.
    let mut archive = ZipWriter::new(io::Cursor::new(Vec::new()));
    for dim in Dim::BOTH {
        let ids = bars.ids_in(analysis, dim);
        let (name, count) = (format!("h{}", dim as u8), ids.len() as u64);
        let points = diagram(analysis, ids).flatten();
        add_array(&mut archive, &name, &[count, 2], points)?;
        let numbers = ids.iter().map(|id| id.0);
        add_array(&mut archive, &format!("{name}_ids"), &[count], numbers)?;
        step(monitor)?;
    }
    output.write_all(archive.finish()?.get_ref())
}

fn add_array<T: AutoSerialize>(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    shape: &[u64],
    values: impl Iterator<Item = T>,
) -> io::Result<()> {
    let bytes = shape.iter().product::<u64>() * size_of::<T>() as u64;
    let options = SimpleFileOptions::default().large_file(bytes >= 1 << 31);
    archive.start_file(format!("{name}.npy"), options)?;
    let header = WriteOptions::new().default_dtype().shape(shape);
    let mut array = header.writer(io::BufWriter::new(archive)).begin_nd()?;
    array.extend(values)?;
    array.finish()
}
