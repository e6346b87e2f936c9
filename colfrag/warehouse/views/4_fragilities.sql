-- Fragilities: the models calibrated on the observed damage.

CREATE OR REPLACE VIEW calibrations AS  -- Every calibration that was published.
SELECT
    calibration_id,  -- Rises with time.
    model,  -- The model.
    is_current,  -- True for the one that the other views show.
    catalogue_key IS DISTINCT FROM (SELECT content_key FROM colfrag_store.catalogue) AS is_outdated,  -- True if the data have changed since: run colfrag recalibrate.
    is_synthetic,  -- True if it rests on made-up tests.
    created_at,  -- When, in UTC.
    includes_suspect,  -- Whether suspect observations were fitted.
    model_version,  -- Version of the model.
    solver_version,  -- Version of OpenSeesPy.
    colfrag_version  -- Version of colfrag.
FROM colfrag_store.calibrations ORDER BY calibration_id;

CREATE OR REPLACE VIEW fragility_history AS  -- The log-normal fits of every calibration.
SELECT
    calibration_id,  -- The calibration.
    model,  -- The model.
    limit_state,  -- The limit state.
    n,  -- Observations fitted.
    median_ratio,  -- Median of observed / predicted displacement.
    beta,  -- Standard deviation of its logarithm.
    reason  -- Why there is no curve.
FROM calibrations JOIN colfrag_store.fragilities USING (calibration_id)
ORDER BY calibration_id, position;

CREATE OR REPLACE VIEW fragilities AS  -- The current log-normal calibration, one row a model and limit state.
SELECT
    model,  -- The model.
    limit_state,  -- The limit state.
    n,  -- Observations fitted.
    median_ratio,  -- Median of observed / predicted displacement.
    beta,  -- Standard deviation of its logarithm.
    n_series,  -- Test series that the observations come from.
    is_synthetic,  -- True if it rests on made-up tests.
    is_outdated,  -- True if the data have changed since: run colfrag recalibrate.
    calibration_id,  -- The calibration.
    reason  -- Why there is no curve.
FROM calibrations JOIN colfrag_store.fragilities USING (calibration_id)
WHERE is_current ORDER BY model, position;

CREATE OR REPLACE VIEW fragility_observations AS  -- The data of the current calibration, with the derived states yield and failure.
SELECT
    specimen_id,  -- The specimen.
    model,  -- The model.
    limit_state,  -- The limit state.
    series,  -- The specimen's test series.
    observed_mm,  -- Observed displacement.
    predicted_mm,  -- The model's, before calibration.
    observed_mm / predicted_mm AS ratio,  -- Observed / predicted.
    left_out_because IS NULL AS is_used,  -- Whether it was fitted.
    left_out_because  -- Why not.
FROM calibrations JOIN colfrag_store.fragility_observations USING (calibration_id) WHERE is_current;

CREATE OR REPLACE VIEW distribution_fits AS  -- Three distributions of observed / predicted in the current calibration, with their Kolmogorov-Smirnov tests.
SELECT
    model,  -- The model.
    limit_state,  -- The limit state.
    distribution,  -- normal, lognormal or weibull.
    parameter_1,  -- Mean (normal), median (lognormal) or scale (weibull).
    parameter_2,  -- Standard deviation (normal), beta (lognormal) or shape (weibull).
    mean,  -- Mean of the fitted distribution.
    coefficient_of_variation,  -- Its standard deviation over its mean.
    log_likelihood,  -- At the fitted parameters.
    ks_statistic,  -- Largest gap between the fitted and the empirical distribution.
    ks_critical,  -- Its tabulated 5% limit, which is too lenient for fitted parameters.
    ks_p_value,  -- The p-value from that table.
    ks_bootstrap_p_value  -- The p-value by parametric bootstrap, which allows for the fitting: trust this one.
FROM calibrations JOIN colfrag_store.distribution_fits USING (calibration_id) WHERE is_current;

CREATE OR REPLACE VIEW fragility_curves AS  -- Points on those distributions, for drawing.
SELECT
    model,  -- The model.
    limit_state,  -- The limit state.
    distribution,  -- normal, lognormal or weibull.
    unnest(ratio) AS ratio,  -- Displacement over the predicted one.
    unnest(probability) AS probability  -- Probability that the state has been reached.
FROM calibrations JOIN colfrag_store.distribution_fits USING (calibration_id) WHERE is_current;

CREATE OR REPLACE VIEW capacities AS  -- The calibrated log-normal capacity of every specimen, observed or not.
SELECT
    specimen_id,  -- The specimen.
    model,  -- The model.
    limit_state,  -- The limit state.
    median_mm,  -- Median displacement at which the state is reached.
    beta,  -- Standard deviation of its logarithm.
    median_drift,  -- The median over measured_length_mm.
    predicted_mm,  -- The model's displacement before calibration.
    is_outdated,  -- True if the data have changed since: run colfrag recalibrate.
    reason  -- Why there is no capacity.
FROM calibrations JOIN colfrag_store.capacities USING (calibration_id) WHERE is_current;
