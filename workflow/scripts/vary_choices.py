from tailshift.pipeline.checks import check_choices
from tailshift.running.job import job

with job(snakemake.log[0]):
    check_choices(
        snakemake.params.settings,
        snakemake.input.archive,
        snakemake.input.circulation,
        snakemake.input.era5,
        snakemake.output[0],
    )
