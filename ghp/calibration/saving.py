"""Write a site and its record, without taking a file from anything else."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from ghp.calibration.site_text import record_csv, site_yaml
from ghp.errors import InputError
from ghp.files.decoding import read_text
from ghp.scenario.composing.config_files import dotted_values
from ghp.scenario.composing.yaml_text import parse_mapping
from ghp.wording import printable

if TYPE_CHECKING:
    from ghp.calibration.site import Site


def save_site(
    site: "Site",
    path: str | os.PathLike[str],
    figure: tuple[Path, bytes] | None = None,
    inputs: Sequence[str] = (),
) -> Path | None:
    """Returns the record's file, if the site has a record."""
    file = Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (Path's raises for an unknown user)
    contents, record_file = dict([figure] if figure else []), None
    if site.record:
        content = record_csv(site.record).encode()
        record_file = _place_of_record(file, content, inputs)
        contents[record_file] = content
    contents[file] = site_yaml(site, record_file.name if record_file else None).encode()
    write_together(contents)
    return record_file


def _place_of_record(site: Path, content: bytes, inputs: Sequence[str]) -> Path:
    """NAME_record.csv, or a numbered name while that is the user's file or another site's record."""
    others = [file for file in site.parent.glob("*.y*ml") if file.resolve() != site]
    kept = {*map(_record_named_in, others), *(Path(name).expanduser().resolve() for name in inputs)}
    own = {_record_named_in(site)} - kept
    stem = f"{printable(site.stem)}_record"
    files = (site.with_name(f"{stem}{f'_{number}' * (number > 1)}.csv") for number in count(1))
    return next(file for file in files if not os.path.lexists(file) or file in own or _holds(file, content))


def _record_named_in(file: Path) -> Path | None:
    name = values_in(file).get("record.file")
    return (file.parent / name).resolve() if isinstance(name, str) else None


def values_in(file: Path) -> dict[str, object]:
    """By dotted key. Empty for a file that is absent or no YAML."""
    with suppress(InputError):
        return dict(dotted_values(parse_mapping(read_text(file), file)))
    return {}


def _holds(file: Path, content: bytes) -> bool:
    with suppress(OSError):
        return file.stat().st_size == len(content) and file.read_bytes() == content
    return False


def write_together(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are on the disk in full. The last goes last."""
    drafts = {file: file.with_name(f".{file.name}.{os.getpid()}.partial") for file in contents}
    try:
        for file, draft in drafts.items():
            if file.is_dir():
                raise InputError(f"{file} cannot be written: it is a folder.")
            file.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as stream:
                stream.write(contents[file])
                stream.flush()
                os.fsync(stream.fileno())
        for file, draft in drafts.items():
            draft.replace(file)
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror}.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
