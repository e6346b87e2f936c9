-- Workbooks, reading options, the ACI 369 databases, exclusions, accelerograms and hazard curves.
ALTER TABLE colfrag_store.files ADD COLUMN sheet TEXT;
ALTER TABLE colfrag_store.files ADD COLUMN options TEXT;
ALTER TABLE colfrag_store.files ADD COLUMN companions_key TEXT;
ALTER TABLE colfrag_store.files ADD COLUMN notes TEXT;
-- A history whose force has the wrong sign is now mended as it is read, so such files must be read again.
UPDATE colfrag_store.files
SET companions_key = CASE WHEN summary ->> 'force_opposes_displacement' = 'true' THEN 'outdated' END,
    summary = json_merge_patch(summary, '{"force_opposes_displacement": null}')
WHERE summary IS NOT NULL;

ALTER TABLE colfrag_store.specimens ADD COLUMN history_scale DOUBLE DEFAULT 1;
ALTER TABLE colfrag_store.specimens ADD COLUMN same_test_as TEXT;
ALTER TABLE colfrag_store.specimens ADD COLUMN excluded_because TEXT;
ALTER TABLE colfrag_store.specimens ADD COLUMN reported_peak_force_kn DOUBLE;
ALTER TABLE colfrag_store.specimens ADD COLUMN reported_drift_at_peak DOUBLE;
ALTER TABLE colfrag_store.specimens ADD COLUMN reported_drift_at_80_percent DOUBLE;
ALTER TABLE colfrag_store.specimens ADD COLUMN reported_drift_at_25_percent DOUBLE;
ALTER TABLE colfrag_store.specimens ADD COLUMN reported_drift_at_axial_failure DOUBLE;

CREATE TABLE colfrag_store.exclusions (
    specimen_id TEXT NOT NULL, reason TEXT NOT NULL, is_removed BOOLEAN NOT NULL, decided_at TIMESTAMP NOT NULL
);
CREATE TABLE colfrag_store.motions (
    file_id INTEGER NOT NULL, name TEXT NOT NULL, format TEXT NOT NULL, points INTEGER NOT NULL, dt_s DOUBLE NOT NULL,
    pga_g DOUBLE NOT NULL, event TEXT, station TEXT, component TEXT, is_vertical BOOLEAN NOT NULL, year INTEGER,
    magnitude DOUBLE, mechanism TEXT, record_number INTEGER, joyner_boore_distance_km DOUBLE,
    rupture_distance_km DOUBLE, vs30_m_per_s DOUBLE, acceleration_g DOUBLE[] NOT NULL
);
CREATE TABLE colfrag_store.hazard_curves (
    file_id INTEGER NOT NULL, curve INTEGER NOT NULL, measure TEXT NOT NULL, period_s DOUBLE, unit TEXT NOT NULL,
    longitude DOUBLE, latitude DOUBLE, intensity DOUBLE[] NOT NULL, annual_rate DOUBLE[] NOT NULL
);
