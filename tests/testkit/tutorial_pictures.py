"""`make pictures`: the tutorial's screenshots, from a real window."""

import tempfile
from pathlib import Path

from PIL import Image

from testkit.desktop import in_window

IMAGES = Path(__file__).parents[2] / "docs" / "images"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in in_window("testkit.guided_path:illustrate", folder, timeout=600):
            picture = Image.open(Path(folder) / name).convert("RGB")
            picture.quantize(256, Image.FASTOCTREE).save(IMAGES / name, optimize=True)
