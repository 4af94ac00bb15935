"""The salmoncast command. Each subcommand imports what it needs, so that --help and list are instant."""

import argparse
import io
import os
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from helpers import __version__, workspace
from helpers.errors import PASTE, InputError, raise_all, suggest

TIMEOUT = 3600


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("salmoncast", description="Pacific salmon forecasts and escapement goals.")
    parser.add_argument("--version", action="version", version=f"salmoncast {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: Any, about: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=about, description=about)
        added.set_defaults(action=action)
        return added

    run = command("run", _run, "execute forecasts into the archive")
    run.add_argument(
        "forecasts", nargs="*", metavar="FORECAST", help="notebook names or paths (default: the five reports)"
    )
    run.add_argument("--season", metavar="NAME", help="a season from `salmoncast list`, or any year")
    run.add_argument("--parameters", type=Path, metavar="FILE", help="a season file of your own")
    run.add_argument("-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help="set one parameter")
    run.add_argument("--output", type=Path, metavar="DIR", help="the archive (default: outputs)")
    run.add_argument(
        "--jobs", type=_positive, default=min(os.cpu_count() or 1, 4), metavar="N", help="forecasts at a time"
    )
    check = command("check", _check, "say how a file would be read, without running anything")
    check.add_argument("file", metavar="FILE", help="a CSV file or a workbook; book.xlsx#Sheet picks a sheet")
    check.add_argument(
        "--as", dest="table", default="data", metavar="INPUT", help="the input that it is (default: any_stock's)"
    )
    check.add_argument(
        "-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help="set columns or missing_codes"
    )
    fetch = command("fetch", _fetch, "download the public data into the data cache")
    fetch.add_argument("--from", dest="folder", type=Path, metavar="DIR", help="copy from this folder instead")
    command("list", _list, "show forecasts, seasons, and whether their inputs are at hand")
    command("init", _init, "make a workspace of notebooks and blank tables").add_argument(
        "folder", type=Path, metavar="DIR"
    )
    verify = command("verify", _verify, "check an archived run's hashes, run it again and compare")
    verify.add_argument("run", type=Path, metavar="RUN", help="the run's folder")
    for timed in (run, verify):
        timed.add_argument(
            "--timeout",
            type=_positive,
            default=TIMEOUT,
            metavar="SECONDS",
            help=f"for each notebook (default: {TIMEOUT})",
        )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit with 0 if all went well, 1 if a run or check failed, 2 if the command was refused."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some characters
    options = _parser().parse_args(argv)
    try:
        return options.action(options)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except OSError as error:
        from helpers.archive.runs import explained

        print(explained(error), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _run(options: argparse.Namespace) -> int:
    from helpers.archive.plan import plan
    from helpers.archive.runs import check_writable

    plans, problems = [], []
    for name in dict.fromkeys(options.forecasts or workspace.REPORTS):
        try:
            plans.append(plan(name, options.season, options.parameters, options.p))
        except InputError as error:
            problems += _of(name, str(error))
    if not plans:
        raise_all(problems)
    by_path = next((Path(name).resolve() for name in options.forecasts if name.lower().endswith(".ipynb")), None)
    archive = (options.output or workspace.outputs(by_path)).resolve()
    check_writable(archive)

    from helpers.archive.runner import run_all

    outcomes = run_all(plans, archive, options.jobs, options.timeout)
    print(f"\n{'Forecast':<26}{'Season':<9}{'Data':<11}Report")
    for outcome in outcomes:
        data = "SIMULATED" if outcome.data == "simulated" else outcome.data
        where = _shown(outcome.path) if outcome.path else ""
        print(f"{outcome.forecast:<25} {outcome.season if outcome.ok else 'FAILED':<9}{data:<11}{where}")
        if outcome.ok:
            print(textwrap.indent(textwrap.fill("NO FORECAST. " * outcome.is_empty + outcome.message, 110), "    "))
        else:
            problems += _of(outcome.forecast, outcome.message)
    print(f"\nAll runs: {_shown(archive / 'index.html')}", flush=True)
    if problems:
        print("", *problems, sep="\n", file=sys.stderr)
    return int(bool(problems))


def _of(forecast: str, message: str) -> list[str]:
    """A forecast's problems. A question about a file keeps its last lines as they are, ready to paste."""
    lines = _with_how(message).splitlines()
    asked = any(line.startswith(PASTE) for line in lines)
    return [f"{forecast}: {lines[0]}", *lines[1:]] if asked else [f"{forecast}: {line}" for line in lines]


def _with_how(message: str) -> str:
    """A question about a file, with how its answer is given on a command line."""
    first, _, rest = message.partition("\n")
    how = 'Put the line that fits in your season file, or its braces after -p columns, in "double quotes".'
    return f"{first}\n{how}\n{rest}" if f"\n{PASTE}" in message else message


def _check(options: argparse.Namespace) -> int:
    from helpers import kinds
    from helpers.archive.seasons import parse
    from helpers.inputs.answers import Answers
    from helpers.inputs.any_table import read_table
    from helpers.inputs.origins import split_sheet
    from helpers.inputs.tables import TABLES
    from helpers.parameters import faults

    if options.table not in TABLES:
        raise InputError(f"There is no input table called {options.table}. {suggest(options.table, TABLES)}")
    values = {name: parse(text, f"-p {name}") for name, text in options.p}
    raise_all(faults(values, {"columns": kinds.Columns, "missing_codes": kinds.Codes}) if values else [])
    answers = Answers(values.get("columns", {}), options.table)
    try:
        reading = read_table(*split_sheet(options.file), answers, values.get("missing_codes", ()))
    except InputError as error:
        raise InputError(_with_how(str(error))) from None
    raise_all(answers.strangers())
    print(f"{options.file}{' holds SIMULATED data' * reading.simulated}\n{reading.described()}")
    return 0


def _fetch(options: argparse.Namespace) -> int:
    from helpers.public.fetch import fetch

    fetch(options.folder)
    return 0


def _list(_: argparse.Namespace) -> int:
    from helpers.archive.plan import declared, lacking
    from helpers.archive.seasons import read_season

    for name, notebook in workspace.notebooks().items():
        print(name)
        for season, path in workspace.seasons(notebook).items():
            try:
                defaults = declared(notebook)
                values = read_season(path, defaults.inputs)
                absent = [
                    "the public data: run `salmoncast fetch`" if s == "public" else s for s in lacking(values, defaults)
                ]
                state = (
                    f"needs {absent[0]}"
                    if absent
                    else "ready, SIMULATED data"
                    if "example" in values.values()
                    else "ready"
                )
            except InputError as error:
                state = str(error)
            print(f"  {season:<12} {state}")
    print(f"\nData cache: {workspace.data_cache()}")
    return 0


def _init(options: argparse.Namespace) -> int:
    from helpers.scaffold import init

    init(options.folder)
    print(f"Made {options.folder}, with notebooks to edit and templates to fill in. In it, try: salmoncast run")
    return 0


def _verify(options: argparse.Namespace) -> int:
    from helpers.archive.verify import verify

    run = (options.run.parent if options.run.is_file() else options.run).resolve()
    verdict = verify(run, options.timeout)
    for line in verdict.versions + verdict.differences[:20]:
        print(line)
    for cause, count in verdict.explained.items():
        print(f"{count:,} value(s) differ because of a known correction, {cause}")
    if verdict.differences:
        print(f"NOT verified: {len(verdict.differences):,} difference(s).")
    else:
        but = ", but for those corrections" if verdict.explained else ""
        print(f"Verified: the files are unchanged, and a fresh run gives the same results{but}.")
    return int(bool(verdict.differences))
