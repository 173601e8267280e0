//! The one table of commands. It feeds the menus, the shortcuts, the tooltips and the help sheet.

use eframe::egui::{Context, Event, Key, KeyboardShortcut, Modifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    File,
    Edit,
    Analysis,
    View,
    Go,
    Help,
}

impl Menu {
    pub const ALL: [Self; 6] = [
        Self::File,
        Self::Edit,
        Self::Analysis,
        Self::View,
        Self::Go,
        Self::Help,
    ];

    pub fn name(self) -> &'static str {
        ["File", "Edit", "Analysis", "View", "Go", "Help"][self as usize]
    }
}

pub struct Entry {
    pub command: Command,
    pub menu: Menu,
    /// Commands of one menu with the same number stand together.
    pub group: u8,
    pub text: &'static str,
    pub tooltip: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
}

impl Entry {
    /// Its shortcut, as printed on the keys.
    pub fn keys(&self, ctx: &Context) -> Option<String> {
        let key = self.shortcut?.logical_key;
        let text = ctx.format_shortcut(&self.shortcut?);
        Some(match key {
            Key::OpenBracket | Key::CloseBracket | Key::Period | Key::Comma | Key::Slash => {
                text.replace(key.name(), key.symbol_or_name())
            }
            _ => text,
        })
    }
}

const fn with(modifiers: Modifiers, key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(modifiers, key))
}

const fn plain(key: Key) -> Option<KeyboardShortcut> {
    with(Modifiers::NONE, key)
}

const fn ctrl(key: Key) -> Option<KeyboardShortcut> {
    with(Modifiers::COMMAND, key)
}

const fn ctrl_shift(key: Key) -> Option<KeyboardShortcut> {
    with(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

macro_rules! commands {
    ($($name:ident: $menu:ident $group:literal, $text:literal, $shortcut:expr, $tooltip:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Command { $($name),* }

        pub const COMMANDS: &[Entry] = &[$(Entry {
            command: Command::$name,
            menu: Menu::$menu,
            group: $group,
            text: $text,
            tooltip: $tooltip,
            shortcut: $shortcut,
        }),*];
    };
}

commands! {
    Open: File 0, "Open…", ctrl(Key::O), "Open a video, an image stack, an array, a workspace, a study or its design";
    OpenFolder: File 0, "Open folder…", ctrl_shift(Key::O), "Open a folder of images as frames";
    OpenTyped: File 0, "Open by path…", ctrl(Key::L), "Type or paste the path of a file or folder";
    OpenPictures: File 0, "Open pictures under the labels…", None, "Show and measure the recording that the open label image or mask was made from";
    OpenSample: File 0, "Open the sample", None, "Open the built-in sample, which shows every kind of event";
    OpenNoisySample: File 0, "Open the noisy sample", None, "Open the sample as a poor camera would record it, to see what tuning does";
    OpenVolumeSample: File 0, "Open the sample of volumes", None, "Open volumes in time, in which a shell closes, a ring forms and two bodies fuse";
    OpenTextureSample: File 0, "Open the textured sample", None, "Open a sample in which only texture tells the objects from the ground, to try painting and learning";
    Save: File 1, "Save workspace", ctrl(Key::S), "Save the settings, the view, and your names and notes; in a study, the whole study";
    SaveAs: File 1, "Save workspace as…", ctrl_shift(Key::S), "Save the workspace under another name";
    ExportData: File 2, "Export data…", ctrl(Key::E), "Barcode, tracks, events, Betti curves, labels, formigram, sweep or matches";
    ExportFigure: File 2, "Export figure…", ctrl_shift(Key::E), "A figure as SVG, PDF or PNG, or to the clipboard";
    ExportOverlay: File 2, "Export overlay video…", None, "The recording with its objects in colour, as MP4 or GIF";
    CopyAsShell: File 2, "Copy as command", None, "Copy the command line that gives this barcode";
    Quit: File 3, "Quit", ctrl(Key::Q), "Close Formiscope";

    Undo: Edit 0, "Undo", ctrl(Key::Z), "Take back the last change of settings, region, notes, links or selection";
    Redo: Edit 0, "Redo", ctrl_shift(Key::Z), "Make the change again that was last undone";
    SelectAll: Edit 1, "Select all shown", ctrl(Key::A), "Select every bar that passes the filters";
    Deselect: Edit 1, "Select nothing", plain(Key::Escape), "Stop drawing, bring back all views, or else clear the selection";
    ToggleOnlySelected: Edit 1, "Show only the selection", plain(Key::Q), "Hide all other bars, in every view";

    ToggleConnectivity: Analysis 0, "8-connected", plain(Key::C), "Whether pixels that meet only at a corner belong together (8-connected) or not (4-connected)";
    ToggleConstruction: Analysis 0, "Union", plain(Key::U), "Whether two frames are joined through the pixels that either has (union), or only through those that both have (intersection)";
    TogglePad: Analysis 0, "The border closes holes", plain(Key::P), "Count a gap at the picture’s border as a hole, by padding each frame with foreground";
    ToggleInvert: Analysis 1, "Objects are dark", plain(Key::X), "Take the dark pixels for objects, rather than the bright ones";
    Crop: Analysis 1, "Crop", plain(Key::R), "Drag a rectangle on the picture, to analyse only that part";
    DrawRegion: Analysis 1, "Draw a region", plain(Key::G), "Drag around the part of the picture to analyse. Each outline adds to the region";
    OpenRegion: Analysis 1, "Region from a file…", None, "Analyse only where a picture of the same size is not 0";
    DrawIgnored: Analysis 1, "Ignore a rectangle", plain(Key::J), "Drag a rectangle over a scale bar or a clock, to leave it out";
    ToggleBadFrame: Analysis 1, "This frame is bad", None, "Give this frame the picture of the nearest good one";
    Tune: Analysis 3, "Tune", plain(Key::A), "Choose the threshold, the filters and the corrections from a sample of the frames";
    Untune: Analysis 3, "Plain threshold", None, "Go back to one automatic threshold, with no filters and no corrections";
    ToggleAlternatives: Analysis 3, "Alternatives", None, "Show other ways to see this recording, as thumbnails";
    ToggleSeparate: Analysis 3, "Separate touching objects", None, "Cut a component where it narrows or dims between two centres";
    Paint: Analysis 3, "Paint", plain(Key::M), "Paint objects and ground on the picture, to correct a frame or to teach what an object is";
    CarryCut: Analysis 3, "Carry the cut on", None, "Keep apart in the following frames what the ground strokes keep apart in this one";
    ToggleLearn: Analysis 3, "Learn from the strokes", None, "Find in every frame what looks like the objects that you painted. It needs strokes on objects and on ground";
    SeekDoubt: Analysis 3, "Where is it least sure?", None, "Go to the frame and the place where another stroke would teach the most";
    ConfirmLink: Analysis 4, "Confirm the link", plain(Key::Y), "In a lineage: keep what the selected cell becomes in the next frame";
    CutLink: Analysis 4, "Cut the link", plain(Key::K), "In a lineage: the selected cell ends with this frame";
    JoinLink: Analysis 4, "Join to…", plain(Key::W), "In a lineage: click what the selected cell becomes in the next frame";
    MarkDivision: Analysis 4, "Mark a division…", plain(Key::E), "In a lineage: click the selected cell's two daughters in the next frame";
    ToggleSweep: Analysis 5, "Sweep the threshold", plain(Key::Num5), "Map how many components and holes there are, over time and threshold";
    ToggleStability: Analysis 5, "Stability of bars", None, "Find how far the threshold can move before each object is lost, to filter and colour by that";
    ToggleComparison: Analysis 5, "Compare", plain(Key::Num6), "Pin this result, then change a setting or open another file to see what differs";
    Pin: Analysis 5, "Pin this result", None, "Compare with the present result from now on";
    Analyse: Analysis 2, "Analyse", plain(Key::F5), "Start the analysis again after it stopped";
    Cancel: Analysis 2, "Cancel", ctrl(Key::Period), "Stop the work in progress";

    ShowOverview: View 6, "Overview", None, "The frames, the formigram and the barcode together";
    ShowObjects: View 6, "Objects", None, "A large picture with the brush, to get the objects right";
    ShowMeasures: View 6, "Measures", None, "Measure every object, and plot what happens over time and around events";
    ShowStudy: View 6, "Study", None, "Compare groups of recordings, such as control and treated";
    ToggleHoles: View 0, "Holes", plain(Key::H), "Show holes, or a volume’s cavities, rather than components in the frames and the formigram";
    ToggleOverlay: View 0, "Overlay", plain(Key::V), "Lay the components over the picture, rather than beside it";
    ToggleBetween: View 0, "Stop between frames", plain(Key::N), "Let the playhead also stop between two frames, where the events happen";
    ToggleTails: View 0, "Tails", None, "Draw the recent path of every object, fading with age";
    ToggleFormigram: View 1, "Formigram", plain(Key::Num1), "Show or fold away the formigram";
    ToggleBarcode: View 1, "Barcode", plain(Key::Num2), "Show or fold away the barcode";
    ToggleBetti: View 1, "Counts (Betti curves)", plain(Key::Num3), "Plot how many components and holes there are over time";
    ToggleFocus: View 1, "Focus", plain(Key::F), "In the formigram, show only the selected object and those that it splits from or merges with";
    ToggleLanes: View 1, "Lanes", None, "Draw the formigram as thin lanes, one for each bar, rather than as rivers";
    ToggleBeads: View 1, "Arrows and beads", None, "In lanes, close up: a bead for each frame and each level between two, with the arrows of the zigzag";
    ToggleFollow: View 1, "Follow the picture", None, "In the formigram, show only what ever comes into the part of the picture that you have zoomed to";
    ToggleSeconds: View 1, "Real time", plain(Key::S), "Label the time axis in ms, s, min or h rather than in frames";
    ToggleShape: View 1, "Time as a shape", plain(Key::Num4), "Stack the frames along time, with each component as a tube. Drag to turn it";
    ToggleColour: View 4, "Picture in colour", None, "Show colour input in its colours, channels together, and label images in label colours";
    AutoContrast: View 4, "Automatic contrast", None, "Choose black and white from the recording again";
    NextColouring: View 4, "Change what colours mean", plain(Key::Z), "Step through identity, lifetime, area, birth time and kind of event";
    FillFrames: View 5, "Enlarge the picture", ctrl(Key::Num1), "Let the frames fill the window, or bring the other views back";
    FillFormigram: View 5, "Enlarge the formigram", ctrl(Key::Num2), "Let the formigram fill the window, or bring the other views back";
    FillBarcode: View 5, "Enlarge the barcode", ctrl(Key::Num3), "Let the barcode fill the window, or bring the other views back";
    FillShape: View 5, "Enlarge the 3D view", ctrl(Key::Num4), "Let the 3D view of time as a shape fill the window, or bring the other views back";
    FillPlots: View 5, "Enlarge all plots", ctrl(Key::Num5), "Let the plots over time fill the window, or bring the other views back";
    FillTabs: View 5, "Enlarge the diagram or table", ctrl(Key::Num6), "Let the diagram or the table fill the window, or bring the other views back";
    Fit: View 2, "Fit everything", plain(Key::Num0), "Zoom out of the picture and all plots";
    ToggleSettings: View 3, "Settings panel", plain(Key::F2), "Show the panel on the left";
    ToggleInspector: View 3, "Inspector panel", plain(Key::F3), "Show the panel on the right";
    ToggleTheme: View 3, "Dark theme", plain(Key::T), "Switch between the light and the dark theme";

    Play: Go 0, "Play", plain(Key::Space), "Play or pause";
    Previous: Go 0, "Step back", plain(Key::ArrowLeft), "Go to the frame before";
    Next: Go 0, "Step forward", plain(Key::ArrowRight), "Go to the next frame";
    First: Go 0, "First frame", plain(Key::Home), "Go to the first frame";
    Last: Go 0, "Last frame", plain(Key::End), "Go to the last frame";
    Slower: Go 0, "Slower", plain(Key::OpenBracket), "Play at half the speed";
    Faster: Go 0, "Faster", plain(Key::CloseBracket), "Play at twice the speed";
    ToggleLoop: Go 1, "Loop", plain(Key::L), "Loop the selected bar, or else everything. Shift-drag on the time axis loops any range";
    LoopFrom: Go 1, "Loop from here", plain(Key::I), "Start the loop at the playhead";
    LoopTo: Go 1, "Loop to here", plain(Key::O), "End the loop at the playhead";
    PreviousBar: Go 2, "Bar above", plain(Key::ArrowUp), "Select the bar above in the barcode";
    NextBar: Go 2, "Bar below", plain(Key::ArrowDown), "Select the bar below in the barcode";
    GoToBirth: Go 2, "Start of the bar", plain(Key::B), "Go to where the selected bar starts";
    GoToDeath: Go 2, "End of the bar", plain(Key::D), "Go to where the selected bar stops";
    PreviousEvent: Go 3, "Event before", plain(Key::Comma), "Show the frames around the event above in the table of events";
    NextEvent: Go 3, "Next event", plain(Key::Period), "Show the frames around the next event in the table of events";
    NextDifference: Go 3, "Next difference", plain(Key::Slash), "In a comparison of one input: go to where the masks next differ";

    Help: Help 0, "Shortcuts and gestures", plain(Key::F1), "List the keys and the mouse gestures";
    ShowHint: Help 0, "What to try", None, "Show the hint from the first start";
}

impl Command {
    pub fn entry(self) -> &'static Entry {
        &COMMANDS[self as usize]
    }

    /// With its shortcut.
    pub fn tooltip(self, ctx: &Context) -> String {
        let entry = self.entry();
        match entry.keys(ctx) {
            Some(keys) => format!("{} ({keys})", entry.tooltip),
            None => entry.tooltip.to_owned(),
        }
    }

    /// Takes their key presses out of the input. While a widget has the keyboard, keys without
    /// Ctrl, and those that edit text, are left to it.
    pub fn pressed(ctx: &Context, menu_is_open: bool) -> Vec<Self> {
        let widget_has_keys = ctx.egui_wants_keyboard_input() || menu_is_open;
        let mut shortcuts: Vec<_> = (COMMANDS.iter())
            .filter_map(|entry| Some((entry.command, entry.shortcut?)))
            .filter(|(command, keys)| {
                let edits_text = matches!(command, Self::Undo | Self::Redo | Self::SelectAll);
                !widget_has_keys || (keys.modifiers.command && !edits_text)
            })
            .collect();
        // egui ignores a surplus Shift, so those that need it go first.
        shortcuts.sort_by_key(|(_, keys)| !keys.modifiers.shift);
        let command_of = |event: &Event| {
            let Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } = *event
            else {
                return None;
            };
            let matches = |keys: &KeyboardShortcut| {
                keys.logical_key == key && modifiers.matches_logically(keys.modifiers)
            };
            shortcuts
                .iter()
                .find(|(_, keys)| matches(keys))
                .map(|&(command, _)| command)
        };
        ctx.input_mut(|input| {
            let commands = input.events.iter().filter_map(command_of).collect();
            input.events.retain(|event| command_of(event).is_none());
            commands
        })
    }
}

#[cfg(test)]
mod tests {
    use super::COMMANDS;

    #[test]
    fn no_two_commands_share_a_shortcut() {
        let shortcuts: Vec<_> = COMMANDS.iter().filter_map(|entry| entry.shortcut).collect();
        for (index, shortcut) in shortcuts.iter().enumerate() {
            assert!(!shortcuts[..index].contains(shortcut), "{shortcut:?}");
        }
    }
}
