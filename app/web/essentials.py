"""The form for the few assumptions that a study needs beside its tables, picked from its whole form."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from app.studies.kind import Essentials
from app.web.forms import FormField, FormGroup


def essentials_form(groups: Iterable[Essentials], whole: FormGroup) -> FormGroup:
    fields = {field.name: field for field in whole.every_field()}
    return replace(whole, members=[FormGroup((), each.heading, each.hint, [*_picked(fields, each)]) for each in groups])


def _picked(fields: Mapping[str, FormField], group: Essentials) -> list[FormField]:
    picked = [
        field
        for path in group.paths.split()
        for name, field in fields.items()
        if name == path or (path.endswith(".") and name.startswith(path))
    ]
    if group.boxes is None:
        return picked
    box, standing = replace(picked[0], description="", control="number", optional=True), picked[0].value or {}
    return [
        replace(box, path=(*box.path, key), title=title, value=standing.get(key)) for key, title in group.boxes.items()
    ]
