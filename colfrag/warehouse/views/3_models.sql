-- Models: OpenSees runs of each specimen.

CREATE OR REPLACE VIEW models AS  -- The column models that have been run.
SELECT
    model,  -- Its name.
    is_default,  -- True for the model that is used when none is named.
    description,  -- What it models.
    version,  -- The version of the method, and a hash of the settings.
    settings  -- Its settings, as JSON.
FROM colfrag_store.models ORDER BY is_default DESC, model;

CREATE OR REPLACE VIEW model_runs AS  -- One row a history and model: the replay of the test.
SELECT
    specimen_id,  -- The specimen.
    model,  -- The model.
    status,  -- complete, partial (stopped on the way) or failed (no curve).
    peak_force_ratio,  -- Largest absolute effective force, model / test. Only a complete run has ratios.
    energy_ratio,  -- Work done, model / test.
    first_cycle_ratio,  -- Peak-to-peak force in the first cycle, model / test.
    last_cycle_ratio,  -- The same in the last whole cycle. It is large where the test had failed and the model had not.
    predicted_failure_mode,  -- flexure, flexure_shear or shear, from the properties alone.
    failure_mode AS observed_failure_mode,  -- As the test report has it.
    lost_axial_load,  -- Whether the model's axial spring broke.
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

CREATE OR REPLACE VIEW predictions AS  -- Each model's displacement at each limit state, from the properties alone and before calibration.
SELECT
    specimen_id,  -- The specimen.
    model,  -- The model.
    limit_state,  -- The limit state.
    displacement_mm,  -- Predicted displacement.
    predicted_failure_mode,  -- flexure, flexure_shear or shear.
    reason  -- Why there is no displacement.
FROM colfrag_store.current_results JOIN colfrag_store.predictions USING (result_key)
ORDER BY position, model, limit_state;
