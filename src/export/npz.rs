//! The persistence diagrams as numpy arrays.

use std::io::{self, Seek, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::file::step;
use super::{Subset, diagram};
use crate::analysis::{Analysis, Dim, EndAt};
use crate::encode::npy_header;
use crate::job::Monitor;
use crate::source::Sample;

pub fn write_npz(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut impl Write,
    monitor: &Monitor,
) -> io::Result<()> {
    monitor.begin("Writing diagrams", Dim::BOTH.len());
    // In memory, at 20 bytes a bar: a ZipWriter whose file fails complains on stderr by itself.
    let mut archive = ZipWriter::new(io::Cursor::new(Vec::new()));
    // An empty diagram would say that there are no holes. A lineage has always had one.
    let is_known = |dim: &Dim| {
        analysis.recording.space().is_plain()
            || analysis.settings().topology.check_dim(Some(*dim)).is_ok()
    };
    for dim in Dim::BOTH.into_iter().filter(is_known) {
        let ids = bars.ids_in(analysis, dim);
        let (name, count) = (format!("h{}", dim.degree(analysis.ambient())), ids.len());
        let points = diagram(analysis, ids).flatten();
        add_array(&mut archive, &name, &[count, 2], points)?;
        let numbers = ids.iter().map(|id| id.0);
        add_array(&mut archive, &format!("{name}_ids"), &[count], numbers)?;
        step(monitor)?;
    }
    if analysis.recording.info.depth.is_some() && !is_known(&Dim::Holes) {
        add_array(&mut archive, "of_volumes", &[1], [1u8].into_iter())?;
    }
    if analysis.settings().end_at == EndAt::Last {
        add_array(&mut archive, "ends_at_last", &[1], [1u8].into_iter())?;
    }
    output.write_all(archive.finish()?.get_ref())
}

fn add_array<T: Sample>(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    shape: &[usize],
    values: impl Iterator<Item = T>,
) -> io::Result<()> {
    let values: Vec<T> = values.collect();
    let options = SimpleFileOptions::default().large_file(size_of_val(&values[..]) >= 1 << 31);
    archive.start_file(format!("{name}.npy"), options)?;
    archive.write_all(&npy_header::<T>(shape))?;
    archive.write_all(bytemuck::cast_slice(&values))
}
