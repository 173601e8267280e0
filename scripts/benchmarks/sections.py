"""The measurements. Each section gives the rows of a table, headings first."""

import math
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from workbench import Command, Report, Workbench, attempt, measure, run, script, side_by_side

Rows = Iterator[list[str]]

CORES = os.cpu_count() or 1
HD, TENTH_OF_HD = "1920x1080", "607x342"
WINDOW = ["cargo", "bench", "--quiet", "--locked", "--features", "bench", "--bench", "window"]


def figure(value: float) -> str:
    """Three digits, or all those before the point."""
    return f"{value:,.{max(0, 2 - math.floor(math.log10(value)))}f}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1000)} ms"


def ratio(above: float, below: float) -> str:
    return f"{figure(above / below)}\N{MULTIPLICATION SIGN}"


def memory(report: Report) -> str:
    return f"{report['megabytes']:,.0f} MB"


def h264_discs(bench: Workbench, frames: int = 900) -> Path:
    return bench.discs("3840x2160", frames, 64, 16, "mp4")


def raw_discs(bench: Workbench) -> Path:
    return bench.discs("3840x2160", 200, 64, 16)


def noisy_nuclei(bench: Workbench) -> Path:
    return bench.pattern("nuclei", "1024x1024", 100)


def raw_scenes(bench: Workbench) -> dict[str, Path]:
    return {
        "4K discs, 200 frames": raw_discs(bench),
        "1080p blobs, 100 frames": bench.pattern("blobs", HD, 100),
        "1080p noise, 20 frames": bench.pattern("noise", HD, 20),
    }


def video(bench: Workbench) -> Rows:
    """4K frames from H.264 on all cores, beside FFmpeg's decoding alone"""
    yield ["frames", "FFmpeg", "peak memory", "Formiscope", "peak memory", "of FFmpeg's time"]
    for frames in (240, 900):
        clip = h264_discs(bench, frames)
        decode = ["ffmpeg", "-i", clip, "-f", "null", "-"]
        ffmpeg, ours = measure([decode, bench.barcode(clip)], 5)
        cells = [cell for it in (ffmpeg, ours) for cell in (duration(it["process"]), memory(it))]
        yield [str(frames), *cells, ratio(ours["process"], ffmpeg["process"])]


def tuned(bench: Workbench) -> Rows:
    """Processor time under --tune, beside FFmpeg's decoding; TUNED_CLIP names one more video"""
    yield ["clip", "FFmpeg", "Formiscope", "of FFmpeg's time"]
    clips = [h264_discs(bench, frames) for frames in (240, 900)]
    clips += [Path(name) for name in [os.environ.get("TUNED_CLIP")] if name]
    for clip in clips:
        decode = ["ffmpeg", "-i", clip, "-f", "null", "-"]
        times = [it["processor"] for it in measure([decode, bench.barcode(clip, "--tune")], 3)]
        yield [clip.name, *map(duration, times), ratio(times[1], times[0])]


def toggles(bench: Workbench) -> Rows:
    """Changing a setting after the analysis of that clip"""
    [report] = measure([bench.probe(h264_discs(bench), "--also", "toggles")], 3)
    yield ["toggle", "time", f"of the first analysis ({duration(report['analysis'])})"]
    for name in ("connectivity", "construction", "pad", "min-area", "min-hole"):
        yield [f"--{name}", duration(report[name]), f"{report[name] / report['analysis']:.1%}"]


def opencv(bench: Workbench) -> Rows:
    """The whole process from .npy on one thread, beside OpenCV's labelling alone"""
    yield ["input", "Formiscope", "OpenCV", "faster by"]
    for name, clip in raw_scenes(bench).items():
        commands = [bench.barcode(clip, "--threads", 1), script("peer_opencv.py", clip)]
        ours, peer = measure(commands, 3)
        times = [ours["process"], peer["labelling"]]
        yield [name, *map(duration, times), ratio(times[1], times[0])]
    clip, options = noisy_nuclei(bench), ["--blur", 3, "--local", 40, "--threshold", 40]
    commands = [
        bench.barcode(clip, "--threads", 1, *options),
        script("peer_opencv.py", clip, *options[1::2]),
    ]
    ours, peer = measure(commands, 3)
    times = [ours["process"], peer["labelling"]]
    yield ["nuclei, with filters", *map(duration, times), ratio(times[1], times[0])]


def volumes(bench: Workbench) -> Rows:
    """The whole process on volumes of 128x256x256 on one thread, beside cc3d's labelling alone"""
    yield ["volumes", "Formiscope", "peak memory", "cc3d", "faster by"]
    for count in (10, 100):
        clip = bench.pattern("volumes", "256x256", count)
        commands = [bench.barcode(clip, "--volume", "--threads", 1), script("peer_cc3d.py", clip)]
        ours, peer = measure(commands, 3)
        times, peak = [ours["process"], peer["labelling"]], f"{ours['megabytes']:.0f} MB"
        yield [str(count), duration(times[0]), peak, duration(times[1]), ratio(times[1], times[0])]


def objects(bench: Workbench) -> Rows:
    """Separating and learning on one thread, per frame of 1024², beside scikit-image"""
    frames, threshold = 100, 700
    clip, strokes = (
        bench.pattern("crowd", "1024x1024", frames),
        bench.pattern("strokes", "1024x1024", 1),
    )
    plain = bench.barcode(clip, "--threads", 1, "--blur", 1, "--threshold", threshold)
    commands = [
        plain,
        [*plain, "--separate", "auto"],
        bench.barcode(clip, "--threads", 1, "--strokes", strokes, "--learn"),
        script("peer_skimage.py", clip, threshold, strokes),
    ]
    without, separated, learnt, peer = measure(commands, 3)
    yield ["step", "Formiscope", "scikit-image", "faster by"]
    for step, seconds in [
        ("separate", separated["process"] - without["process"]),
        ("learn", learnt["process"]),
    ]:
        times = [seconds / frames, peer[step]]
        yield [f"--{step}", *map(duration, times), ratio(times[1], times[0])]
    [report] = measure([bench.probe(clip, "--threshold", threshold, "--strokes", strokes)], 3)
    yield ["all the bars after a stroke, on every core", duration(report["stroke"]), "", ""]


def flood(bench: Workbench) -> Rows:
    """100 frames of the 4K discs in memory on one thread, beside the paper's flood fill"""
    options = ["--in-memory", 100, "--threads", 1, "--repeats", 5, "--also", "flood-fill"]
    [report] = measure([bench.probe(raw_discs(bench), *options)], 3)
    times = [report["analysis"], report["flood_fill"]]
    yield ["Formiscope", "flood fill", "faster by"]
    yield [*map(duration, times), ratio(times[1], times[0])]


def dionysus(bench: Workbench) -> Rows:
    """10 padded frames of 100 discs in memory on one thread, beside Dionysus"""
    yield ["size", "bars, the same in both", "Formiscope", "Dionysus", "faster by"]
    for side in range(30, 181, 30):
        clip = bench.discs(f"{side}x{side}", 10, round(side * 8 / 180, 2), side // 30)
        probe = bench.probe(clip, "--in-memory", 10, "--threads", 1, "--threshold", 0, "--pad")
        ours, peer = measure(
            [[*probe, "--repeats", 101, "--also", "bars"], script("peer_dionysus.py", clip)], 3
        )
        if ours["bars"] != peer["bars"]:
            sys.exit(f"Dionysus finds other bars in {clip}")
        times = [ours["analysis"], peer["zigzag"]]
        yield [f"{side}²", str(ours["bar_count"]), *map(duration, times), ratio(times[1], times[0])]


def resolution(bench: Workbench) -> Rows:
    """900 frames of 100 discs in memory on one thread"""
    yield ["size", "bars", "construction", "decomposition"]
    for side in (250, 500, 1000, 2000, 3000):
        clip = bench.discs(f"{side}x{side}", 50, side / 40, side / 160)
        options = ["--in-memory", 900, "--threads", 1, "--also", "decomposition"]
        [report] = measure([bench.probe(clip, *options)], 3)
        times = [report["analysis"] - report["decomposition"], report["decomposition"]]
        yield [f"{side}²", f"{report['bar_count']:,}", *map(duration, times)]


def threads(bench: Workbench) -> Rows:
    """The analysis in memory by thread count, and what the cores give to separate processes"""
    counts = sorted({2**power for power in range(CORES.bit_length())} | {CORES})
    discs, blobs, noise = raw_scenes(bench).values()
    scenes = {
        "4K discs, 200 frames": bench.probe(discs, "--in-memory", 200, "--repeats", 5),
        "1080p blobs, 100 frames": bench.probe(blobs, "--in-memory", 100, "--repeats", 3),
        "1080p noise, 20 frames": bench.probe(noise, "--in-memory", 20),
    }
    yield ["input", "1 thread", *(f"{count} threads" for count in counts[1:]), "2 processes"]
    for name, probe in scenes.items():
        reports = measure([[*probe, "--threads", count] for count in counts], 5)
        one, *more = (report["analysis"] for report in reports)
        pairs = (side_by_side([*probe, "--threads", 1], 2) for _ in range(3))
        both = min(max(report["analysis"] for report in pair) for pair in pairs)
        threaded = [f"{duration(seconds)} ({ratio(one, seconds)})" for seconds in more]
        yield [name, duration(one), *threaded, ratio(2 * one, both)]


def growing_inputs(bench: Workbench) -> Iterator[tuple[str, Path, Path]]:
    """Inputs, each with one of ten times its size."""
    yield "4K discs, 20 → 200 frames", bench.discs("3840x2160", 20, 64, 16), raw_discs(bench)
    yield "discs, 1214x683 → 4K", bench.discs("1214x683", 200, 20.2, 5.1), raw_discs(bench)
    for name, size, larger, frames in (
        ("noise", TENTH_OF_HD, HD, 20),
        ("comb", "2000x1", "20000x1", 400),
        ("tangle", "2000x1", "20000x1", 400),
        ("noise", "8x8", None, 100_000),
    ):
        original = bench.pattern(name, size, frames)
        longer = bench.pattern(name, size, 10 * frames)
        yield f"{size} {name}, {frames:,} → {10 * frames:,} frames", original, longer
        if larger:
            yield f"{name}, {size} → {larger}", original, bench.pattern(name, larger, frames)


def scaling(bench: Workbench) -> Rows:
    """Ten times the frames or pixels, on one thread: the larger input's figure, and its growth"""
    stages = ["analysis", "decomposition", "layout"]
    yield ["input", "bars", *stages, "peak memory"]
    for name, *clips in growing_inputs(bench):
        options = ["--threads", 1, "--also", "decomposition,layout"]
        small, large = measure([bench.probe(clip, *options) for clip in clips], 3)
        times = [f"{duration(large[s])} ({ratio(large[s], small[s])})" for s in stages]
        peak = f"{memory(large)} ({ratio(large['megabytes'], small['megabytes'])})"
        yield [name, f"{large['bar_count']:,}", *times, peak]


def limit(bench: Workbench) -> Rows:
    """A --max-memory just below what an analysis adds to the idle program must stop it in time"""
    yield ["input", "added with no limit", "added when stopped"]
    idle = run([bench.programs["formiscope"], "--version"]).megabytes
    for clip in sorted({large for _, _, large in growing_inputs(bench)} - {raw_discs(bench)}):
        added = run(bench.barcode(clip)).megabytes - idle
        stopped = attempt(bench.barcode(clip, "--max-memory", f"{added - 1}M"))
        if "needs more than" not in (stopped.error or ""):
            sys.exit(f"--max-memory {added - 1:.0f}M did not stop {clip}, which takes more")
        yield [clip.stem, f"{added:.0f} MB", f"{stopped.megabytes - idle:.0f} MB"]


def kernels(bench: Workbench) -> Rows:
    """Single steps on one thread, by criterion"""
    command = [bench.programs["kernels"], "--bench", "--output-format", "bencher"]
    yield ["step", "time per frame"]
    for line in run(command, keep_output=True).output.splitlines():
        name, found, result = line.removeprefix("test ").partition(" ... bench:")
        if found:
            yield [name, duration(int(result.split()[0].replace(",", "")) / 1e9)]


def printed_table(command: Command) -> Rows:
    for line in run(command, keep_output=True).output.splitlines():
        if line.startswith("| "):
            yield line.strip("| ").split(" | ")


def window(_: Workbench) -> Rows:
    """CPU time of one frame of the window, with a million bars"""
    return printed_table(WINDOW)


def opening(bench: Workbench) -> Rows:
    """From asking the window to open the H.264 clips, which it tunes"""
    yield ["frames", "to the first frame and bars", "to the whole barcode"]
    for frames in (240, 900):
        [report] = measure([[*WINDOW, "--", h264_discs(bench, frames).resolve()]], 3)
        yield [str(frames), duration(report["first"]), duration(report["all"])]


def tune(bench: Workbench) -> Rows:
    """Tuning on dim, noisy nuclei in memory, by the length of the recording"""
    return printed_table([bench.programs["tune"]])


def stages(bench: Workbench) -> Rows:
    """Corrections, tuning and sweeps on 100 frames of noisy nuclei, as whole processes"""
    clip, filters = noisy_nuclei(bench), "--blur 3 --local 40 --min-area 50"
    extras = [
        "",
        "--correct-brightness",
        "--correct-drift",
        "--bad-frames auto",
        "--bridge 2",
        "--stability",
    ]
    commands = {extra: bench.barcode(clip, *filters.split(), *extra.split()) for extra in extras}
    sweep = ["export", "sweep", clip, *filters.split(), "-o", bench.inputs / "sweep.csv"]
    commands["export sweep"] = [bench.programs["formiscope"], *sweep]
    commands["--tune, in their place"] = bench.barcode(clip, "--tune")
    reports = measure(list(commands.values()), 5)
    yield [f"beside {filters}", "time", "of the first", "peak memory"]
    for name, report in zip(commands, reports, strict=True):
        seconds = report["process"]
        yield [
            name or "nothing",
            duration(seconds),
            ratio(seconds, reports[0]["process"]),
            memory(report),
        ]


def readers(bench: Workbench) -> Rows:
    """Noisy nuclei of 512 by 512 pixels at a fixed threshold, from each kind of file"""
    yield ["format", "100 frames", "peak memory", "1,000 frames", "peak memory"]
    stacks = [bench.pattern("nuclei", "512x512", frames) for frames in (100, 1000)]
    for suffix in ("npy", "npz", "tif", "zarr", "h5"):
        clips = [bench.cached(f"{it.stem}.{suffix}", script("copy_as.py", it)) for it in stacks]
        reports = measure([bench.barcode(clip, "--threshold", 2000) for clip in clips], 3)
        yield [suffix, *(cell for it in reports for cell in (duration(it["process"]), memory(it)))]


def lineage(bench: Workbench) -> Rows:
    """--link lineage on a sheet of cells, as a whole process, beside laptrack's overlap tracker"""
    yield ["input", "Formiscope", "peak memory", "laptrack", "faster by"]
    for size, frames in (("512x512", 30), ("512x512", 300), ("1620x1620", 30)):
        clip, is_first = bench.pattern("cells", size, frames), frames == 30 and size == "512x512"
        peers = [script("peer_laptrack.py", clip)] if is_first else []
        ours, *theirs = measure([bench.barcode(clip, "--link", "lineage"), *peers], 3)
        beside = [
            cell
            for it in theirs
            for cell in (duration(it["tracking"]), ratio(it["tracking"], ours["process"]))
        ]
        yield [
            f"{size}, {frames} frames",
            duration(ours["process"]),
            memory(ours),
            *(beside or ["", ""]),
        ]


def measures(bench: Workbench) -> Rows:
    """export tracks with and without --measure on one thread, beside regionprops_table"""
    yield ["input", "plain", "measured", "ratio", "scikit-image", "faster by"]
    for name, clip, options in (
        ("discs", raw_discs(bench), "--threshold 127"),
        ("noisy nuclei", noisy_nuclei(bench), "--threshold auto --blur 3 --local 40 --min-area 50"),
        ("discs, H.264", h264_discs(bench, 240), "--threshold 127"),
    ):
        export = [bench.programs["formiscope"], "export", "tracks", clip, *options.split()]
        export += ["--threads", 1, "-o", bench.inputs / "tracks.csv"]
        peers = [script("peer_regionprops.py", clip, 127)] if name == "discs" else []
        plain, measured, *theirs = measure([export, [*export, "--measure"], *peers], 3)
        times = [plain["process"], measured["process"]]
        beside = [
            cell
            for it in theirs
            for cell in (duration(it["measuring"]), ratio(it["measuring"], times[1]))
        ]
        yield [name, *map(duration, times), ratio(times[1], times[0]), *(beside or ["", ""])]


def study(bench: Workbench) -> Rows:
    """study of many small recordings, from nothing and again"""
    yield ["recordings", "time", "peak memory", "again"]
    clip = bench.pattern("blobs", "25x25", 101)
    for count in (600, 6000):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            for index in range(count):
                shutil.copy(clip, folder / f"{index}.npy")
            rows = [f"{index}.npy,{index % 6}" for index in range(count)]
            (folder / "design.csv").write_text("\n".join(["input,group", *rows]))
            command = [bench.programs["formiscope"], "study", folder / "design.csv", "-o", folder]
            first, again = run([*command, "--dim", 0]), run([*command, "--dim", 0])
        peak = f"{first.megabytes:.0f} MB"
        yield [str(count), duration(first.seconds), peak, duration(again.seconds)]


def compare(bench: Workbench) -> Rows:
    """The bottleneck matching of two barcodes of 100,000 bars"""
    return printed_table([bench.programs["compare"]])


ALL = [
    video,
    tuned,
    toggles,
    opencv,
    volumes,
    objects,
    flood,
    dionysus,
    resolution,
    threads,
    scaling,
    limit,
    kernels,
    readers,
    stages,
    tune,
    lineage,
    measures,
    study,
    compare,
    window,
    opening,
]
