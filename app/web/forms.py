"""The assumptions form, made from a kind's JSON Schema and read back against it."""

import copy
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from app.findings import Finding, InputError
from app.studies.assumptions import words_of
from app.web.typed import as_typed, typed

Schema = Mapping[str, Any]
Path = tuple[str | int, ...]
_PREFIX = "a."  # keeps an assumption called `reason` or `base` apart from the form's own fields
_ENTRY = re.compile(r"(.+?)\s*[=\t]\s*([^=\t]+)")


@dataclass(frozen=True)
class FormField:
    path: Path
    title: str
    description: str
    control: Literal["text", "number", "date", "select", "list", "entries", "long_text"]
    value: Any
    item: Schema  # the schema of one value: the field's own, or that of its list's or mapping's members
    percent: bool
    optional: bool

    @property
    def name(self) -> str:
        return ".".join(map(str, self.path))

    @property
    def options(self) -> list[tuple[str, str]]:
        if self.item.get("type") == "boolean":
            return [("true", "Yes"), ("false", "No")]
        labels = self.item.get("labels", {})
        return [(str(each), labels.get(each) or words_of(str(each))) for each in self.item.get("enum", ())]

    @property
    def text(self) -> str:
        if self.value is None:
            return ""
        if self.control == "list":
            return ", ".join(map(self._spell, self.value))
        if self.control == "entries":
            return "\n".join(f"{key} = {self._spell(value)}" for key, value in self.value.items())
        return self._spell(self.value)

    def _spell(self, value: Any) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        is_amount = self.control == "number" and isinstance(value, int | float) and abs(value) >= 100_000
        return as_typed(value, self.percent, grouped=is_amount)

    def parse(self, text: str) -> Any:
        if self.control == "list":
            return [self._read(piece.strip()) for piece in re.split(r"[,;\t\n]", text) if piece.strip()]
        if self.control == "entries":
            return dict(self._entry(line.strip()) for line in text.splitlines() if line.strip())
        return self._read(text) if text else None

    def _entry(self, line: str) -> tuple[str, Any]:
        if match := _ENTRY.fullmatch(line):
            return match[1], self._read(match[2])
        message, remedy = f"“{line}” is not a name and a value.", "Write each line as name = value."
        raise InputError.of("invalid-assumption", message, remedy, field=self.name)

    def _read(self, text: str) -> Any:
        if self.item.get("type") == "boolean":
            return {"true": True, "false": False}.get(text.lower(), text)
        if self.item.get("type") not in ("number", "integer"):
            return text
        number = typed(text, self.name, self.percent)
        return int(number) if number is not None and self.item["type"] == "integer" and number.is_integer() else number


@dataclass(frozen=True)
class FormGroup:
    path: Path
    title: str
    description: str
    members: list["FormField | FormGroup"]  # in the model's order
    optional: bool = False

    @property
    def fields(self) -> list[FormField]:
        return [member for member in self.members if isinstance(member, FormField)]

    @property
    def groups(self) -> list["FormGroup"]:
        return [member for member in self.members if isinstance(member, FormGroup)]

    def every_field(self) -> Iterator[FormField]:
        yield from self.fields
        for group in self.groups:
            yield from group.every_field()


def build_form(schema: Schema, values: Mapping[str, Any]) -> FormGroup:
    return _group(schema.get("$defs", {}), schema, (), "", "", values)


def _resolve(definitions: Schema, schema: Schema) -> dict[str, Any]:
    """Follows references and sees through `X | None`. What a field says of itself wins over what its type says."""
    if "$ref" in schema:
        named = definitions[schema["$ref"].rpartition("/")[2]]
        own = {key: value for key, value in schema.items() if key != "$ref"}
        return {**{key: value for key, value in named.items() if key not in ("title", "description")}, **own}
    if "anyOf" in schema:
        choices = [choice for choice in schema["anyOf"] if choice.get("type") != "null"]
        only = _resolve(definitions, choices[0]) if len(choices) == 1 else {"mixed": True}
        own = {key: value for key, value in schema.items() if key != "anyOf"}
        return {**only, **own, "optional": len(choices) < len(schema["anyOf"])}
    return dict(schema)


def _members(schema: Schema, value: Any) -> list[tuple[str | int, Schema, Any]]:
    if "properties" in schema:
        return [(name, each, (value or {}).get(name)) for name, each in schema["properties"].items()]
    if schema.get("type") == "array":
        return [(at, schema.get("items", {}), each) for at, each in enumerate(value or ())]
    return [(key, _member_schema(schema), each) for key, each in (value or {}).items()]


def _member_schema(schema: Schema) -> Schema:
    patterned = next(iter(schema.get("patternProperties", {}).values()), None)
    member = schema.get("items") or patterned or schema.get("additionalProperties")
    return member if isinstance(member, Mapping) else {"mixed": True}


def _group(definitions: Schema, schema: Schema, path: Path, title: str, description: str, value: Any) -> FormGroup:
    group = FormGroup(path, title, description, [], schema.get("optional", False))
    for key, unresolved, each in _members(schema, value):
        member = {"unit": schema.get("unit"), **_resolve(definitions, unresolved)}
        is_nested = member.get("type") in ("object", "array")
        item = _resolve(definitions, _member_schema(member)) if is_nested and "properties" not in member else member
        if member.get("own_screen") or item.get("mixed"):
            continue
        label = member.get("title") or (f"{title} {key + 1}" if isinstance(key, int) else words_of(key))
        place = (*path, key), label, member.get("description", "")
        if item.get("type") in ("object", "array"):
            inner = _group(definitions, member, *place, each)
            if inner.members:
                group.members.append(inner)
        else:
            percent = "percent" in (member.get("unit"), item.get("unit"))
            optional = member.get("optional", False) or each is None
            group.members.append(FormField(*place, _control(member), each, item, percent, optional))
    return group


def _control(schema: Schema) -> Any:
    if schema.get("type") in ("array", "object"):
        return "list" if schema["type"] == "array" else "entries"
    if "enum" in schema or schema.get("type") == "boolean":
        return "select"
    if schema.get("type") in ("number", "integer"):
        return "number"
    return "date" if schema.get("format") == "date" else "long_text" if schema.get("long_text") else "text"


def assumption_fields(submitted: Mapping[str, str]) -> dict[str, str]:
    """What was typed, by dotted path."""
    return {name.removeprefix(_PREFIX): text for name, text in submitted.items() if name.startswith(_PREFIX)}


def in_the_forms_terms(error: InputError, form: FormGroup) -> InputError:
    """Bounds are fractions, and the form shows some of them as percentages."""
    percent = {field.name for field in form.every_field() if field.percent}
    remedy = "This field is typed as a percentage, and the figures in this message are fractions (1 is 100%)."
    return InputError(
        *(
            each.model_copy(update={"remedy": remedy}) if each.field in percent and each.found else each
            for each in error.findings
        )
    )


def read_form(form: FormGroup, values: Mapping[str, Any], submitted: Mapping[str, Any]) -> dict[str, Any]:
    """`values` with the fields that were changed. A field left blank goes back to its default."""
    changed = copy.deepcopy(dict(values))
    texts = {name: str(text).replace("\r\n", "\n").strip() for name, text in submitted.items()}
    problems: list[Finding] = []
    for field in form.every_field():
        text = texts.get(field.name)
        if text is None or text == field.text.strip():
            continue
        try:
            _put(changed, field.path, None if field.optional and not text else field.parse(text))
        except InputError as error:
            problems += error.findings
    if problems:
        raise InputError(*problems)
    _drop_emptied(form, changed, texts)
    return changed


def _drop_emptied(group: FormGroup, values: dict[str, Any], texts: Mapping[str, str]) -> None:
    """Clearing every field of an optional group removes the group."""
    for inner in group.groups:
        fields = list(inner.every_field())
        if inner.optional and any(field.text for field in fields) and all(texts.get(f.name) == "" for f in fields):
            _put(values, inner.path, None)
        else:
            _drop_emptied(inner, values, texts)


def _put(holder: Any, path: Path, value: Any) -> None:
    for step in path[:-1]:
        if isinstance(holder, dict) and holder.get(step) is None:
            holder[step] = {}
        holder = holder[step]
    if value is None and isinstance(holder, dict):
        holder.pop(path[-1], None)
    else:
        holder[path[-1]] = value
