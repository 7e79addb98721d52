from tailshift.pipeline.downloads import retrieve_era5
from tailshift.running.job import job

with job(snakemake.log[0]):
    retrieve_era5(snakemake.params.settings, snakemake.input.archive, snakemake.output[0])
