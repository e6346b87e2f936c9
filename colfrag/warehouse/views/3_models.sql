-- Models: OpenSees runs of each specimen.

CREATE OR REPLACE VIEW models AS  -- The column models that have been run.
SELECT
    model,  -- Its name.
    is_default,  -- True for the model that is used when none is named.
    description,  -- What it models.
    version  -- Rises when its results change.
FROM colfrag_store.models ORDER BY is_default DESC, model;

CREATE OR REPLACE VIEW model_runs AS  -- One row a history and model: the replay of the test.
SELECT
    specimen_id,  -- The specimen.
    model,  -- The model.
    status,  -- complete, partial (stopped on the way) or failed (no curve).
    peak_force_ratio,  -- Largest absolute effective force, model / test, over the part that was replayed.
    energy_ratio,  -- Work done, model / test, over the part that was replayed.
    peak_force_kn,  -- The model's largest absolute effective force.
    energy_knm,  -- Work done on the model.
    completed_share,  -- Share of the test's travel that was replayed.
    stopped_at_mm,  -- Last converged displacement of a partial run.
    reason,  -- Why the run is not complete.
    solver_version  -- Version of OpenSeesPy.
FROM colfrag_store.current_results JOIN colfrag_store.model_runs USING (result_key)
ORDER BY position, model;

CREATE OR REPLACE VIEW model_curves AS  -- The curve of each replay. Order by step.
SELECT
    specimen_id,  -- The specimen.
    model,  -- The model.
    generate_subscripts(force_kn, 1) - 1 AS step,  -- The model's own step, from 0.
    unnest(displacement_mm) AS displacement_mm,  -- Displacement at measured_length_mm.
    unnest(force_kn) AS effective_force_kn  -- Base moment over length_mm.
FROM colfrag_store.current_results JOIN colfrag_store.model_runs USING (result_key);

CREATE OR REPLACE VIEW pushover_curves AS  -- The monotonic push that the predictions are read from. Order by step.
SELECT
    specimen_id,  -- The specimen.
    model,  -- The model.
    generate_subscripts(force_kn, 1) - 1 AS step,  -- Step, from 0.
    unnest(displacement_mm) AS displacement_mm,  -- Displacement at measured_length_mm.
    unnest(force_kn) AS effective_force_kn  -- Base moment over length_mm.
FROM colfrag_store.current_results JOIN colfrag_store.pushovers USING (result_key);

CREATE OR REPLACE VIEW predictions AS  -- Each model's displacement at each limit state, from the properties alone and before calibration.
SELECT
    specimen_id,  -- The specimen.
    model,  -- The model.
    limit_state,  -- The limit state.
    displacement_mm,  -- Predicted displacement.
    reason  -- Why there is none.
FROM colfrag_store.current_results JOIN colfrag_store.predictions USING (result_key)
ORDER BY position, model, limit_state;
