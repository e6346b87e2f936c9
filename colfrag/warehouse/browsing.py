"""The dashboard's queries."""

SPECIMEN_NAMES = "SELECT specimen_id, name, is_synthetic FROM specimens"
SPECIMEN_TABLE = """
    SELECT specimen_id, name, shape, failure_mode, depth_mm, aspect_ratio, concrete_strength_mpa, axial_load_ratio,
        100 * longitudinal_ratio AS longitudinal_percent, 100 * transverse_ratio AS transverse_percent,
        greatest(peak_moment_pos_knm, -peak_moment_neg_knm) AS peak_moment_knm, yield_displacement_mm, ductility,
        normalized_energy
    FROM specimens LEFT JOIN test_metrics USING (specimen_id)
    ORDER BY source, try_cast(split_part(specimen_id, ':', 2) AS INTEGER), specimen_id
"""
MODELS = "SELECT model FROM models"

# By specimen, and then model.
PROPERTIES = "FROM specimens WHERE specimen_id = ?"
METRICS = "FROM test_metrics WHERE specimen_id = ?"
HISTORY = "SELECT displacement_mm, effective_force_kn AS force_kn FROM histories WHERE specimen_id = ? ORDER BY step"
BACKBONE = "FROM backbone_curves WHERE specimen_id = ? AND form = 'printed' ORDER BY direction, step"
YIELD_POINTS = "FROM yield_points WHERE specimen_id = ? AND definition = 'tangent' AND reason IS NULL"
DAMAGE = "FROM damage_observations WHERE specimen_id = ? ORDER BY displacement_mm"
ISSUES = "SELECT kind, detail FROM data_issues WHERE specimen_id = ?"
MODEL_RUN = "FROM model_runs WHERE specimen_id = ? AND model = ?"
MODEL_CURVE = """
    SELECT displacement_mm, effective_force_kn AS force_kn FROM model_curves
    WHERE specimen_id = ? AND model = ? ORDER BY step
"""
CAPACITIES = """
    SELECT limit_state, observed_mm, median_mm, beta, coalesce(reason, left_out_because) AS remark, is_outdated
    FROM capacities
    LEFT JOIN (FROM fragility_observations WHERE calibration = 'default') USING (specimen_id, model, limit_state)
    WHERE specimen_id = ? AND model = ? ORDER BY median_mm, limit_state
"""

# By calibration and model.
CALIBRATIONS = """
    SELECT calibration, model, is_outdated, is_synthetic, condition, censored
    FROM calibrations JOIN models USING (model)
    WHERE is_current ORDER BY calibration <> 'default', calibration, is_default DESC, model
"""
FRAGILITIES = "FROM all_fragilities WHERE is_current AND calibration = ? AND model = ?"
FRAGILITY_CURVES = "FROM fragility_curves WHERE calibration = ? AND model = ? ORDER BY ratio"
DISTRIBUTION_CURVES = "FROM distribution_curves WHERE calibration = ? AND model = ? ORDER BY ratio"
DISTRIBUTION_FITS = """
    SELECT limit_state, distribution, coefficient_of_variation, ks_statistic, ks_critical, ks_bootstrap_p_value
    FROM distribution_fits WHERE calibration = ? AND model = ?
"""
RATIOS = """
    SELECT limit_state, specimen_id, ratio,
        (row_number() OVER (PARTITION BY limit_state ORDER BY ratio) - 0.5) / count(*) OVER (PARTITION BY limit_state)
            AS probability
    FROM fragility_observations WHERE calibration = ? AND model = ? AND is_used AND NOT is_survivor
"""
VALIDATION = "SELECT * EXCLUDE (calibration, model) FROM validation WHERE calibration = ? AND model = ?"
