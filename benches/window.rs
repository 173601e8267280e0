//! The CPU time that the UI thread takes to build and tessellate one frame, with a million bars.
//! Given an input, the seconds that it takes to open instead, as JSON.

use std::path::Path;
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use eframe::egui::{
    Context, Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, RawInput, Rect,
    TouchPhase, pos2, vec2,
};
use formiscope::internals::{App, Movie, create_movie};

const SHAPE: [usize; 3] = [1300, 256, 256];
const SCREEN: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1920.0, 1080.0));
const FRAMES_PER_GESTURE: usize = 300;
const FRAME_INTERVAL: Duration = Duration::from_millis(16);

/// Noise in which a tenth of the pixels change in each frame: bars of all lengths, in both dimensions.
fn write_noise(path: &Path) -> std::io::Result<()> {
    let [frames, height, width] = SHAPE;
    let movie = Movie {
        width,
        height,
        is_rgb: false,
        frames_per_second: 1.0,
    };
    let mut writer = create_movie(std::fs::File::create(path)?, "npy", movie)?;
    let (mut rng, mut pixels) = (fastrand::Rng::with_seed(1), vec![0; height * width]);
    for frame in 0..frames {
        for pixel in &mut pixels {
            if frame == 0 || rng.f32() < 0.1 {
                *pixel = u8::from(rng.f32() < 0.33);
            }
        }
        writer.push(&pixels, None)?;
    }
    writer.finish()
}

struct Window {
    ctx: Context,
    app: App,
    passes: u32,
    hovering_passes: usize,
}

impl Window {
    fn open(input: &Path) -> Self {
        let ctx = Context::default();
        Self {
            app: App::for_benchmark(&ctx, input),
            ctx,
            passes: 0,
            hovering_passes: 0,
        }
    }

    /// The milliseconds that it took.
    fn pass(&mut self, events: Vec<Event>) -> f64 {
        self.passes += 1;
        let time = Some((FRAME_INTERVAL * self.passes).as_secs_f64());
        let input = RawInput {
            screen_rect: Some(SCREEN),
            time,
            events,
            ..RawInput::default()
        };
        let start = ThreadTime::now();
        let mut output = self.ctx.run_ui(input, |ui| self.app.show(ui));
        std::hint::black_box(self.ctx.tessellate(std::mem::take(&mut output.shapes), 1.0));
        let spent = start.elapsed();
        output.textures_delta.clear();
        self.hovering_passes += usize::from(self.app.is_hovering());
        std::thread::sleep(FRAME_INTERVAL.saturating_sub(spent));
        spent.as_secs_f64() * 1e3
    }

    fn settle(&mut self) {
        let mut quiet_passes = 0;
        while quiet_passes < 5 {
            self.pass(Vec::new());
            quiet_passes = if self.app.is_busy() {
                0
            } else {
                quiet_passes + 1
            };
        }
    }

    /// Moves the pointer to and fro around `centre`, with `button` held if there is one.
    fn measure(&mut self, name: &str, centre: Pos2, button: Option<PointerButton>) {
        let press = |pressed| {
            let event = |button| Event::PointerButton {
                pos: centre,
                button,
                pressed,
                modifiers: Modifiers::NONE,
            };
            [Event::PointerMoved(centre)]
                .into_iter()
                .chain(button.map(event))
                .collect()
        };
        self.settle();
        self.pass(press(true));
        self.hovering_passes = 0;
        let position =
            |step: f32| centre + vec2(450.0 * (step / 20.0).sin(), 40.0 * (step / 7.0).sin());
        let moves =
            (0..FRAMES_PER_GESTURE).map(|step| vec![Event::PointerMoved(position(step as f32))]);
        let mut times: Vec<f64> = moves.map(|events| self.pass(events)).collect();
        assert!(
            button.is_some() || self.hovering_passes > 0,
            "{name} never met a bar"
        );
        self.pass(press(false));
        times.sort_by(f64::total_cmp);
        let [median, high, worst] =
            [50, 99, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
        println!("| {name} | {median:.1} | {high:.1} | {worst:.1} |");
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        for pressed in [true, false] {
            self.pass(vec![Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers,
            }]);
        }
    }

    fn zoom(&mut self, centre: Pos2, notches: usize) {
        for _ in 0..notches {
            let wheel = Event::MouseWheel {
                unit: MouseWheelUnit::Point,
                delta: vec2(0.0, 40.0),
                phase: TouchPhase::Move,
                source: eframe::egui::MouseWheelSource::Trackpad,
                modifiers: Modifiers::NONE,
            };
            self.pass(vec![Event::PointerMoved(centre), wheel]);
        }
    }
}

fn time_opening(input: &Path) {
    let (start, mut window) = (Instant::now(), Window::open(input));
    while !window.app.shows_frame_and_bars() {
        window.pass(Vec::new());
        assert!(start.elapsed().as_secs() < 600, "it never showed bars");
    }
    let first = start.elapsed().as_secs_f64();
    window.settle();
    let all = start.elapsed().as_secs_f64();
    println!(r#"{{"first": {first}, "all": {all}}}"#);
}

fn main() -> std::io::Result<()> {
    if let Some(input) = std::env::args_os().skip(1).find(|it| it != "--bench") {
        time_opening(input.as_ref());
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let input = folder.path().join("noise.npy");
    write_noise(&input)?;
    let mut window = Window::open(&input);
    window.settle();
    let bars = window.app.bar_count();
    assert!(bars >= 1_000_000, "only {bars} bars");
    println!(
        "{bars} bars in a window of {} by {}\n",
        SCREEN.width(),
        SCREEN.height()
    );
    println!("| Gesture | Median (ms) | 99th percentile | Worst |\n|---|---|---|---|");

    let (formigram, barcode) = (pos2(930.0, 715.0), pos2(930.0, 900.0));
    window.measure("hovering the barcode", barcode, None);
    window.measure("hovering the formigram", formigram, None);
    window.measure("scrubbing", barcode, Some(PointerButton::Primary));
    window.press(Modifiers::COMMAND, Key::A);
    assert_eq!(window.app.selected_count(), bars);
    window.measure("hovering the barcode, all selected", barcode, None);
    window.measure(
        "scrubbing, all selected",
        barcode,
        Some(PointerButton::Primary),
    );
    window.press(Modifiers::NONE, Key::Escape);
    for distance in ["zoomed in", "close up"] {
        window.zoom(formigram, 12);
        window.zoom(barcode, 6);
        window.measure(
            &format!("panning the formigram, {distance}"),
            formigram,
            Some(PointerButton::Secondary),
        );
        window.measure(
            &format!("hovering the formigram, {distance}"),
            formigram,
            None,
        );
    }
    Ok(())
}
