-- Studies. Dynamic runs lie under the hash of structure, motion and solver, so any study can use them again.
CREATE TABLE colfrag_store.dynamic_runs (
    trace_key TEXT NOT NULL, intensity DOUBLE NOT NULL, status TEXT NOT NULL, peak_drift DOUBLE, reason TEXT
);

-- A study is written whole, in place of any other of its name.
CREATE TABLE colfrag_store.studies (
    study TEXT NOT NULL, created_at TIMESTAMP NOT NULL, source_file TEXT NOT NULL, settings TEXT NOT NULL,
    structure TEXT NOT NULL, model TEXT NOT NULL, model_version TEXT NOT NULL, calibration TEXT NOT NULL,
    data_key TEXT NOT NULL, is_synthetic BOOLEAN NOT NULL, has_synthetic_motions BOOLEAN NOT NULL,
    period_s DOUBLE NOT NULL, yield_period_s DOUBLE, mass_t DOUBLE NOT NULL, damping_ratio DOUBLE NOT NULL,
    collapse_drift DOUBLE NOT NULL, intensity_measure TEXT NOT NULL, unit TEXT NOT NULL, life_years DOUBLE NOT NULL,
    records_used INTEGER NOT NULL, runs INTEGER NOT NULL, runs_collapsed INTEGER NOT NULL,
    runs_failed INTEGER NOT NULL, power_law_k0 DOUBLE, power_law_k DOUBLE,
    annual_cost DOUBLE, annual_cost_low DOUBLE, annual_cost_high DOUBLE,
    lifetime_cost DOUBLE, lifetime_cost_low DOUBLE, lifetime_cost_high DOUBLE,
    solver_version TEXT NOT NULL, colfrag_version TEXT NOT NULL
);
CREATE TABLE colfrag_store.study_notes (study TEXT NOT NULL, kind TEXT NOT NULL, detail TEXT NOT NULL);
CREATE TABLE colfrag_store.study_pushovers (study TEXT NOT NULL, drift DOUBLE[], shear_kn DOUBLE[]);
CREATE TABLE colfrag_store.study_motions (
    study TEXT NOT NULL, motion TEXT NOT NULL, is_synthetic BOOLEAN NOT NULL, scale_factor DOUBLE, misfit DOUBLE,
    intensity DOUBLE NOT NULL, pga_g DOUBLE, pgv_cm_per_s DOUBLE, arias_intensity_m_per_s DOUBLE,
    significant_duration_s DOUBLE, collapse_intensity DOUBLE
);
CREATE TABLE colfrag_store.study_spectra (
    study TEXT NOT NULL, motion TEXT, ductility DOUBLE NOT NULL, period_s DOUBLE[], sa_g DOUBLE[]
);
CREATE TABLE colfrag_store.study_hazard (
    study TEXT NOT NULL, intensity DOUBLE[], annual_rate DOUBLE[], derivative DOUBLE[],
    power_law_rate DOUBLE[], power_law_derivative DOUBLE[]
);
CREATE TABLE colfrag_store.ida_runs (
    study TEXT NOT NULL, motion TEXT NOT NULL, intensity DOUBLE NOT NULL, scale_factor DOUBLE NOT NULL,
    status TEXT NOT NULL, peak_drift DOUBLE, reason TEXT
);
CREATE TABLE colfrag_store.ida_fractiles (
    study TEXT NOT NULL, fractile DOUBLE NOT NULL, intensity DOUBLE[], peak_drift DOUBLE[], flatline_intensity DOUBLE
);
CREATE TABLE colfrag_store.demand_models (
    study TEXT NOT NULL, intensity DOUBLE[], median_drift DOUBLE[], beta DOUBLE[], collapse_probability DOUBLE[]
);
CREATE TABLE colfrag_store.demand_hazard (
    study TEXT NOT NULL, drift DOUBLE[], annual_rate DOUBLE[], derivative DOUBLE[]
);
CREATE TABLE colfrag_store.damage_hazard (
    study TEXT NOT NULL, limit_state TEXT NOT NULL, drift DOUBLE[], annual_rate DOUBLE[]
);
CREATE TABLE colfrag_store.study_fragility_curves (
    study TEXT NOT NULL, limit_state TEXT NOT NULL, intensity DOUBLE[], probability DOUBLE[]
);
CREATE TABLE colfrag_store.study_fragilities (
    study TEXT NOT NULL, limit_state TEXT NOT NULL, method TEXT NOT NULL, median DOUBLE, beta DOUBLE,
    median_low DOUBLE, median_high DOUBLE, beta_low DOUBLE, beta_high DOUBLE, reason TEXT
);
CREATE TABLE colfrag_store.damage_rates (
    study TEXT NOT NULL, limit_state TEXT NOT NULL, median_drift DOUBLE, beta DOUBLE,
    annual_rate DOUBLE, annual_rate_low DOUBLE, annual_rate_high DOUBLE,
    return_period_years DOUBLE, return_period_low_years DOUBLE, return_period_high_years DOUBLE,
    probability_in_life DOUBLE, probability_in_life_low DOUBLE, probability_in_life_high DOUBLE,
    repair_cost DOUBLE, reason TEXT
);
