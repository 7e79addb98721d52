# Effects at stations and over the region, and checks of them.


rule estimate_stations:
    """Cut one batch of stations into one outcome's blocks and fit every method."""
    input:
        PLAN.inputs("estimate_stations"),
        archive=ARCHIVE,
        circulation=CIRCULATION,
        era5=ERA5,
    output:
        fits=f"{PLAN.work}/effects/{{outcome}}/{{batch}}.nc",
    log:
        f"{PLAN.logs}/estimate_{{outcome}}_{{batch}}.log",
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        settings=PLAN.settings("estimate_stations"),
    script:
        "../scripts/estimate_stations.py"


rule summarise_region:
    """Join the batches into the result tables."""
    input:
        PLAN.inputs("summarise_region"),
        archive=ARCHIVE,
        batches=estimated_batches,
    output:
        tables=f"{PLAN.work}/tables.nc",
        diagnostics=f"{PLAN.work}/diagnostics.nc",
        sources=f"{PLAN.work}/sources/comparisons.json",
    log:
        f"{PLAN.logs}/summarise_region.log",
    threads: 2
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        settings=PLAN.settings("summarise_region"),
    script:
        "../scripts/summarise_region.py"


rule vary_choices:
    """The regional result under other thresholds, propensity models and confounders."""
    input:
        PLAN.inputs("vary_choices"),
        archive=ARCHIVE,
        circulation=CIRCULATION,
        era5=ERA5,
    output:
        tables=f"{PLAN.work}/choices.nc",
    log:
        f"{PLAN.logs}/vary_choices.log",
    priority: 1  # long, so it starts first and the short batches fill the other cores
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        settings=PLAN.settings("vary_choices"),
    script:
        "../scripts/vary_choices.py"


rule run_placebo:
    """False alarms with the years dealt to the periods at random."""
    input:
        PLAN.inputs("run_placebo"),
        archive=ARCHIVE,
        circulation=CIRCULATION,
        era5=ERA5,
    output:
        tables=f"{PLAN.work}/placebo.nc",
    log:
        f"{PLAN.logs}/run_placebo.log",
    priority: 3  # it needs two free cores, which it would not find among the other jobs
    threads: 2
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        settings=PLAN.settings("run_placebo"),
    script:
        "../scripts/run_placebo.py"
