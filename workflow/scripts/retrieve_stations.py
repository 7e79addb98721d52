from tailshift.pipeline.downloads import retrieve_stations
from tailshift.running.job import job

with job(snakemake.log[0]):
    retrieve_stations(snakemake.params.settings, snakemake.output[0])
