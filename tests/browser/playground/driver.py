"""A playground, driven as a reader drives it: by roles, names and data attributes."""

import numpy as np
from scipy import stats

import tamlib as tam

_STEPS = """(root, steps) => {
    const step = [...root.querySelectorAll("button")].findLast(button => button.textContent === "Step");
    return Array.from({length: steps}, () => (step.click(), root.dataset.active)).join();
}"""

PHONE = {"viewport": {"width": 390, "height": 664}, "has_touch": True, "is_mobile": True}

#: Counts the frames that the page asks for, in `window.asked`.
COUNT_FRAMES = """{
    const ask = window.requestAnimationFrame;
    window.asked = 0;
    window.requestAnimationFrame = callback => {
        window.asked += /\\.frame\\(/.test(callback);
        return ask(callback);
    };
    window.framesPass = async count => { while (count--) await new Promise(ask); };
}"""


def quantile_model(p, n):
    """The front page's society, which tips at p = 0.149."""
    return tam.Model(p, tam.PerAgent(stats.beta(5, 8).ppf((np.arange(n) + 0.5) / n)))


def frames_asked(page):
    """How many frames the playgrounds ask for while ten pass, once they have had time to come to rest."""
    return page.evaluate("async () => { await framesPass(6); asked = 0; await framesPass(10); return asked }")


def swipe(element, along, across, down):
    """A real finger lands at the share `along` of the element's width, and moves by so many pixels."""
    box, session = element.bounding_box(), element.page.context.new_cdp_session(element.page)
    x, y = box["x"] + along * box["width"], box["y"] + box["height"] / 2
    for step in range(9):
        point = {"x": x + across * step / 8, "y": y + down * step / 8}
        session.send(
            "Input.dispatchTouchEvent",
            {"type": "touchMove" if step else "touchStart", "touchPoints": [point]},
        )
    element.page.wait_for_timeout(120)  # it comes to rest, or the page would glide on
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


class Driver:
    def __init__(self, page, index=0):
        self.page, self.root = page, page.locator("[data-playground]").nth(index)
        self.p = self.root.get_by_role("slider", name="p", exact=True)

    def button(self, name):
        return self.root.get_by_role("button", name=str(name), exact=True)

    @property
    def active(self):
        return int(self.root.get_attribute("data-active"))

    @property
    def mcs(self):
        return int(self.root.get_attribute("data-mcs"))

    def steps(self, count):
        """The count of active agents after each of so many presses of Step."""
        return np.array(self.root.evaluate(_STEPS, count).split(","), dtype=int)

    def push(self, share):
        self.root.get_by_role("slider", name="Share to activate").fill(str(share))
        self.button("Push").click()
