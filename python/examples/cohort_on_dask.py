"""Apply a workspace's settings to many videos, one Dask task each, and print a CSV table.

Run as: python cohort_on_dask.py WORKSPACE.ron VIDEO...
"""

import sys

import pandas as pd
from dask.distributed import Client, LocalCluster

import formiscope


def summarise(video: str, workspace: str) -> dict[str, object]:
    # Dask spreads the videos over the cores, so each takes one thread.
    try:
        result = formiscope.barcode(video, settings=workspace, threads=1)
    except (OSError, ValueError, MemoryError) as error:
        return {"video": video, "error": str(error)}
    components = pd.DataFrame(result.bars()).query("dim == 0")
    return {
        "video": video,
        "components": len(components),
        "splits": (components.birth_event == "splits").sum(),
        "merges": (components.death_event == "merges").sum(),
        "median_frames": components.frames.median(),
        "error": "",
    }


def main(workspace: str, *videos: str) -> None:
    # The scheduler serves HTTP even with no dashboard, so that too is kept to this computer.
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(host="127.0.0.1", dashboard_address=None, scheduler_kwargs=no_dashboard)
    with cluster, Client(cluster) as client:
        rows = client.gather(client.map(summarise, videos, workspace=workspace))
    pd.DataFrame(rows).convert_dtypes().to_csv(sys.stdout, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
