# Figures and the report.


rule draw_figures:
    """Maps and plots, as PNG and PDF."""
    input:
        PLAN.inputs("figures"),
        tables=[rules.summarise_region.output.tables, *CHECKS],
    output:
        directory(FIGURES),
    log:
        f"{PLAN.logs}/draw_figures.log",
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        settings=PLAN.settings("figures"),
    script:
        "../scripts/draw_figures.py"


rule write_report:
    """The page, and the other files that carry the title."""
    input:
        PLAN.inputs("report"),
        tables=[rules.summarise_region.output.tables, *CHECKS],
        diagnostics=rules.summarise_region.output.diagnostics,
        figures=rules.draw_figures.output[0],
        archive=ARCHIVE,
        sources=[
            *([rules.derive_era5.output.sources] if ERA5 else []),
            rules.join_circulation.output.sources,
            rules.summarise_region.output.sources,
        ],
    output:
        **REPORT_FILES,
    log:
        f"{PLAN.logs}/write_report.log",
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        settings=PLAN.settings("report"),
    script:
        "../scripts/write_report.py"
