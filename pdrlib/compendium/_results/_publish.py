"""Copy finished notebooks from an output folder into the committed reference run.

python -m pdrlib.compendium._results._publish BUILD figures [NN ...]
"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pdrlib.compendium import _locations
from pdrlib.compendium._book._report import README_FILE
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._executed import for_publishing
from pdrlib.compendium._results._folder import OutputFolder, opened
from pdrlib.compendium._running._catalogue import notebook_paths, read_notebook, select
from pdrlib.errors import PdrError

_PUBLISHED = (".ipynb", ".png", ".csv")


def publish(
    source: Path,
    target: Path,
    wanted: Sequence[str] = (),
    *,
    any_settings: bool = False,
    notebook_dir: Path | None = None,
) -> list[str]:
    """Publish these executed notebooks, or all in ``source``, with their rows, figures and tables.

    If any of them is unfit, nothing is published. Returns the names.
    """
    if source.resolve() == target.resolve():
        raise CompendiumError(f"{source} cannot be published into itself.")
    paths = notebook_paths(notebook_dir or _locations.notebook_dir())
    with opened(source, reference=None) as run, opened(target, reference=True) as reference:
        if not run.records:
            raise CompendiumError(f"No notebook has finished in {source}.")
        names = select(sorted(run.records), wanted)
        faults = {name: _fault(run, name, any_settings) for name in names}
        if any(faults.values()):
            lines = [f"  {name} {fault}" for name, fault in faults.items() if fault]
            if fit := " ".join(name[:2] for name, fault in faults.items() if not fault):
                lines.append(f'To publish the others: make publish OUT={source} NB="{fit}"')
            raise CompendiumError("\n".join(["Nothing was published.", *lines]))
        stored = {name: read_notebook(paths[name]) for name in names if name in paths}
        texts = {
            name: for_publishing(source / f"{name}.ipynb", run.records[name], stored.get(name))
            for name in names
        }
        for name in names:
            record = run.records[name]
            files = [file for file in record.files if file.endswith(_PUBLISHED)]
            kept = replace(record, files=files)
            reference.put(name, kept, run.rows[name], source, {f"{name}.ipynb": texts[name]})
            if name in stored and stored[name].code_hash != record.code_hash:
                print(f"Warning: the code of {name} has changed since this run.", file=sys.stderr)
        reference.prune({*paths, *names}, numbered_like=names if wanted else None)
    return names


def _fault(run: OutputFolder, name: str, any_settings: bool) -> str | None:
    record = run.records[name]
    if record.own_file:
        return f"is your own file, {record.own_file}; the reference run takes only notebooks/."
    if record.status != "passed":
        return f"did not pass ({record.status}): {record.reason}"
    if (record.profile, record.data) != ("paper", "public") and not any_settings:
        return (
            f"ran with --profile {record.profile} --data {record.data}; "
            "the reference run takes --profile paper --data public."
        )
    files = [file for file in record.files if file.endswith(_PUBLISHED)]
    missing = [file for file in files if not (run.path / file).is_file()]
    return f"has lost {', '.join(missing)}." if missing else None


def main(arguments: Sequence[str] | None = None) -> None:
    """The command that ``make figures`` and ``make publish`` call."""
    parser = argparse.ArgumentParser(description="Publish finished notebooks as the reference run.")
    parser.add_argument("source", type=Path, help="an output folder of pdrlib reproduce")
    parser.add_argument("target", type=Path, help="the folder of the reference run")
    parser.add_argument("notebooks", nargs="*", metavar="NN", help="default: all in the source")
    parser.add_argument(
        "--any-settings", action="store_true", help="accept any profile and data mode"
    )
    given = parser.parse_args(arguments)
    try:
        names = publish(
            given.source, given.target, given.notebooks, any_settings=given.any_settings
        )
    except (PdrError, OSError) as error:
        sys.exit(f"Error: {error}")
    size_mb = sum(path.stat().st_size for path in given.target.rglob("*") if path.is_file()) / 1e6
    print(f"Published {', '.join(names)}. {given.target} now holds {size_mb:.1f} MB.")
    print(f"First page: {(given.target / README_FILE).resolve()}")


if __name__ == "__main__":
    main()
