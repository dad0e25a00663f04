from fastapi import APIRouter

from app.http.dependencies import Caller, Id, Paging
from app.services import jobs
from app.services.paging import Page

router = APIRouter(tags=["jobs"])


@router.get("/jobs")
def list_jobs(context: Caller, window: Paging) -> Page[jobs.JobView]:
    return jobs.list_jobs(context, window)


@router.get("/jobs/{job_id}")
def get_job(context: Caller, job_id: Id) -> jobs.JobView:
    """`done` of `total` steps are finished."""
    return jobs.get_job(context, job_id)


@router.post("/jobs/{job_id}/cancel")
def cancel_job(context: Caller, job_id: Id) -> jobs.JobView:
    return jobs.cancel_job(context, job_id)
