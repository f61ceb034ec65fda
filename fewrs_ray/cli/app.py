"""Gathers the commands, and turns every ending into a message and a status."""

import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from fewrs_ray.cli import analyses, tools
from fewrs_ray.cli.groups import with_option_groups
from fewrs_ray.cli.output import say
from fewrs_ray.core.errors import FewrsError, InputError, quoted, with_flags
from fewrs_ray.core.version import VERSION
from fewrs_ray.report.formats import inert

BAD_INPUT, FAULT = 2, 1


class _Command(TyperCommand):
    """Says what a stray argument may have been meant as."""

    allow_extra_args = True

    def invoke(self, ctx: Any) -> Any:
        if ctx.args:
            remedy = "Put an option's name before it, or quotes round a value with spaces."
            if "labels" in ctx.params and os.path.isfile(ctx.args[0]):  # noqa: PTH113
                remedy = "If it holds the nodes' colours, put --labels before it."
            raise InputError(f"{quoted(ctx.args[0], 200)} is one argument too many. {remedy}")
        return super().invoke(ctx)


app = typer.Typer(
    help="Is a mined pattern more than chance? Family-wise error control from 59 resamples.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    *(analyses.graph, analyses.itemsets, analyses.subgroups),
    *(tools.plan, tools.decide, tools.resample, tools.inspect),
):
    app.command(cls=_Command)(with_option_groups(command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fewrs-ray {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def run() -> None:
    try:
        app(prog_name="fewrs")
    except FewrsError as error:
        _end(with_flags(error), BAD_INPUT if isinstance(error, InputError) else FAULT)
    except MemoryError:
        _end("This machine ran out of memory. Close other programs, or use a larger one.", FAULT)
    except Exception as error:
        if os.environ.get("FEWRS_DEBUG"):
            raise
        _end(f"A fault in fewrs: {error!r}. Set FEWRS_DEBUG=1 to see where it arose.", FAULT)


def _end(message: str, status: int) -> None:
    say(f"Error: {inert(message)}")
    sys.exit(status)
