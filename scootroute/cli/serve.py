"""scootroute serve"""

import io
import json
import sys
from typing import Annotated

import typer

from scootroute.checks import require_range
from scootroute.cli import options as shared
from scootroute.cli.options import option
from scootroute.cli.snap import read_options
from scootroute.cli.terminal import say
from scootroute.errors import InputError
from scootroute.reporting import Reporter


def serve(
    context: typer.Context,
    sources: Annotated[
        list[str] | None, typer.Argument(metavar="[SOURCE...]", help="What the Fresh feed button reads: URLs or files.")
    ] = None,
    host: Annotated[str, option("The address to listen on; 0.0.0.0 lets phones in.", metavar="ADDRESS")] = "127.0.0.1",
    port: Annotated[
        int | None, option("0 takes any that is free.  [default: as last time, or 8642]", metavar="N")
    ] = None,
    public_url: Annotated[str | None, option("The address for the links, behind a proxy.", metavar="URL")] = None,
    renew: Annotated[
        list[str] | None, option("Give a new link, and lock the old one out; may repeat.", metavar="N|dispatcher|all")
    ] = None,
    time_limit: shared.ReplanTime = None,
    threads: Annotated[int | None, option("Threads for a replan.  [default: all cores but one]", metavar="N")] = None,
    headers: shared.Headers = None,
    tiles: shared.Tiles = None,
    as_json: Annotated[bool, option("Print the links as one line of JSON.", "--json")] = False,
    folder: shared.Folder = None,
) -> None:
    """Run the night live: a page for the dispatcher, and one for each driver's phone."""
    from scootroute.jit import cores
    from scootroute.solve.options import SolverOptions
    from scootroute.steps.feed import Feed
    from scootroute.steps.plan import vet_tiles
    from scootroute.storage.workspace import Workspace
    from scootroute.web.server.listener import Address, serve_night

    require_range("--port", port, 0, 65535)
    vet_tiles(tiles)
    if "-" in (sources or ()):
        raise InputError("Standard input can be read only once. Give `serve` a file or a URL.")
    reporter = Reporter(warn=lambda text: say(text, "yellow", stderr=True))
    options = SolverOptions(time_limit, threads=max(1, cores() - 1) if threads is None else threads, reporter=reporter)

    def ready(links: dict[str, str]) -> None:
        dispatcher = links.pop("dispatcher")
        if as_json:
            sys.stdout.write(json.dumps({"dispatcher": dispatcher, "vans": links}) + "\n")
        else:
            _show(dispatcher, links)
        sys.stdout.flush()
        reach = " Only this computer can open the links; for phones, see --host." * ("//127.0.0.1:" in dispatcher)
        say(f"Serving until Ctrl-C.{reach}", "dim", stderr=True)

    feed, address = Feed(sources or (), read_options(context.params)), Address(host, port, public_url)
    serve_night(Workspace(folder), address, feed, options, ready, renew=renew or (), tiles=tiles)


def _show(dispatcher: str, vans: dict[str, str]) -> None:
    import segno

    for van, link in vans.items():
        say(f"Van {van}: {link}", "bold")
        picture = io.StringIO()
        segno.make(link).terminal(picture, compact=True, border=2)
        for line in picture.getvalue().splitlines():
            say(line, "bright_white on black")  # a camera needs the contrast, whatever the terminal's colours
        say("")
    say(f"Dispatcher: {dispatcher}", "bold")
