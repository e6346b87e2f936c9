-- The tables behind the public views. The views' files describe the columns.
CREATE SCHEMA colfrag_store;

CREATE TABLE colfrag_store.format (version INTEGER NOT NULL);

-- What each file says.
CREATE TABLE colfrag_store.files (
    file_id INTEGER NOT NULL, path TEXT NOT NULL, sha256 TEXT NOT NULL, kind TEXT NOT NULL,
    loaded_at TIMESTAMP NOT NULL, assumed_encoding TEXT, statements TEXT NOT NULL, summary TEXT,
    copies TEXT[] NOT NULL DEFAULT []
);
CREATE TABLE colfrag_store.recorded_histories (
    file_id INTEGER NOT NULL, displacement_mm DOUBLE[] NOT NULL, force_kn DOUBLE[] NOT NULL,
    axial_load_kn DOUBLE[]
);

-- The catalogue: all files put together. It is rebuilt whenever one of them changes.
CREATE TABLE colfrag_store.catalogue (catalogue_key TEXT NOT NULL, content_key TEXT NOT NULL);
CREATE TABLE colfrag_store.specimens (
    position INTEGER NOT NULL, specimen_id TEXT NOT NULL, source TEXT NOT NULL, is_synthetic BOOLEAN NOT NULL,
    file_id INTEGER NOT NULL, history_file_id INTEGER, history_key TEXT, input_key TEXT NOT NULL,
    name TEXT, series TEXT, reference TEXT, comments TEXT, shape TEXT, failure_mode TEXT, configuration TEXT,
    depth_mm DOUBLE, width_mm DOUBLE, length_mm DOUBLE, measured_length_mm DOUBLE, splice_length_mm DOUBLE,
    cover_mm DOUBLE, side_cover_mm DOUBLE, concrete_strength_mpa DOUBLE, axial_load_kn DOUBLE,
    p_delta_case INTEGER, top_length_mm DOUBLE, bottom_length_mm DOUBLE,
    bar_count INTEGER, bar_diameter_mm DOUBLE, bar_yield_mpa DOUBLE, bar_ultimate_mpa DOUBLE,
    intermediate_bar_diameter_mm DOUBLE, intermediate_bar_yield_mpa DOUBLE, intermediate_bar_ultimate_mpa DOUBLE,
    face_bars INTEGER, side_bars INTEGER,
    tie_layout TEXT, tie_diameter_mm DOUBLE, tie_spacing_mm DOUBLE, tie_yield_mpa DOUBLE, tie_ultimate_mpa DOUBLE,
    tie_legs_along_load DOUBLE, tie_legs_across_load DOUBLE, shear_legs DOUBLE,
    reported_longitudinal_ratio DOUBLE, reported_transverse_ratio DOUBLE, history_file TEXT,
    gross_area_mm2 DOUBLE, axial_load_ratio DOUBLE, longitudinal_ratio DOUBLE, transverse_ratio DOUBLE
);
CREATE TABLE colfrag_store.property_sources (
    specimen_id TEXT NOT NULL, property TEXT NOT NULL, file_id INTEGER NOT NULL
);
CREATE TABLE colfrag_store.damage_observations (
    specimen_id TEXT NOT NULL, limit_state TEXT NOT NULL, displacement_mm DOUBLE NOT NULL,
    file_id INTEGER NOT NULL, suspicion TEXT
);
CREATE TABLE colfrag_store.data_issues (
    specimen_id TEXT, kind TEXT NOT NULL, property TEXT NOT NULL, detail TEXT NOT NULL, value DOUBLE,
    file_id INTEGER
);
CREATE TABLE colfrag_store.converted_histories (
    history_key TEXT NOT NULL, shear_kn DOUBLE[], effective_force_kn DOUBLE[]
);

-- Results lie under the hash of their inputs and method. A link says which one is a specimen's, and it
-- holds only while the specimen's input_key is the same. A result that is not final is computed again.
CREATE TABLE colfrag_store.results (result_key TEXT NOT NULL, is_final BOOLEAN NOT NULL);
CREATE TABLE colfrag_store.result_links (
    specimen_id TEXT NOT NULL, input_key TEXT NOT NULL, kind TEXT NOT NULL, model TEXT NOT NULL,
    result_key TEXT NOT NULL
);

CREATE TABLE colfrag_store.sections (
    result_key TEXT NOT NULL, reason TEXT, nominal_moment_knm DOUBLE,
    first_yield_moment_knm DOUBLE, first_yield_curvature_per_mm DOUBLE,
    ideal_moment_knm DOUBLE, ideal_curvature_per_mm DOUBLE,
    curvature_per_mm DOUBLE[], moment_knm DOUBLE[], concrete_strain DOUBLE[], bar_strain DOUBLE[]
);
CREATE TABLE colfrag_store.confinement (
    result_key TEXT NOT NULL, method TEXT NOT NULL, is_used BOOLEAN NOT NULL, effectiveness DOUBLE,
    lateral_pressure_mpa DOUBLE, confined_strength_mpa DOUBLE, efficiency_factor DOUBLE, peak_strain DOUBLE,
    ultimate_strain DOUBLE
);
CREATE TABLE colfrag_store.test_metrics (
    result_key TEXT NOT NULL, reason TEXT, loading TEXT, points INTEGER, reversal_steps INTEGER[], cycles INTEGER,
    peak_force_pos_kn DOUBLE, peak_force_neg_kn DOUBLE, peak_shear_pos_kn DOUBLE, peak_shear_neg_kn DOUBLE,
    yield_displacement_mm DOUBLE, yield_force_kn DOUBLE, yield_displacement_equal_energy_mm DOUBLE,
    yield_displacement_secant_75_mm DOUBLE, yield_displacement_berry_eberhard_mm DOUBLE,
    ultimate_displacement_mm DOUBLE, strength_loss_displacement_mm DOUBLE, energy_knm DOUBLE,
    normalized_energy DOUBLE
);
CREATE TABLE colfrag_store.direction_metrics (
    result_key TEXT NOT NULL, sign INTEGER NOT NULL, is_developed BOOLEAN, peak_force_kn DOUBLE,
    displacement_at_peak_mm DOUBLE, ultimate_displacement_mm DOUBLE, strength_loss_displacement_mm DOUBLE,
    strength_loss TEXT, displacement_mm DOUBLE[], force_kn DOUBLE[]
);
CREATE TABLE colfrag_store.yield_points (
    result_key TEXT NOT NULL, sign INTEGER NOT NULL, definition TEXT NOT NULL, displacement_mm DOUBLE,
    force_kn DOUBLE, reason TEXT
);
CREATE TABLE colfrag_store.backbones (
    result_key TEXT NOT NULL, sign INTEGER NOT NULL, form TEXT NOT NULL, peak_force_kn DOUBLE,
    displacement_at_peak_mm DOUBLE, ultimate_displacement_mm DOUBLE, misfit DOUBLE, converged BOOLEAN,
    theta1 DOUBLE, theta2 DOUBLE, theta3 DOUBLE, theta4 DOUBLE,
    theta1_error DOUBLE, theta2_error DOUBLE, theta3_error DOUBLE, theta4_error DOUBLE,
    displacement_mm DOUBLE[], force_kn DOUBLE[]
);
CREATE TABLE colfrag_store.cycles (
    result_key TEXT NOT NULL, cycle INTEGER NOT NULL, first_step INTEGER, last_step INTEGER, is_complete BOOLEAN,
    displacement_pos_mm DOUBLE, displacement_neg_mm DOUBLE, force_pos_kn DOUBLE, force_neg_kn DOUBLE,
    max_force_kn DOUBLE, min_force_kn DOUBLE, rectangle_knm DOUBLE, energy_knm DOUBLE,
    normalized_energy DOUBLE, damping_ratio DOUBLE,
    secant_stiffness_kn_per_mm DOUBLE, repetition INTEGER, strength_loss_pos DOUBLE, strength_loss_neg DOUBLE
);

CREATE TABLE colfrag_store.models (
    model TEXT NOT NULL, version TEXT NOT NULL, is_default BOOLEAN NOT NULL, description TEXT NOT NULL,
    settings TEXT NOT NULL
);
CREATE TABLE colfrag_store.model_runs (
    result_key TEXT NOT NULL, status TEXT NOT NULL, reason TEXT, solver_version TEXT, predicted_failure_mode TEXT,
    completed_share DOUBLE, stopped_at_mm DOUBLE, lost_axial_load BOOLEAN, peak_force_ratio DOUBLE,
    energy_ratio DOUBLE, first_cycle_ratio DOUBLE, last_cycle_ratio DOUBLE,
    displacement_mm DOUBLE[], force_kn DOUBLE[]
);
CREATE TABLE colfrag_store.predictions (
    result_key TEXT NOT NULL, limit_state TEXT NOT NULL, displacement_mm DOUBLE, reason TEXT,
    predicted_failure_mode TEXT
);

CREATE TABLE colfrag_store.calibration_requests (
    name TEXT NOT NULL, condition TEXT, censored BOOLEAN NOT NULL, include_suspect BOOLEAN NOT NULL
);
-- A calibration is written whole. After that only is_current and content_key change.
CREATE TABLE colfrag_store.calibrations (
    calibration_id INTEGER NOT NULL, calibration_key TEXT NOT NULL, content_key TEXT NOT NULL,
    is_current BOOLEAN NOT NULL, created_at TIMESTAMP NOT NULL, name TEXT NOT NULL, condition TEXT,
    censored BOOLEAN NOT NULL, include_suspect BOOLEAN NOT NULL, model TEXT NOT NULL, model_version TEXT NOT NULL,
    solver_version TEXT NOT NULL, colfrag_version TEXT NOT NULL, is_synthetic BOOLEAN NOT NULL,
    coefficients TEXT NOT NULL
);
CREATE TABLE colfrag_store.fragility_observations (
    calibration_id INTEGER NOT NULL, specimen_id TEXT NOT NULL, series TEXT NOT NULL, limit_state TEXT NOT NULL,
    observed_mm DOUBLE NOT NULL, predicted_mm DOUBLE, trend_factor DOUBLE, is_survivor BOOLEAN NOT NULL,
    left_out_because TEXT, validation_median_mm DOUBLE, validation_beta DOUBLE
);
CREATE TABLE colfrag_store.fragilities (
    calibration_id INTEGER NOT NULL, position INTEGER NOT NULL, limit_state TEXT NOT NULL, n INTEGER NOT NULL,
    n_series INTEGER NOT NULL, n_survivors INTEGER NOT NULL, median_ratio DOUBLE, beta DOUBLE,
    median_ratio_low DOUBLE, median_ratio_high DOUBLE, beta_low DOUBLE, beta_high DOUBLE,
    appearance_probability DOUBLE, trends TEXT, reason TEXT,
    ratio DOUBLE[], probability DOUBLE[], probability_low DOUBLE[], probability_high DOUBLE[],
    mixture_probability DOUBLE[]
);
CREATE TABLE colfrag_store.distribution_fits (
    calibration_id INTEGER NOT NULL, limit_state TEXT NOT NULL, distribution TEXT NOT NULL,
    parameter_1 DOUBLE, parameter_2 DOUBLE, mean DOUBLE, coefficient_of_variation DOUBLE, log_likelihood DOUBLE,
    ks_statistic DOUBLE, ks_critical DOUBLE, ks_p_value DOUBLE, ks_bootstrap_p_value DOUBLE,
    ratio DOUBLE[], probability DOUBLE[]
);
CREATE TABLE colfrag_store.joint_distributions (
    calibration_id INTEGER NOT NULL, limit_state TEXT NOT NULL, predicted_drift DOUBLE[], observed_drift DOUBLE[],
    probability DOUBLE[]
);
CREATE TABLE colfrag_store.residual_trends (
    calibration_id INTEGER NOT NULL, limit_state TEXT NOT NULL, covariate TEXT NOT NULL, slope DOUBLE,
    correlation DOUBLE, error_without DOUBLE, error_with DOUBLE, applied_slope DOUBLE, applied_centre DOUBLE
);
CREATE TABLE colfrag_store.validation (
    calibration_id INTEGER NOT NULL, limit_state TEXT NOT NULL, specimens TEXT NOT NULL, method TEXT NOT NULL,
    n INTEGER NOT NULL, median_ratio DOUBLE, log_standard_deviation DOUBLE, coverage DOUBLE
);
CREATE TABLE colfrag_store.capacities (
    calibration_id INTEGER NOT NULL, specimen_id TEXT NOT NULL, limit_state TEXT NOT NULL, predicted_mm DOUBLE,
    median_mm DOUBLE, median_drift DOUBLE, beta DOUBLE, limited_by TEXT, reason TEXT
);
