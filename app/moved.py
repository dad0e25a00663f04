"""Keeps released modules importable at their old paths."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# Where the old path is still a module or a package, the names that it lacks are looked up at the new one.
MOVED = {
    "app.api.routes.account": "app.api.routes.accounts.account",
    "app.api.routes.companies": "app.api.routes.company.statements",
    "app.api.routes.corrections": "app.api.routes.company.corrections",
    "app.api.routes.kinds": "app.api.routes.studies.kinds",
    "app.api.routes.rate_selections": "app.api.routes.rate_level",
    "app.api.routes.reading": "app.api.routes.uploads.preview",
    "app.api.routes.results": "app.api.routes.studies.results",
    "app.api.routes.screen": "app.api.routes.reserves.screen",
    "app.api.routes.selections": "app.api.routes.reserves.selections",
    "app.api.routes.sign_off": "app.api.routes.studies.sign_off",
    "app.api.routes.studies": "app.api.routes.studies.revisions",
    "app.api.routes.tables": "app.api.routes.studies.tables",
    "app.api.routes.team": "app.api.routes.accounts.team",
    "app.api.routes.traces": "app.api.routes.studies.traces",
    "app.api.routes.uploads": "app.api.routes.uploads.files",
    "app.engines.rate_level.selecting": "app.engines.rate_level.selector",
    "app.engines.reserving.remembering": "app.cache",
    "app.http.screening": "app.http.reserves",
    "app.ingest.dates": "app.ingest.cells.dates",
    "app.ingest.editions": "app.ingest.filings.editions",
    "app.ingest.grid": "app.ingest.cells.grid",
    "app.ingest.numbers": "app.ingest.cells.numbers",
    "app.services.audit": "app.services.accounts.audit",
    "app.services.broker": "app.services.jobs.broker",
    "app.services.chunks": "app.services.jobs.chunks",
    "app.services.companies": "app.services.company.statements",
    "app.services.company_totals": "app.services.company.totals",
    "app.services.comparison": "app.services.studies.comparison",
    "app.services.corrections": "app.services.company.corrections",
    "app.services.credentials": "app.services.accounts.credentials",
    "app.services.dfa": "app.services.dfa.figures",
    "app.services.dfa_scenarios": "app.services.dfa.scenarios",
    "app.services.examples": "app.services.uploads.examples",
    "app.services.exports": "app.services.studies.exports",
    "app.services.filing": "app.services.uploads.statement_versions",
    "app.services.imports": "app.services.uploads.imports",
    "app.services.jobs": "app.services.jobs.queue",
    "app.services.leases": "app.services.jobs.leases",
    "app.services.logins": "app.services.accounts.logins",
    "app.services.rate_selections": "app.services.rate_level",
    "app.services.reading": "app.services.uploads.reading",
    "app.services.results": "app.services.studies.results",
    "app.services.revisions": "app.services.studies.revisions",
    "app.services.roll_forward": "app.services.reserves.roll_forward",
    "app.services.screening": "app.services.reserves.screen",
    "app.services.selections": "app.services.reserves.selection_edits",
    "app.services.sign_off": "app.services.studies.sign_off",
    "app.services.studies": "app.services.studies.catalogue",
    "app.services.tables": "app.services.studies.tables",
    "app.services.tokens": "app.services.accounts.tokens",
    "app.services.tracing": "app.services.studies.tracing",
    "app.services.uploads": "app.services.uploads.receipts",
    "app.services.users": "app.services.accounts.users",
    "app.services.worker": "app.services.jobs.worker",
    "app.services.workspaces": "app.services.accounts.workspaces",
    "app.studies.rate_level.exhibits.sheet": "app.studies.rate_level.exhibits.cells",
    "app.studies.reserves.analysis": "app.studies.reserves.position",
    "app.studies.reserves.book": "app.studies.reserves.data.book",
    "app.studies.reserves.choices": "app.studies.reserves.selections.fields",
    "app.studies.reserves.choosing": "app.studies.reserves.data.lookup",
    "app.studies.reserves.exhibits.tables": "app.exhibits.build",
    "app.studies.reserves.findings": "app.studies.reserves.answer.findings",
    "app.studies.reserves.industry": "app.studies.reserves.data.industry",
    "app.studies.reserves.keeping": "app.studies.reserves.data.book_cache",
    "app.studies.reserves.paragraphs": "app.studies.reserves.answer.paragraphs",
    "app.studies.reserves.prior": "app.studies.reserves.selections.prior",
    "app.studies.reserves.recipes": "app.studies.reserves.data.recipes",
    "app.studies.reserves.second_opinion": "app.studies.reserves.answer.second_opinion",
    "app.studies.reserves.selecting": "app.studies.reserves.selections.patterns",
    "app.studies.reserves.sheets": "app.studies.reserves.selections.workbench",
    "app.studies.reserves.totals": "app.studies.reserves.answer.totals",
    "app.studies.reserves.verdict": "app.studies.reserves.answer.verdict",
    "app.studies.reserves.wording": "app.studies.reserves.answer.wording",
    "app.web.dfa": "app.web.routes.dfa.selectors",
    "app.web.routes.account": "app.web.routes.accounts.account",
    "app.web.routes.assumptions": "app.web.routes.studies.assumptions",
    "app.web.routes.audit": "app.web.routes.accounts.audit",
    "app.web.routes.companies": "app.web.routes.company.statements",
    "app.web.routes.corrections": "app.web.routes.company.corrections",
    "app.web.routes.data": "app.web.routes.studies.data",
    "app.web.routes.dfa_inputs": "app.web.routes.dfa.inputs",
    "app.web.routes.dfa_outputs": "app.web.routes.dfa.outputs",
    "app.web.routes.dfa_scenarios": "app.web.routes.dfa.scenarios",
    "app.web.routes.essentials": "app.web.routes.studies.essentials",
    "app.web.routes.factors": "app.web.routes.reserves.factors",
    "app.web.routes.methods": "app.web.routes.reserves.methods",
    "app.web.routes.rate_selections": "app.web.routes.rate_level",
    "app.web.routes.reading": "app.web.routes.uploads.preview",
    "app.web.routes.roll_forward": "app.web.routes.reserves.roll_forward",
    "app.web.routes.screen": "app.web.routes.reserves.screen",
    "app.web.routes.sign_off": "app.web.routes.studies.sign_off",
    "app.web.routes.studies": "app.web.routes.studies.revisions",
    "app.web.routes.team": "app.web.routes.accounts.team",
    "app.web.routes.traces": "app.web.routes.studies.traces",
    "app.web.routes.uploads": "app.web.routes.uploads.files",
    "app.web.workbench": "app.web.routes.reserves.workbench",
}


class _Alias(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


class _Forwarding(Loader):
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        def moved(name: str) -> Any:
            if name.startswith("__") or (hasattr(module, "__path__") and find_spec(f"{module.__name__}.{name}")):
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return getattr(importlib.import_module(MOVED[module.__name__]), name)

        self._loader.exec_module(module)
        vars(module)["__getattr__"] = moved


class OldPaths(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.loader is None:
            return ModuleSpec(name, _Alias())
        spec.loader = _Forwarding(spec.loader)
        return spec
