# Effects at stations and over the region, and checks of them.


rule estimate_stations:
    """Cut one batch of stations into one outcome's blocks and fit every method."""
    input:
        PLAN.inputs("estimate"),
        archive=ARCHIVE,
        circulation=CIRCULATION,
        era5=ERA5,
    output:
        f"{PLAN.work}/effects/{{outcome}}/{{batch}}.npz",
    log:
        f"{PLAN.logs}/estimate_{{outcome}}_{{batch}}.log",
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        settings=PLAN.settings("estimate"),
    script:
        "../scripts/estimate_stations.py"


rule summarise_region:
    """Join the batches into the result tables."""
    input:
        PLAN.inputs("summary", "published", "truth"),
        archive=ARCHIVE,
        batches=estimated_batches,
    output:
        effects=f"{PLAN.reports}/effects.csv",
        region=f"{PLAN.reports}/region.csv",
        excluded=f"{PLAN.reports}/excluded.csv",
        decomposition=f"{PLAN.reports}/decomposition.csv",
        stations=f"{PLAN.reports}/stations.csv",
        quality=f"{PLAN.reports}/quality.csv",
        tables=f"{PLAN.work}/tables.json",
        diagnostics=f"{PLAN.work}/diagnostics.json",
        sources=f"{PLAN.work}/sources/comparisons.json",
    log:
        f"{PLAN.logs}/summarise_region.log",
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        settings=PLAN.settings("summary"),
        outdated=[FIGURES, *REPORT_FILES.values()],
    script:
        "../scripts/summarise_region.py"


rule vary_choices:
    """The regional result with other thresholds, detrended confounders, and each left out."""
    input:
        PLAN.inputs("choices"),
        archive=ARCHIVE,
        circulation=CIRCULATION,
        era5=ERA5,
    output:
        f"{PLAN.work}/choices.json",
    log:
        f"{PLAN.logs}/vary_choices.log",
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        settings=PLAN.settings("choices"),
    script:
        "../scripts/vary_choices.py"


rule deal_placebo:
    """False alarms with the years dealt to the periods at random."""
    input:
        PLAN.inputs("placebo"),
        archive=ARCHIVE,
        circulation=CIRCULATION,
        era5=ERA5,
    output:
        f"{PLAN.work}/placebo.json",
    log:
        f"{PLAN.logs}/deal_placebo.log",
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        settings=PLAN.settings("placebo"),
    script:
        "../scripts/deal_placebo.py"
