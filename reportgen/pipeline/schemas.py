"""The JSON Schemas that docs/schemas/ publishes."""

import ast
import inspect
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core.core_schema import ModelSchema

from reportgen.manifest.schema import Manifest
from reportgen.results.portfolio import Portfolio
from reportgen.results.report import Report


def json_schema(document: str) -> dict[str, Any]:
    """The JSON Schema of "manifest", "report" or "portfolio"."""
    if document == "manifest":
        schema = Manifest.model_json_schema(schema_generator=_Described)
        clone = {"required": ["releases"], "properties": {"releases": {"required": ["git"]}}}
        one_project = {"anyOf": [{"required": schema.pop("required")}, clone]}
        schema["oneOf"] = [one_project, {"required": ["dependencies"]}]
    else:
        schema = (Report if document == "report" else Portfolio).model_json_schema(
            mode="serialization", schema_generator=_Described
        )
        # Later versions add fields, which must not fail a reader who validates against this one.
        for table in (schema, *schema["$defs"].values()):
            if table.get("additionalProperties") is False:
                del table["additionalProperties"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


class _Described(GenerateJsonSchema):
    """Describes each field by its docstring.

    Pydantic's use_attribute_docstrings would read them on import, for a tenth of a `check`'s time.
    """

    def model_schema(self, schema: ModelSchema) -> JsonSchemaValue:
        table, model = super().model_schema(schema), schema["cls"]
        for name, text in _docstrings(model):
            table["properties"][model.model_fields[name].alias or name]["description"] = text
        return table


def _docstrings(model: type[BaseModel]) -> Iterator[tuple[str, str]]:
    """Each field's name and the string under it, inherited fields first."""
    for owner in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        definition = ast.parse(inspect.getsource(owner)).body[0]
        for field, under in pairwise(ast.iter_child_nodes(definition)):
            match field, under:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    yield name, inspect.cleandoc(text)
