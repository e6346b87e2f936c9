-- Frames, and progressive IDA.
ALTER TABLE colfrag_store.dynamic_runs ADD COLUMN residual_drift DOUBLE;
ALTER TABLE colfrag_store.dynamic_runs ADD COLUMN significant_damage_ratio DOUBLE;
ALTER TABLE colfrag_store.dynamic_runs ADD COLUMN near_collapse_ratio DOUBLE;
ALTER TABLE colfrag_store.dynamic_runs ADD COLUMN storey_drifts DOUBLE[];
ALTER TABLE colfrag_store.dynamic_runs ADD COLUMN chord_rotations DOUBLE[];
ALTER TABLE colfrag_store.ida_runs ADD COLUMN residual_drift DOUBLE;
ALTER TABLE colfrag_store.ida_runs ADD COLUMN significant_damage_ratio DOUBLE;
ALTER TABLE colfrag_store.ida_runs ADD COLUMN near_collapse_ratio DOUBLE;
ALTER TABLE colfrag_store.ida_runs ADD COLUMN storey_drifts DOUBLE[];
ALTER TABLE colfrag_store.ida_runs ADD COLUMN chord_rotations DOUBLE[];
ALTER TABLE colfrag_store.studies ADD COLUMN records_total INTEGER;
ALTER TABLE colfrag_store.study_motions ADD COLUMN precedence INTEGER;
ALTER TABLE colfrag_store.study_motions ADD COLUMN is_used BOOLEAN;

CREATE TABLE colfrag_store.equivalent_oscillators (
    study TEXT NOT NULL, mass_t DOUBLE NOT NULL, participation_factor DOUBLE NOT NULL, period_s DOUBLE NOT NULL,
    strength_kn DOUBLE NOT NULL, strength_over_weight DOUBLE NOT NULL, yield_drift DOUBLE NOT NULL,
    cap_drift DOUBLE NOT NULL, zero_drift DOUBLE NOT NULL, collapse_drift DOUBLE NOT NULL
);
CREATE TABLE colfrag_store.state_intensities (
    study TEXT NOT NULL, limit_state TEXT NOT NULL, fractile DOUBLE NOT NULL, median_drift DOUBLE NOT NULL,
    intensity DOUBLE NOT NULL, full_median_drift DOUBLE, full_intensity DOUBLE, error_percent DOUBLE
);
CREATE TABLE colfrag_store.progressive_steps (
    study TEXT NOT NULL, records INTEGER NOT NULL, fractile DOUBLE NOT NULL, is_used BOOLEAN NOT NULL,
    oscillator_error_percent DOUBLE NOT NULL, tolerance_percent DOUBLE, error_percent DOUBLE
);
CREATE TABLE colfrag_store.frames (
    study TEXT NOT NULL, storeys INTEGER NOT NULL, height_mm DOUBLE NOT NULL,
    rotation_tests INTEGER, rotation_ratio DOUBLE, rotation_beta DOUBLE
);
CREATE TABLE colfrag_store.frame_modes (
    study TEXT NOT NULL, mode INTEGER NOT NULL, period_s DOUBLE NOT NULL, shape DOUBLE[] NOT NULL,
    equivalent_mass_t DOUBLE NOT NULL, participation_factor DOUBLE NOT NULL, mass_share DOUBLE NOT NULL
);
CREATE TABLE colfrag_store.frame_members (
    study TEXT NOT NULL, member INTEGER NOT NULL, name TEXT NOT NULL, kind TEXT NOT NULL, section TEXT NOT NULL,
    frame INTEGER NOT NULL, storey INTEGER NOT NULL, position INTEGER NOT NULL,
    x1_mm DOUBLE NOT NULL, y1_mm DOUBLE NOT NULL, x2_mm DOUBLE NOT NULL, y2_mm DOUBLE NOT NULL,
    axial_load_kn DOUBLE NOT NULL, start_moment_knm DOUBLE NOT NULL, end_moment_knm DOUBLE NOT NULL
);
CREATE TABLE colfrag_store.frame_hinges (
    study TEXT NOT NULL, member INTEGER NOT NULL, direction TEXT NOT NULL, yield_moment_knm DOUBLE NOT NULL,
    yield_rotation DOUBLE NOT NULL, cap_moment_knm DOUBLE NOT NULL, cap_rotation DOUBLE NOT NULL,
    ultimate_rotation DOUBLE NOT NULL, ultimate_source TEXT NOT NULL
);
CREATE TABLE colfrag_store.frame_pushover_states (
    study TEXT NOT NULL, limit_state TEXT NOT NULL, drift DOUBLE, shear_kn DOUBLE, cause TEXT NOT NULL
);
CREATE TABLE colfrag_store.frame_hinge_states (
    study TEXT NOT NULL, limit_state TEXT NOT NULL, member INTEGER NOT NULL, start_state TEXT NOT NULL,
    end_state TEXT NOT NULL
);
CREATE TABLE colfrag_store.frame_column_rates (
    study TEXT NOT NULL, member INTEGER NOT NULL, limit_state TEXT NOT NULL, median_drift DOUBLE, beta DOUBLE,
    annual_rate DOUBLE, probability_in_life DOUBLE, reason TEXT
);
