"""`serve-demo`: serve the demo river over OPC UA on this machine."""

import argparse
import logging
from contextlib import suppress
from pathlib import Path
from threading import Event

from hqdesk.cli.arguments import whole
from hqdesk.cli.output import Output, json_text
from hqdesk.core.errors import InputError
from hqdesk.core.paths import demo_folder
from hqdesk.core.progress import Progress
from hqdesk.demo.live import LiveDemo
from hqdesk.demo.workflow import demo_origin, open_demo

HELP = "Serve the simulated demo river over OPC UA on this machine, to try the feed."
_READY = """\
Serving the demo river (simulated data): read-only, signed and encrypted, on this machine only.

  Server       {url}
  Fingerprint  {fingerprint}

To try it, open the demo in the window, and in the River page's feed settings:
  1. Choose "OPC UA server" and enter the address above.
  2. Press "Fetch certificate", compare the fingerprint, and tick the box to trust it.
  3. Press "Propose from server" to fill the tag map, then "Use this feed".

Press Ctrl+C to stop."""


def configure(parser: argparse.ArgumentParser) -> None:
    text = "the demo's folder (default: the one that the window opens)"
    parser.add_argument("workspace", nargs="?", type=Path, metavar="WORKSPACE", help=text)
    text = "48400 by default; 0 for any"
    parser.add_argument("--port", type=whole(0, 65535), default=48400, help=text)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    from hqdesk.monitoring.feeds.demo_server import serve_demo

    workspace = open_demo(arguments.workspace or demo_folder(), progress)
    origin = demo_origin(workspace)
    if origin is None:
        raise InputError(f"{workspace.folder} does not hold the demo river")

    def announce(url: str, fingerprint: str) -> None:
        facts = {"url": url, "fingerprint": fingerprint, "simulated": True}
        # The progress bar's line is still open.
        print(json_text(facts) if arguments.json else "\n" + _READY.format(**facts), flush=True)

    logging.getLogger("asyncua").setLevel(logging.CRITICAL)
    meters = LiveDemo(origin.seed, origin.start)
    with suppress(KeyboardInterrupt):
        serve_demo(workspace.cascade, meters, arguments.port, announce, Event())
    arguments.json = False  # its one object is already printed
    return Output("", {})
