"""`scootroute serve` in a process of its own, on loopback."""

import json
import subprocess
import sys
import time

import requests


class Served:
    def __init__(self, *arguments):
        command = [sys.executable, "-m", "scootroute", "serve", "--json", "--time-limit", "0.2", *map(str, arguments)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        line = self.process.stdout.readline()
        assert line, self.process.stderr.read()
        printed = json.loads(line)
        # A link's holder is "dispatcher", or a van's number.
        self.links = {"dispatcher": printed["dispatcher"]} | {int(van): link for van, link in printed["vans"].items()}
        self.base = printed["dispatcher"].rpartition("/")[0]
        self.taps = 0

    def token(self, holder):
        return self.links[holder].partition("#")[2]

    def ask(self, holder, path, body=None, **more):
        """Send a request to the API with the holder's token, and return the response."""
        headers = {} if holder is None else {"Authorization": f"Bearer {self.token(holder)}"}
        method = "GET" if body is None and "data" not in more else "POST"
        return requests.request(method, f"{self.base}/api/{path}", json=body, headers=headers, timeout=60, **more)

    def get(self, holder, path, body=None, **more):
        """Send a request that must succeed, and return the reply's JSON."""
        reply = self.ask(holder, path, body, **more)
        assert reply.ok, reply.text
        return reply.json()

    def tap(self, van, plan, step, item=0, **more):
        self.taps += 1
        tap = {"id": f"tap-{self.taps}-{time.time_ns()}", "plan": plan, "step": step, "item": item} | more
        return self.get(van, f"vans/{van}/taps", {"taps": [tap]})

    def order(self, path="orders", body=None, **more):
        """Order a replan, and return the night once the replan is over."""
        self.get("dispatcher", path, {} if body is None and not more else body, **more)
        return self.until("dispatcher", "night", lambda night: not night["job"]["isRunning"])

    def until(self, holder, path, condition):
        """Poll a route until its reply meets the condition, and return that reply."""
        deadline = time.monotonic() + 180
        while not condition(reply := self.get(holder, path)):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        return reply

    def kill(self):
        """Kill the server, and return all that it printed after the links."""
        self.process.kill()
        return "" if self.process.stdout.closed else "".join(self.process.communicate())
