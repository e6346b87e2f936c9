-- The current fragilities of the default model
SELECT limit_state, n, median_ratio, median_ratio_low, median_ratio_high, beta
FROM fragilities JOIN models USING (model)
WHERE is_default;

-- Calibrated and observed displacements of each specimen at bar buckling
SELECT specimen_id, median_mm, displacement_mm AS observed_mm, beta
FROM capacities JOIN damage_observations USING (specimen_id, limit_state)
WHERE model = 'full' AND limit_state = 'bar_buckling' AND NOT is_suspect;

-- Ductility against confinement, for tests that went on until they lost strength
SELECT specimen_id, transverse_ratio, ductility, failure_mode
FROM specimens JOIN test_metrics USING (specimen_id)
WHERE strength_loss_reached;

-- The history of the most ductile test
SELECT displacement_mm, effective_force_kn
FROM histories
WHERE specimen_id = (SELECT arg_max(specimen_id, ductility) FROM test_metrics)
ORDER BY step;

-- Equivalent damping by the ductility of the cycle
SELECT round(displacement_pos_mm / yield_displacement_mm) AS cycle_ductility, median(damping_ratio) AS damping_ratio,
    count(*) AS cycles
FROM cycles JOIN test_metrics USING (specimen_id)
WHERE damping_ratio IS NOT NULL AND cycle_ductility BETWEEN 1 AND 10
GROUP BY ALL ORDER BY ALL;

-- How each model does, by failure mode
SELECT model, observed_failure_mode, avg(peak_force_ratio) AS peak_force_ratio, median(energy_ratio) AS energy_ratio
FROM model_runs
GROUP BY ALL ORDER BY ALL;

-- The observations that lie farthest from their prediction
SELECT specimen_id, limit_state, observed_mm, predicted_mm, ratio
FROM fragility_observations
WHERE calibration = 'default' AND model = 'full' AND is_used
ORDER BY abs(ln(ratio)) DESC LIMIT 20;

-- What was assumed, and how often
SELECT property, count(*) AS specimens
FROM data_issues
WHERE kind = 'assumed'
GROUP BY ALL ORDER BY specimens DESC;

-- Return periods of each study
SELECT study, limit_state, return_period_years, return_period_low_years, return_period_high_years, is_outdated
FROM damage_rates;

-- How a median has moved from one calibration to the next
SELECT calibration_id, median_ratio, beta, n, created_at
FROM all_fragilities JOIN calibrations USING (calibration_id, calibration, model)
WHERE calibration = 'default' AND model = 'full' AND limit_state = 'cover_crushing'
ORDER BY calibration_id;

-- The last jobs
SELECT job_id, kind, status, started_at, duration_s, error
FROM jobs
ORDER BY job_id DESC LIMIT 20;
