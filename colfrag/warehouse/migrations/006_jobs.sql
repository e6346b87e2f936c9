-- The views that colfrag made, so that a later one never takes the place of a table or view of the user's.
CREATE SCHEMA colfrag_views;
CREATE TABLE colfrag_store.views AS
SELECT view_name AS name, comment FROM duckdb_views()
WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal AND comment IS NOT NULL
    AND view_name NOT IN (
        'jobs', 'job_notes', 'job_files', 'calibration_shifts', 'calibration_changes', 'all_fragility_observations'
    );

-- A job has its key from the start, and its id once it can write.
CREATE TABLE colfrag_store.jobs (
    job_key TEXT NOT NULL, job_id INTEGER NOT NULL, parent_key TEXT, kind TEXT NOT NULL, status TEXT NOT NULL,
    started_at TIMESTAMP NOT NULL, finished_at TIMESTAMP, duration_s DOUBLE, settings TEXT NOT NULL, counts TEXT,
    error TEXT, data_key TEXT, host TEXT NOT NULL, process_id INTEGER NOT NULL, colfrag_version TEXT NOT NULL,
    solver_version TEXT NOT NULL, duckdb_version TEXT NOT NULL, python_version TEXT NOT NULL
);
CREATE TABLE colfrag_store.job_notes (job_key TEXT NOT NULL, kind TEXT NOT NULL, detail TEXT NOT NULL);
CREATE TABLE colfrag_store.job_files (job_key TEXT NOT NULL, path TEXT NOT NULL, outcome TEXT NOT NULL, sha256 TEXT);

-- is_pinned changes too, after a calibration is written.
ALTER TABLE colfrag_store.calibrations ADD COLUMN is_pinned BOOLEAN DEFAULT false;
ALTER TABLE colfrag_store.calibrations ADD COLUMN job_key TEXT;
ALTER TABLE colfrag_store.calibrations ADD COLUMN previous_id INTEGER;
ALTER TABLE colfrag_store.calibrations ADD COLUMN shift_threshold DOUBLE;
CREATE TABLE colfrag_store.calibration_shifts (
    calibration_id INTEGER NOT NULL, limit_state TEXT NOT NULL, old_n INTEGER, new_n INTEGER,
    old_median_ratio DOUBLE, new_median_ratio DOUBLE, median_change DOUBLE, old_beta DOUBLE, new_beta DOUBLE,
    beta_change DOUBLE, old_trends TEXT, new_trends TEXT, largest_capacity_change DOUBLE, alert TEXT
);
CREATE TABLE colfrag_store.calibration_changes (
    calibration_id INTEGER NOT NULL, specimen_id TEXT NOT NULL, limit_state TEXT NOT NULL, change TEXT NOT NULL,
    old_observed_mm DOUBLE, new_observed_mm DOUBLE, old_predicted_mm DOUBLE, new_predicted_mm DOUBLE, reason TEXT
);

-- What pruning needs: the age of each cached result, which is NULL if unknown, and the runs that each study uses.
ALTER TABLE colfrag_store.results ADD COLUMN stored_at TIMESTAMP;
ALTER TABLE colfrag_store.dynamic_runs ADD COLUMN stored_at TIMESTAMP;
ALTER TABLE colfrag_store.aftermaths ADD COLUMN stored_at TIMESTAMP;
CREATE TABLE colfrag_store.study_cache_keys AS
SELECT study, cache_key FROM colfrag_store.studies, (
    SELECT trace_key AS cache_key FROM colfrag_store.dynamic_runs
    UNION SELECT aftermath_key FROM colfrag_store.aftermaths
);

-- What refreshing a study needs. hinge_tests holds, as JSON, the tests that a frame's hinges rest on.
ALTER TABLE colfrag_store.studies ADD COLUMN calibration_id INTEGER;
CREATE TABLE colfrag_store.study_origins (
    study TEXT NOT NULL, job_key TEXT NOT NULL, inputs_key TEXT NOT NULL, motions TEXT, report TEXT NOT NULL,
    verify BOOLEAN NOT NULL, hinge_tests TEXT
);
UPDATE colfrag_store.studies s SET calibration_id = (
    SELECT max(c.calibration_id) FROM colfrag_store.calibrations c
    WHERE c.name = s.calibration AND c.model = s.model AND c.created_at <= s.created_at
        AND (c.coefficients ->> '$.provenance.data_key') = s.data_key
);
