"""Reading all that a study names, so that any mistake shows before the first analysis."""

from dataclasses import dataclass
from pathlib import Path

from colfrag.domain.hazard import HazardCurve
from colfrag.domain.keys import content_key
from colfrag.domain.limit_states import COLLAPSE, FrameState, LimitState
from colfrag.ingest.study_files import Study, read_study
from colfrag.jobs.studies import columns, frames, hazard, mainshocks, motions
from colfrag.jobs.studies.mainshocks import Shocks
from colfrag.jobs.studies.notes import Notes


@dataclass(frozen=True)
class StudyInputs:
    """The hazard curve is known at once, unless that waits for the period. `folder` replaces the study's records."""

    study: Study
    folder: Path | None
    structure: columns.DescribedColumn | frames.DescribedFrame
    pool: motions.MotionPool
    hazard: hazard.HazardInput | None
    curve: HazardCurve | None
    shocks: Shocks | None
    notes: Notes

    @property
    def key(self) -> str:
        """Names all of it but the calibration, and the tests behind a frame's hinges."""
        own = self.structure
        structure = own.frame if isinstance(own, frames.DescribedFrame) else own.column
        return content_key(self.study.settings.model_dump_json(), structure, self.pool, self.hazard, self.shocks)


def read_inputs(path: Path, database: Path, folder: Path | None) -> StudyInputs:
    study, notes = read_study(path), Notes()
    is_frame = bool(study.settings.given("frame"))
    states = [*map(str, FrameState if is_frame else LimitState), COLLAPSE]
    for state in study.settings.costs:
        if state not in states:
            raise study.mistake(f"this is none of {', '.join(states)}.", "costs", state)
    measure = hazard.measure_of(study, study.settings.dynamics.period_s)
    structure = frames.describe(study, database, notes) if is_frame else columns.describe(study, database, notes)
    pool = motions.gather(study, database, folder, notes)
    site = hazard.gather(study, database, notes)
    curve = hazard.curve_for(study, site, measure) if measure and site else None
    return StudyInputs(study, folder, structure, pool, site, curve, mainshocks.gather(study, notes), notes)
