"""Gathers the commands, and turns every ending into a message and a status."""

import os
import sys

import click

from fewrs_ray.catalogue import plug_in_at_fault
from fewrs_ray.cli import analyses, tools
from fewrs_ray.cli.output import say
from fewrs_ray.core.errors import FewrsError, InputError, with_flags
from fewrs_ray.core.version import VERSION
from fewrs_ray.report.formats import inert

BAD_INPUT, FAULT, INTERRUPTED = 2, 1, 130


class _Commands(click.Group):
    """Builds only the command that is called, since its flags need its reader."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*analyses.TESTS, *tools.TOOLS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in analyses.TESTS:
            return analyses.command(cmd_name, sys.argv[1:])
        return tools.command(cmd_name, sys.argv[1:]) if cmd_name in tools.TOOLS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = [(name, about) for name, (_, about, _) in analyses.TESTS.items()]
        rows += ((name, str(tool.__doc__).splitlines()[0]) for name, tool in tools.TOOLS.items())
        with formatter.section("Commands"):
            formatter.write_dl(rows)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, message="fewrs-ray %(version)s", help="Show the version.")
def app() -> None:
    """Is a mined pattern more than chance? Family-wise error control from 59 resamples."""


def run() -> None:
    try:
        app(prog_name="fewrs", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(INTERRUPTED)
    except FewrsError as error:
        _end(with_flags(error), BAD_INPUT if isinstance(error, InputError) else FAULT)
    except MemoryError:
        _end("This machine ran out of memory. Close other programs, or use a larger one.", FAULT)
    except Exception as error:
        if os.environ.get("FEWRS_DEBUG"):
            raise
        culprit = f"the plug-in {name}" if (name := plug_in_at_fault(error)) else "fewrs"
        _end(f"A fault in {culprit}: {error!r}. Set FEWRS_DEBUG=1 to see where it arose.", FAULT)


def _end(message: str, status: int) -> None:
    say(f"Error: {inert(message)}")
    sys.exit(status)
