"""Measures Formiscope beside its peers, and prints the tables as Markdown."""

import argparse
import os
from pathlib import Path

import sections
from workbench import Workbench


def main() -> None:
    known = {section.__name__: section for section in sections.ALL}
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description=__doc__,
        epilog="sections:\n" + "\n".join(f"  {n:12}{s.__doc__}" for n, s in known.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--store", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("names", nargs="*", metavar="SECTION", help="all, if none is given")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(known):
        parser.error(f"there is no section {name}; choose from {', '.join(known)}")

    os.environ["CRITERION_HOME"] = str(arguments.store / "criterion")
    bench = Workbench(arguments.store)
    for name in arguments.names or known:
        print(f"\n## {name}: {known[name].__doc__}\n")
        for number, row in enumerate(known[name](bench)):
            print("|", " | ".join(row), "|", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
