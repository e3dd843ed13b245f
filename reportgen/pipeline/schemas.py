"""The JSON Schemas that docs/schemas/ publishes."""

from typing import Any

from reportgen.manifest.schema import Manifest
from reportgen.results.portfolio import Portfolio
from reportgen.results.report import Report


def json_schema(document: str) -> dict[str, Any]:
    """The JSON Schema of "manifest", "report" or "portfolio"."""
    if document == "manifest":
        schema = Manifest.model_json_schema()
        schema["oneOf"] = [{"required": schema.pop("required")}, {"required": ["dependencies"]}]
    else:
        schema = (Report if document == "report" else Portfolio).model_json_schema(
            mode="serialization"
        )
        # Later versions add fields, which must not fail a reader who validates against this one.
        for table in (schema, *schema["$defs"].values()):
            if table.get("additionalProperties") is False:
                del table["additionalProperties"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
