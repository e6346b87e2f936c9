-- One name for one thing.
ALTER TABLE colfrag_store.confinement RENAME efficiency_factor TO confinement_efficiency;
ALTER TABLE colfrag_store.validation RENAME specimens TO failure_modes;
ALTER TABLE colfrag_store.mainshocks RENAME scale TO mainshock_scale;
ALTER TABLE colfrag_store.damaged_runs RENAME model TO variant;
ALTER TABLE colfrag_store.damaged_runs RENAME peak_drift TO peak_storey_drift;
ALTER TABLE colfrag_store.drift_regressions RENAME model TO variant;
ALTER TABLE colfrag_store.drift_regressions RENAME dispersion TO beta;
ALTER TABLE colfrag_store.drift_fragilities RENAME model TO variant;
ALTER TABLE colfrag_store.section_skeletons RENAME intact_elastic_stiffness_knm2 TO control_elastic_stiffness_knm2;
ALTER TABLE colfrag_store.section_skeletons RENAME intact_yield_curvature_per_m TO control_yield_curvature_per_m;
ALTER TABLE colfrag_store.section_skeletons RENAME intact_yield_moment_knm TO control_yield_moment_knm;
ALTER TABLE colfrag_store.section_skeletons RENAME intact_ultimate_curvature_per_m TO control_ultimate_curvature_per_m;
ALTER TABLE colfrag_store.section_skeletons RENAME intact_ultimate_moment_knm TO control_ultimate_moment_knm;
UPDATE colfrag_store.section_skeletons SET direction = direction[:3];
UPDATE colfrag_store.frame_hinges SET direction = direction[:3];
UPDATE colfrag_store.frame_damage_laws SET action = action[:3] WHERE action <> 'shear';

-- A study is not final if a worker crashed or ran out of time in one of its runs.
ALTER TABLE colfrag_store.study_origins ADD COLUMN is_final BOOLEAN DEFAULT true;
