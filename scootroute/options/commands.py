"""Every command, under the headings of `scootroute --help`."""

from scootroute.options.fetch import FETCH
from scootroute.options.night import REPLAN, REPORT, RESTORE, SERVE
from scootroute.options.plan import COMPARE, DEMO, PLAN
from scootroute.options.render import RENDER
from scootroute.options.snap import SNAP

SECTIONS = {
    "Plan a night": (FETCH, SNAP, PLAN, RENDER),
    "Run it": (SERVE, REPLAN, REPORT, RESTORE),
    "Try and compare": (DEMO, COMPARE),
}
COMMANDS = {command.name: command for section in SECTIONS.values() for command in section}
