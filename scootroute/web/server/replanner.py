"""Run the replans that the dispatcher's page asks for, one at a time and on a thread, so that no tap waits for one."""

import threading
import traceback
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from scootroute.dispatch.log.document_cache import DocumentCache
from scootroute.dispatch.orders import Orders
from scootroute.errors import NeedsForceError, ScootrouteError
from scootroute.model.events import new_id
from scootroute.reporting import Reporter
from scootroute.solve.options import SolverOptions
from scootroute.steps.feed import Feed
from scootroute.steps.replan import replan_night
from scootroute.storage.workspace import Workspace
from scootroute.web.server.guard import RefusalError
from scootroute.wording.night_phrases import describe_replan


@dataclass
class Job:
    """A replan that is running or has ended, as the dispatcher's page shows it."""

    id: str = field(default_factory=new_id)
    lines: list[str] = field(default_factory=lambda: ["Replanning…"])  # its present step, or its outcome
    warnings: list[str] = field(default_factory=list)
    is_running: bool = True
    has_failed: bool = False
    needs_force: bool = False  # the page then offers to do it anyway

    def show_step(self, text: str) -> None:
        """Show a step of the work. What follows a semicolon is advice for the terminal."""
        self.lines = [f"Replanning: {text.partition(';')[0]}…"]

    def fail(self, message: str, *, needs_force: bool = False) -> None:
        self.lines = [message]
        self.has_failed = True
        self.needs_force = needs_force

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "lines": self.lines,
            "warnings": list(dict.fromkeys(self.warnings)),
            "isRunning": self.is_running,
            "hasFailed": self.has_failed,
            "needsForce": self.needs_force,
        }


class Replanner:
    """Starts replans, and keeps the latest as `job`."""

    def __init__(
        self, workspace: Workspace, options: SolverOptions, *, documents: DocumentCache, tiles: str | None
    ) -> None:
        self.job: Job | None = None
        self._workspace = workspace
        self._options = options
        self._documents = documents
        self._tiles = tiles
        # A replan saves a map. Import that slow module now, rather than while every phone asks for its new sheet.
        import_module("scootroute.web.pages.map.page")

    def start(self, orders: Orders, feed: Feed | None) -> str:
        """Start a replan, and return its job's id."""
        if self.job is not None and self.job.is_running:
            raise RefusalError(409, "A replan is running. Try again when it is done.")
        self.job = Job()
        # A daemon thread is safe: if the server stops first, the replan has recorded all of its events or none.
        threading.Thread(target=self._run, args=(self.job, orders, feed), daemon=True).start()
        return self.job.id

    def _run(self, job: Job, orders: Orders, feed: Feed | None) -> None:
        options = replace(self._options, reporter=Reporter(step=job.show_step, warn=job.warnings.append))
        try:
            result = replan_night(
                self._workspace,
                orders,
                now=None,
                feed=feed,
                options=options,
                tiles=self._tiles,
                documents=self._documents,
            )
            job.lines = describe_replan(result)
            self._options.reporter.warn(" ".join(job.lines))
        except NeedsForceError as error:
            job.fail(f"{error.doubt} Nothing was changed.", needs_force=True)
        except ScootrouteError as error:
            job.fail(str(error))
        except Exception:
            traceback.print_exc()
            job.fail("The replan failed through a bug, which the server has printed.")
        finally:
            job.is_running = False
