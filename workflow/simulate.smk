"""The paper's simulation studies: snakemake --snakefile workflow/simulate.smk --cores 2 --config runs=100"""

from tailshift.simulation.plan import RESULTS_FOLDER, Plan

PLAN = Plan.model_validate(config)


rule all:
    default_target: True
    localrule: True
    input:
        f"{RESULTS_FOLDER}/summary.md",


include: "rules/simulate.smk"
