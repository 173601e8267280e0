//! Measuring objects, and the pictures under labels.

use crate::support::{Row, Sandbox, rows};

/// In 10 frames of 20x8: a block that moves right by a pixel a frame, is cut in frame 2, and
/// divides after frame 5.
fn is_cell(index: u64) -> bool {
    let (t, y, x) = (index / 160, index / 20 % 8, index % 20);
    (2..6).contains(&y) && (t + 1..t + 10).contains(&x) && !(x == t + 6 && (t == 2 || t > 5))
}

/// `labels.npy`, and `raw.npy` with two channels: the frame's number, and 200 in the cell.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_stack("labels.npy", [10, 8, 20], |it| is_cell(it).into());
    sandbox.write_stack("raw.npy", [10, 2, 8, 20], |index| {
        match (index / 320, index / 160 % 2) {
            (t, 0) => t as u8,
            (t, _) => 200 * u8::from(is_cell(160 * t + index % 160)),
        }
    });
    sandbox
}

fn cells(row: &Row, columns: &str) -> String {
    Vec::from_iter(columns.split(',').map(|it| row.text(it))).join(",")
}

#[test]
fn tracks_gain_their_measures_only_when_asked() {
    let sandbox = sandbox();
    sandbox.table("tracks", "labels.npy --pictures raw.npy");
    assert!(
        sandbox
            .text("tracks.csv")
            .starts_with("track_id,t,y,x,dim,area,handover\n")
    );
    let tracks = sandbox.table("tracks", "labels.npy --pictures raw.npy --measure --frames 3:6:2 --crop 0,2,20,6 --pixel-size 0.5 --interval 60");
    assert!(sandbox.text("tracks.csv").starts_with(
        "track_id,t,y,x,dim,area,handover,y_um,x_um,area_um2,time,speed,perimeter,major_axis,minor_axis,at_border,\
         mean_0,sum_0,max_0,mean_1,sum_1,max_1,speed_um_per_s,perimeter_um,major_axis_um,minor_axis_um\n"
    ));
    let columns = "time,speed,speed_um_per_s,at_border,mean_0,sum_1,minor_axis";
    assert_eq!(cells(&tracks[0], columns), "180,,,1,3,7200,4.472136");
    assert_eq!(
        cells(&tracks[1], columns),
        "300,1,0.008333333,1,5,7200,4.472136"
    );
}

#[test]
fn flicker_is_told_from_fission_in_events_spans_and_aligned_tracks() {
    let sandbox = sandbox();
    let events = sandbox.table("events", "labels.npy --measure --dim 0");
    let told = Vec::from_iter(
        events
            .iter()
            .map(|it| cells(it, "event,holds,area_balance")),
    );
    assert_eq!(told[..2], ["splits,1,0.8888889", "merges,1,1.125"]);
    assert_eq!(
        sandbox
            .table("events", "labels.npy --dim 0 --area-balance 1.1:")
            .iter()
            .filter(|it| it.text("event") == "splits")
            .count(),
        0
    );

    let given = "labels.npy --construction intersection --frames 3: --pictures raw.npy --interval 10 --min-holds 2";
    let spans = sandbox.table("spans", given);
    let told = Vec::from_iter(spans.iter().map(|it| {
        cells(
            it,
            "first_frame,last_frame,duration,starts,ends,parent_span_id,mean_0,mean_speed",
        )
    }));
    assert_eq!(
        told,
        [
            "3,5,30,start,splits,0,4,1",
            "6,9,40,splits,end,1,7.5,1",
            "6,9,40,splits,end,1,7.5,1"
        ]
    );
    let aligned = sandbox.table("aligned", &format!("{given} --event splits --around 2"));
    let told = Vec::from_iter(
        aligned
            .iter()
            .map(|it| cells(it, "event_id,offset,track_id,mean_0")),
    );
    assert_eq!(
        told,
        [
            "1,0,2,6", "1,1,2,7", "1,-2,1,4", "1,-1,1,5", "1,0,1,6", "1,1,1,7"
        ]
    );

    let place = cells(&sandbox.table("events", given)[0], "frame_before,x,y");
    sandbox.ok(&format!(
        "export workspace {given} --reject-event {place} -o judged.ron"
    ));
    assert!(sandbox.table("events", "judged.ron").is_empty());
    assert_eq!(
        cells(&sandbox.table("spans", "judged.ron")[0], "frames,max_1"),
        "7,200"
    );
    sandbox.fails(
        "export workspace labels.npy -o judged.ron",
        1,
        "rejected events",
    );
    assert!(
        sandbox
            .run("barcode labels.npy --reject-event 0,1,1")
            .stderr
            .contains("meets no event")
    );
}

#[test]
fn pictures_must_fit_and_are_never_overwritten() {
    let sandbox = sandbox();
    sandbox.write_stack("short.npy", [9, 8, 20], |_| 1);
    sandbox.fails(
        "barcode labels.npy --pictures short.npy",
        1,
        "it has 9 frame(s) of 20x8, and that has 10 frame(s) of 20x8",
    );
    sandbox.fails("barcode labels.npy --pictures gone.tif", 1, "gone.tif");
    sandbox.fails(
        "barcode labels.npy --pictures labels.npy --slice 3",
        1,
        "--slice",
    );
    sandbox.fails(
        "barcode labels.npy --pictures raw.npy --keep mean_2=1:",
        1,
        "the last channel is 1",
    );
    sandbox.ok("export labels labels.npy -o raw.tif");
    sandbox.fails(
        "export labels labels.npy --pictures raw.tif -o raw.tif",
        1,
        "input",
    );
    // Only the pictures have slices.
    for (choice, mean) in [("--slice 0", "0"), ("--project max", "200")] {
        let tracks = sandbox.table(
            "tracks",
            &format!("labels.npy --pictures raw.npy --measure {choice}"),
        );
        assert!(tracks[0].text("mean_0") == mean && !tracks[0].0.contains_key("mean_1"));
    }
    let frames = |more: &str| {
        sandbox.ok(&format!("figure frames labels.npy {more} -o frames.svg"));
        sandbox.text("frames.svg")
    };
    assert_ne!(frames("--pictures raw.npy"), frames(""));
}

#[test]
fn each_plot_comes_with_its_numbers() {
    let sandbox = sandbox();
    let numbers = |options: &str| {
        sandbox.ok(&format!("figure measure labels.npy --pictures raw.npy --construction intersection --frames 3: {options} -o plot.svg"));
        rows(&sandbox.text("plot.svg.csv"))
    };
    assert_eq!(
        cells(&numbers("--of area")[3], "Time (frame),n,Area (px) mean"),
        "6,2,16"
    );
    let around = numbers("--of mean_0 --event splits --around 1");
    assert_eq!(
        Vec::from_iter(around.iter().map(|it| it.text("Mean of channel 0 mean"))),
        ["5", "6"]
    );
    assert!(sandbox.text("plot.svg").contains("Time since the split"));
    assert_eq!(
        numbers("--of area --histogram")
            .iter()
            .map(|it| it.whole("count"))
            .sum::<usize>(),
        3
    );
    assert_eq!(
        cells(
            &numbers("--of mean_1 --against area --keep area=:15 --colour-by speed")[0],
            "Area (px),Mean of channel 1"
        ),
        "12,200"
    );
    for (options, status, cause) in [
        ("measure labels.npy --of brightness", 2, "mean_C"),
        ("measure labels.npy --of area_um2", 1, "--pixel-size"),
        ("measure labels.npy --event start", 2, "splits"),
        (
            "measure labels.npy --event splits --histogram",
            2,
            "give one",
        ),
        ("barcode labels.npy --of speed", 2, "figure measure"),
    ] {
        sandbox.fails(&format!("figure {options} -o plot.svg"), status, cause);
    }
}
