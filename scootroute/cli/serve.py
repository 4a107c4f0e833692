"""scootroute serve"""

import io
import json
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from scootroute.cli.scooter_file_options import read_options
from scootroute.cli.terminal import say, warn
from scootroute.errors import InputError
from scootroute.ingest.feed_headers import read_token
from scootroute.jit import cores
from scootroute.options.night import FEED_SOURCES, HOST, PORT, PUBLIC_URL, RENEW
from scootroute.options.shared import FOLDER, JSON, TILES, TOKEN_FILE
from scootroute.options.values import OptionValues
from scootroute.reporting import Reporter
from scootroute.steps.feed import Feed
from scootroute.steps.plan import validate_tiles
from scootroute.steps.plan_request import solver_options
from scootroute.storage.workspace import Workspace
from scootroute.web.server.run_server import Address, serve_night


def run(values: OptionValues) -> None:
    validate_tiles(values[TILES])
    if "-" in values[FEED_SOURCES]:
        raise InputError("Standard input can be read only once. Give `serve` a file or a URL.")
    options = solver_options(values, Reporter(warn=warn))
    if options.threads is None:
        options = replace(options, threads=max(1, cores() - 1))  # one core is left to answer the phones
    feed = Feed(values[FEED_SOURCES], read_options(values))
    if feed.sources and values[TOKEN_FILE] is not None:
        _warn_of_unreadable_token(values[TOKEN_FILE])
    address = Address(values[HOST], values[PORT], values[PUBLIC_URL])
    announce = partial(_announce_links, as_json=values[JSON])
    serve_night(Workspace(values[FOLDER]), address, feed, options, announce, renew=values[RENEW], tiles=values[TILES])


def _warn_of_unreadable_token(token_file: Path) -> None:
    """Say now what Fresh feed would say later. It is no error, since the drivers need no token."""
    try:
        read_token(token_file)
    except InputError as error:
        warn(str(error))


def _announce_links(links: dict[str, str], as_json: bool) -> None:
    """Print the links once the server listens. They are keyed by a van's number, or by "dispatcher"."""
    dispatcher_link = links["dispatcher"]
    van_links = {van: link for van, link in links.items() if van != "dispatcher"}
    if as_json:
        sys.stdout.write(json.dumps({"dispatcher": dispatcher_link, "vans": van_links}) + "\n")
    else:
        for van, link in van_links.items():
            say(f"Van {van}: {link}", "bold")
            _show_qr_code(link)
        say(f"Dispatcher: {dispatcher_link}", "bold")
    sys.stdout.flush()

    status = "Serving until Ctrl-C."
    if "//127.0.0.1:" in dispatcher_link:
        status += " Only this computer can open the links; for phones, see --host."
    say(status, "dim", stderr=True)


def _show_qr_code(link: str) -> None:
    import segno

    picture = io.StringIO()
    segno.make(link).terminal(picture, compact=True, border=2)
    for line in picture.getvalue().splitlines():
        say(line, "bright_white on black")  # a camera needs the contrast, whatever the terminal's colours
    say("")
