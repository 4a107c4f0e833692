"""Replans for the dispatcher's page, one at a time and beside the taps, which never wait for one."""

import threading
import traceback
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from scootroute.dispatch.log.database import DocumentCache
from scootroute.dispatch.orders import Orders
from scootroute.errors import NeedsForceError, ScootrouteError
from scootroute.model.events import new_id
from scootroute.reporting import Reporter
from scootroute.solve.options import SolverOptions
from scootroute.steps.feed import Feed
from scootroute.steps.replan import replan_night
from scootroute.storage.workspace import Workspace
from scootroute.web.server.guard import RefusalError
from scootroute.wording.night_phrases import replan_news


@dataclass
class Job:
    id: str = field(default_factory=new_id)
    lines: list[str] = field(default_factory=lambda: ["Replanning…"])
    warnings: list[str] = field(default_factory=list)
    is_running: bool = True
    has_failed: bool = False
    needs_force: bool = False

    def as_json(self) -> dict[str, Any]:
        flags = {"isRunning": self.is_running, "hasFailed": self.has_failed, "needsForce": self.needs_force}
        return {"id": self.id, "lines": self.lines, "warnings": list(dict.fromkeys(self.warnings))} | flags


class Replanner:
    def __init__(
        self, workspace: Workspace, options: SolverOptions, documents: DocumentCache, tiles: str | None
    ) -> None:
        self.workspace, self.options, self.documents, self.tiles = workspace, options, documents, tiles
        self.job: Job | None = None
        import_module("scootroute.web.pages.map.page")  # now, rather than while every phone asks for its new sheet

    def start(self, orders: Orders, feed: Feed | None) -> str:
        if self.job is not None and self.job.is_running:
            raise RefusalError(409, "A replan is running. Try again when it is done.")
        self.job = Job()
        # If the server stops first, the replan has recorded all or nothing.
        threading.Thread(target=self._run, args=(self.job, orders, feed), daemon=True).start()
        return self.job.id

    def _run(self, job: Job, orders: Orders, feed: Feed | None) -> None:
        def step(text: str) -> None:
            job.lines = [f"Replanning: {text.partition(';')[0]}…"]

        options = replace(self.options, reporter=Reporter(step, job.warnings.append))
        try:
            result = replan_night(
                self.workspace, orders, None, feed, options, tiles=self.tiles, documents=self.documents
            )
            job.lines = replan_news(result)
            self.options.reporter.warn(" ".join(job.lines))
        except NeedsForceError as error:
            job.lines, job.has_failed, job.needs_force = [f"{error.doubt} Nothing was changed."], True, True
        except ScootrouteError as error:
            job.lines, job.has_failed = [str(error)], True
        except Exception:
            traceback.print_exc()
            job.lines, job.has_failed = ["The replan failed through a bug, which the server has printed."], True
        finally:
            job.is_running = False
