"""Predictions by whichever kind of model the settings are of."""

from colfrag.analysis.columns import predictions
from colfrag.analysis.columns.predictions import Prediction
from colfrag.domain.column import Column
from colfrag.domain.models import AnySettings, LumpedDamageSettings


def predict(column: Column, settings: AnySettings) -> Prediction:
    if isinstance(settings, LumpedDamageSettings):
        from colfrag.analysis.lumped_damage import column as lumped_damage  # numba is slow to import.

        return lumped_damage.predict(column, settings)
    return predictions.predict(column, settings)
