"""``tailshift estimate``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tailshift.errors import InputError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def estimate(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV, TSV or xlsx file.")],
    outcome: Annotated[str, _option("COL", "The outcome's column.")],
    treatment: Annotated[str, _option("COL", "The column of 0/1, true/false, yes/no or control/treated.")],
    confounders: Annotated[list[str] | None, _option("COL,COL", "Without any, treatment counts as random.")] = None,
    tau: Annotated[list[str] | None, _option("T,T", "Quantile levels.  [default: 0.99]")] = None,
    method: Annotated[str, _option("NAME", "tiee, tiee-paper, hill, pickands, firpo or empirical.")] = "tiee",
    degree: Annotated[list[str] | None, _option("N,N", "Propensity polynomials: one degree, or one each.")] = None,
    propensity: Annotated[str | None, _option("COL", "Scores from another model, instead of fitting one.")] = None,
    groups: Annotated[str | None, _option("COL", "Labels (years) of rows that depend on each other.")] = None,
    interval: Annotated[str, _option("NAME", "auto, bootstrap, classical or none.")] = "auto",
    level: Annotated[float, _option("P", "Confidence level.")] = 0.9,
    replicates: Annotated[int, _option("N", "Bootstrap replicates.")] = 500,
    seed: Annotated[int, _option("N", "Seed of every random draw.")] = 0,
    threshold: Annotated[float | None, _option("P", "Level at which the tail starts.  [default: 1 - n^-0.35]")] = None,
    scale_covariates: Annotated[list[str] | None, _option("COL,COL", "Confounders in the tail's log scale.")] = None,
    shape_covariates: Annotated[list[str] | None, _option("COL,COL", "Confounders in the tail's shape.")] = None,
    penalty: Annotated[bool, typer.Option(help="The weak penalty on the tail's shape.")] = True,
    grid: Annotated[int | None, _option("K", "Solve on the paper's K-point grid instead of exactly.")] = None,
    amount: Annotated[list[str] | None, _option("Y,Y", "Print these amounts' return periods instead.")] = None,
    per_year: Annotated[float, _option("N", "Rows in a year, for those return periods.")] = 1,
    treated: Annotated[str | None, _option("VALUE", "The treated arm's label, if it has another.")] = None,
    drop_missing: Annotated[bool, typer.Option("--drop-missing", help="Leave out rows that lack a value.")] = False,
    missing: Annotated[list[str] | None, _option("CODE", "A further word or number that means no value.")] = None,
    decimal: Annotated[str | None, _option("MARK", "point or comma, if the table leaves it open.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Code page of a file that is not Unicode.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet of a workbook.")] = None,
) -> None:
    """Run the estimator on any table, and print CSV."""
    import tailshift
    from tailshift.cli.estimate_table import Columns, table_options

    taus, degrees, amounts = _numbers(tau, "tau"), _numbers(degree, "degree"), _numbers(amount, "amount")
    names = _words(confounders)
    options = table_options(missing=missing, decimal=decimal, encoding=encoding, sheet=sheet)
    columns = Columns(table, [outcome, treatment, *names, propensity, groups], options)
    data = columns.read(outcome, treatment, treated, names, propensity, groups, drop_missing=drop_missing)
    for note in columns.notes:
        typer.echo(f"Note: {note}", err=True)
    chosen: Any = None if interval.lower() == "none" else interval.lower()
    effect = tailshift.estimate(
        **data,
        tau=taus or 0.99,
        method=method.lower(),
        degree=degrees[0] if len(degrees) == 1 else degrees or None,
        interval=chosen,
        level=level,
        replicates=replicates,
        seed=seed,
        threshold=threshold,
        scale_covariates=[columns.name(name) for name in _words(scale_covariates)],
        shape_covariates=[columns.name(name) for name in _words(shape_covariates)],
        penalty=penalty,
        grid=grid,
    )
    result = effect.exceedance(amounts, per_year=per_year) if amounts else effect.to_frame(full=True)
    typer.echo(result.to_csv(index=False, float_format="%.12g", lineterminator="\n"), nl=False)
    for warning in effect.warnings:
        typer.echo(f"Warning: {warning}", err=True)


def _words(given: list[str] | None) -> list[str]:
    """A list may be given with commas, or by repeating its flag."""
    return [word.strip() for words in given or () for word in words.split(",") if word.strip()]


def _numbers(given: list[str] | None, flag: str) -> list[Any]:
    try:
        return [float(word) for word in _words(given)]
    except ValueError:
        raise InputError(f"--{flag} takes numbers with commas between, not {','.join(given or ())!r}.") from None
