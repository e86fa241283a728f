"""The JSON Schemas under config/, from the models. `make schemas` writes them."""

import json
from pathlib import Path

from skypick.messages import Recommendation, StationLayer
from skypick.outlook import Outlook
from skypick.report import Report
from skypick.settings import Settings
from skypick.sounding import Sounding

FOLDER = Path(__file__).parents[2] / "config"
MODELS = {
    "sounding": (Sounding, "validation"),
    "report": (Report, "validation"),
    "config": (Settings, "validation"),
    "recommendation": (Recommendation, "serialization"),
    "outlook": (Outlook, "serialization"),
    "layer": (StationLayer, "serialization"),
}
_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def path_of(name):
    return FOLDER / f"{name}.schema.json"


def _standard(part):
    """pydantic leaves a bound under its own name when it follows a validator."""
    if isinstance(part, dict):
        return {_BOUNDS.get(key, key): _standard(value) for key, value in part.items()}
    return [_standard(each) for each in part] if isinstance(part, list) else part


def generated(name):
    model, mode = MODELS[name]
    return {"$schema": _DIALECT, **_standard(model.model_json_schema(mode=mode))}


if __name__ == "__main__":
    for each in MODELS:
        text = json.dumps(generated(each), indent=2, ensure_ascii=False)
        path_of(each).write_text(text + "\n", encoding="utf-8")
