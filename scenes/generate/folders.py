"""Where the generated files go."""

from pathlib import Path

SCENES = Path(__file__).resolve().parent.parent
MODELS = SCENES / "models"
TEXTURES = SCENES / "textures"
