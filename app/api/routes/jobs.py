from fastapi import APIRouter

from app.http.dependencies import Caller, Id, Paging
from app.services.jobs import queue
from app.services.paging import Page

router = APIRouter(tags=["jobs"])


@router.get("/jobs")
def list_jobs(context: Caller, window: Paging) -> Page[queue.JobView]:
    return queue.list_jobs(context, window)


@router.get("/jobs/{job_id}")
def get_job(context: Caller, job_id: Id) -> queue.JobView:
    """`done` of `total` steps are finished."""
    return queue.get_job(context, job_id)


@router.post("/jobs/{job_id}/cancel")
def cancel_job(context: Caller, job_id: Id) -> queue.JobView:
    return queue.cancel_job(context, job_id)
