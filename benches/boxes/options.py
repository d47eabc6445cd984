"""Command-line options that the scripts share."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is less than 1")
    return int(text)


def add_suites(
    parser: argparse.ArgumentParser, known: Iterable[str], default: Sequence[str]
) -> None:
    names = list(known)

    def suite(name: str) -> str:
        if name not in names:
            raise argparse.ArgumentTypeError(f"there is no {name}; choose from {', '.join(names)}")
        return name

    text = f"any of {', '.join(names)}; by default {', '.join(default)}"
    parser.add_argument("suites", nargs="*", type=suite, default=default, help=text)


def add_sampling(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seeds", type=count, default=1, metavar="K", help="run each global search K times"
    )
    parser.add_argument(
        "--every", type=count, default=1, metavar="K", help="run only one task in every K"
    )


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=_data_folder,
        metavar="FOLDER",
        help="holds NIST's nonlinear regression files in nist/, and PEtab's models in petab/",
    )


def _data_folder(text: str) -> Path:
    for name in ("nist", "petab"):
        if not Path(text, name).is_dir():
            raise argparse.ArgumentTypeError(f"{text} has no folder {name}")
    return Path(text)
