from tailshift.pipeline.prepare import join_circulation
from tailshift.running.job import job

with job(snakemake.log[0]):
    join_circulation(
        snakemake.params.settings, snakemake.input.manifests, snakemake.output.daily, snakemake.output.sources
    )
