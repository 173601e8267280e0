//! On Windows one program is both the command line and the window. Started by a double click, it is
//! given a console that nobody wants.

use windows_sys::Win32::System::Console::{FreeConsole, GetConsoleProcessList};

/// Closes the console if no shell shares it. Gives whether there is then none to show errors in.
pub fn close_if_stray() -> bool {
    let mut processes = [0; 2];
    // SAFETY: the buffer has the length that is given, and `FreeConsole` has no conditions.
    unsafe {
        match GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) {
            0 => true,
            1 => FreeConsole() != 0,
            _ => false,
        }
    }
}
