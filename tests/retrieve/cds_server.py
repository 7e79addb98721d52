"""A loopback Climate Data Store that speaks the protocol of cdsapi's token client."""

import hashlib
import re
from dataclasses import dataclass

from circulation.era5.samples import cds_answer, requested_times
from retrieve.servers import KEY, Reply, Server, problem

QUEUE_FULL = problem(
    400, "The job has been rejected", traceback="Number queued requests for this dataset is temporarily limited."
)
EXPIRED = problem(404, "results expired", detail="results of the job expired")


def failure(reason):
    return problem(400, "The job has failed", traceback=reason)


@dataclass
class Job:
    dataset: str
    request: dict
    states: list
    """One per poll; the last stays."""
    verdict: Reply | None = None
    checksum: str = ""


class Cds(Server):
    def __init__(self, scratch):
        super().__init__()
        self.api = f"{self.url}/api"
        self.jobs = {}
        self.limits = {"reanalysis-era5-single-levels": 121_000, "reanalysis-era5-pressure-levels": 60_000}
        self.unlicensed = set()
        self.states = ["accepted", "running", "successful"]
        self.fates = []
        """(states, verdict) of the next jobs."""
        self.most_open = 0
        self.make = lambda job: cds_answer(job.dataset, job.request, scratch)
        self._made = None, b""

    @property
    def requests(self):
        return [job.request for job in self.jobs.values()]

    def serve(self, call):
        if call.path.startswith("/download/"):
            return self.file(call, self._content(call.path.rpartition("/")[2]))
        if call.path == "/api/catalogue/v1/messages":
            return Reply(200, {"messages": []})
        route = re.fullmatch(r"/api/(?:retrieve|profiles)/v1/(\w+)(?:/([\w-]+))?(?:/(\w+))?", call.path)
        if not route:
            return Reply(404, {"message": "API endpoint not found"})
        kind, name, action = route.groups()
        if kind == "processes" and not action:
            return Reply(200, {"id": name})
        if "PRIVATE-TOKEN" not in call.headers:
            return problem(401, "permission denied", detail="authentication required")
        if call.headers["PRIVATE-TOKEN"] != KEY:
            return problem(401, "Authentication failed", detail="operation not allowed")
        if kind == "account":
            return Reply(200, {"id": "loopback"})
        if kind == "processes":
            return self._process(name, action, call.body["inputs"])
        if name is None:
            return Reply(200, {"jobs": [self._document(job) for job in reversed(self.jobs)][:20]})
        if name not in self.jobs:
            return problem(404, "job not found", detail=f"job {name} not found")
        return self._results(name) if action else self._poll(name)

    def _process(self, dataset, action, request):
        cost, limit = 0, self.limits.get(dataset, 1)
        if not dataset.endswith("timeseries"):
            if "grid" in request or any(4 * edge % 1 for edge in request["area"]):
                return problem(400, "invalid request", detail="off the grid")
            cost = len(requested_times(request)) * len(request["variable"]) * len(request.get("pressure_level", "1"))
            cost *= 6 if request["data_format"] == "netcdf" else 1
        if action == "costing":
            return Reply(200, {"id": "size", "cost": cost, "limit": limit})
        if cost > limit:
            return problem(
                403, "cost limits exceeded", detail="Your request is too large, please reduce your selection."
            )
        if dataset in self.unlicensed:
            page = f"{self.url}/datasets/{dataset}?tab=download#manage-licences"
            return problem(403, "required licences not accepted", detail=f"please visit {page} to accept them")
        states, verdict = self.fates.pop(0) if self.fates else (self.states, None)
        name = f"job-{len(self.jobs) + 1}"
        self.jobs[name] = Job(dataset, request, list(states), verdict)
        self.most_open = max(
            self.most_open, sum(job.states[0] in ("accepted", "running") for job in self.jobs.values())
        )
        return Reply(201, self._document(name, link="monitor"))

    def _document(self, name, link="self"):
        job = self.jobs[name]
        links = [{"rel": link, "href": f"{self.api}/retrieve/v1/jobs/{name}"}]
        return {"jobID": name, "processID": job.dataset, "status": job.states[0], "links": links}

    def _poll(self, name):
        job = self.jobs[name]
        document = self._document(name) | {"metadata": {"request": {"ids": job.request}, "log": []}}
        job.states = job.states[1:] or job.states
        return Reply(200, document)

    def _results(self, name):
        job = self.jobs[name]
        if job.verdict:
            return job.verdict
        content = self._content(name)
        checksum = job.checksum or f"{int(hashlib.md5(content).hexdigest(), 16):x}"
        value = {"href": f"/download/{name}", "file:size": len(content), "file:checksum": checksum}
        return Reply(200, {"asset": {"value": value | {"type": "application/netcdf"}}})

    def _content(self, name):
        if self._made[0] != name:
            self._made = name, self.make(self.jobs[name])
        return self._made[1]
