//! Writing a file so that a failure, a cancel or a kill leaves the earlier one whole.

use std::fs::File;
use std::path::Path;

use crate::error::{Error, Result};

/// `write` fills a temporary file, given both open and by name, which then takes `path`'s place.
pub fn replace_file(path: &Path, write: impl FnOnce(&mut File, &Path) -> Result<()>) -> Result<()> {
    let failed = |why| Error::output(path, why);
    let folder = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    let mut builder = tempfile::Builder::new();
    builder.prefix(".formiscope-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let temporary = builder.tempfile_in(folder.unwrap_or(Path::new(".")));
    let (mut file, name) = temporary.map_err(failed)?.into_parts();
    write(&mut file, &name)?;
    file.sync_all().map_err(failed)?;
    name.persist(path).map_err(|why| failed(why.error))
}
