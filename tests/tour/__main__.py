import tempfile
import time
from functools import partial
from io import BytesIO
from pathlib import Path

from PIL import Image

from engine.messages import speaking
from tests.browser import rig, steps
from tests.tour import city
from tests.tour.walk import Walk

PICTURES = rig.ROOT / "docs" / "pictures"
HEIGHTS = {"shifts": 1000}


def take_picture(page, language, name):
    page.set_viewport_size({"width": 1366, "height": HEIGHTS.get(name, 768)})
    page.mouse.move(0, 0)
    page.add_style_tag(content="[data-testid=stToast] { display: none }")
    page.wait_for_timeout(2500)
    steps.settle(page)
    picture = Image.open(BytesIO(page.screenshot())).convert("RGB")
    picture.save(PICTURES / f"{name}.{language}.webp", quality=88)


with rig.chromium() as browser:
    for language, form in city.FORMS.items():
        with (
            tempfile.TemporaryDirectory() as folder,
            rig.serve_dashboard() as server,
            rig.open_tab(browser, locale=language.replace("_", "-")) as tab,
            speaking(language),
        ):
            files, walk = city.write_files(Path(folder), language), Walk(tab.page)
            walk.look, began = partial(take_picture, tab.page, language), time.monotonic()
            walk.to_a_report(server.url, files, form.priorities[0])
            print(f"{language}: a report after {walk.clicks} clicks and {time.monotonic() - began:.0f} s")
            walk.to_a_roster()
            print(f"{language}: a roster after {walk.clicks} clicks and {time.monotonic() - began:.0f} s")
