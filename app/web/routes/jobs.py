from fastapi import APIRouter, Request, Response

from app.http.dependencies import Caller, Id
from app.services.jobs import queue
from app.web.pages import redirect, render

router = APIRouter()


@router.get("/jobs/{job_id}")
def job(request: Request, context: Caller, job_id: Id) -> Response:
    view = queue.get_job(context, job_id)
    if view.state == "done" and "page" in view.outcome:
        return redirect(str(view.outcome["page"]))
    return render(request, context, "job.html", job=view)


@router.post("/jobs/{job_id}/cancel")
def cancel_job(context: Caller, job_id: Id) -> Response:
    queue.cancel_job(context, job_id)
    return redirect(f"/jobs/{job_id}")
