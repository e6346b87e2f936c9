"""Reading a project file. Each mistake is named by its file, line and key."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from colfrag.domain.calibration import require_own_name
from colfrag.domain.comparison import require_threshold
from colfrag.domain.errors import InputError
from colfrag.domain.read_options import ReadOptions
from colfrag.ingest import project_schema, toml_mistakes
from colfrag.ingest.project_schema import ProjectFile
from colfrag.ingest.text import naming
from colfrag.ingest.toml_files import load_toml, path_in, read_options_in


@dataclass(frozen=True)
class Project:
    path: Path
    settings: ProjectFile
    folders: list[tuple[Path, ReadOptions]]

    @property
    def models(self) -> list[str]:
        """The names, and the paths of any that are files."""
        return [str(path_in(self.path, one)) if one.lower().endswith(".toml") else one for one in self.settings.models]

    @property
    def studies(self) -> list[Path]:
        return [path_in(self.path, name) for name in self.settings.studies]

    @property
    def database(self) -> Path | None:
        return path_in(self.path, self.settings.database) if self.settings.database else None


def read_project(path: Path) -> Project:
    with naming(path):
        text, entries = load_toml(path)
    try:
        settings = ProjectFile.model_validate(entries)
    except ValidationError as error:
        raise toml_mistakes.mistake(path, text, *toml_mistakes.first_fault(error, project_schema)) from error

    @contextmanager
    def blaming(*key: str | int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise toml_mistakes.mistake(path, text, key, error.cause) from error

    with blaming("shift_threshold"):
        require_threshold(settings.shift_threshold)
    for place, subset in enumerate(settings.subsets):
        with blaming("subsets", place, "name"):
            require_own_name(subset.name)
    folders = []
    for place, folder in enumerate(settings.folders):
        with blaming("folders", place, "read"):
            if "force_file" in folder.read:
                raise InputError("force_file belongs to one file. Load that once with `colfrag ingest`.")
            folders.append((path_in(path, folder.path), read_options_in(folder.read)))
    return Project(path, settings, folders)
