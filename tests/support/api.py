"""Short ways to call the API, with a test client or an httpx one."""

import time

API = "/api/v1"


def ok(response, status=None):
    assert response.status_code == status if status else response.is_success, response.text
    return response.json()


def refused(response, status=422):
    """The error of a response that must be a refusal."""
    assert response.status_code == status, response.text
    error = response.json()["error"]
    assert error["status"] == status
    return error


def as_upload(files):
    return [("files", (file.name, file.content)) for file in files]


def upload(client, files, **options):
    return ok(client.post(f"{API}/uploads", files=as_upload(files), data=options))


def start_study(client, kind, files, **fields):
    return ok(client.post(f"{API}/studies", files=as_upload(files), data={"kind": kind, **fields}), 201)


def result_of(client, study_id, **query):
    return ok(client.get(f"{API}/studies/{study_id}/result", params=query))


def finished(client, job_id, seconds=120):
    deadline = time.monotonic() + seconds
    while (job := ok(client.get(f"{API}/jobs/{job_id}")))["state"] in ("queued", "running"):
        assert time.monotonic() < deadline, f"job {job_id} is still {job['state']}"
        time.sleep(0.05)
    return job
