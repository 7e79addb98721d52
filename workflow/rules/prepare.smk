# From files to daily rain and daily confounders.


checkpoint read_stations:
    """Read, select and check the stations, and store them in batches."""
    input:
        PLAN.inputs("read_stations"),
        manifests=[PLAN.manifest("stations")] if PLAN.downloads_stations else [],
    output:
        archive=directory(ARCHIVE),
    log:
        f"{PLAN.logs}/read_stations.log",
    threads: 2
    resources:
        mem_mb=4000,
        runtime=120,
    params:
        settings=PLAN.settings("read_stations"),
    script:
        "../scripts/read_stations.py"


rule derive_era5:
    """Daily slp, z500 and wind850, at each station or over the region."""
    input:
        PLAN.inputs("derive_era5"),
        archive=ARCHIVE,
        manifests=[PLAN.manifest("era5")] if PLAN.downloads_era5 else [],
    output:
        daily=f"{PLAN.work}/era5.nc",
        sources=f"{PLAN.work}/sources/era5.json",
    log:
        f"{PLAN.logs}/derive_era5.log",
    priority: 4  # nearly all other jobs wait for it
    threads: 2
    resources:
        mem_mb=2000,
        runtime=240,
    params:
        settings=PLAN.settings("derive_era5"),
    script:
        "../scripts/derive_era5.py"


rule join_circulation:
    """The indices and the user's daily table."""
    input:
        PLAN.inputs("join_circulation"),
        manifests=[PLAN.manifest(name) for name in PLAN.downloaded_indices],
    output:
        daily=CIRCULATION,
        sources=f"{PLAN.work}/sources/circulation.json",
    log:
        f"{PLAN.logs}/join_circulation.log",
    priority: 5  # short, and then the checks are ready as soon as ERA5 is
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=PLAN.settings("join_circulation"),
    script:
        "../scripts/join_circulation.py"
