"""Using the editor: through its addresses, or through its page."""

import http.client
import io
import json
from dataclasses import dataclass
from urllib.parse import urlsplit

import numpy as np

from tests.support.pictures import load, wait_until

QUIET_BROWSER = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@dataclass
class Editor:
    process: object
    address: str

    def request(self, path, body=None, **headers):
        """``path`` follows the token, unless it starts with a slash."""
        parts = urlsplit(self.address)
        connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=120)
        try:
            address = path if path.startswith("/") else parts.path + path
            headers = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request("GET" if body is None else "POST", address, body, headers)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def state(self):
        return json.loads(self.request("state")[1])

    def act(self, action, **arguments):
        """Return the state once the work has ended."""
        status, answer = self.request(f"do/{action}", json.dumps(arguments))
        assert status == 200, answer
        return wait_until(lambda: not ((state := self.state())["work"] or {}).get("label") and state)

    def shown(self, layer="result", frame=0):
        return load(io.BytesIO(self.request(f"tile/{layer}/{frame}/0/0/0")[1]))


class Tab:
    def __init__(self, page, editor):
        self.page, self.editor, self.faults = page, editor, []
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: self.faults.append(error))
        page.on("request", lambda sent: sent.url.startswith(editor.address) or self.faults.append(sent.url))
        page.goto(editor.address)
        self.settle()

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]")
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        self.page.wait_for_selector("canvas[aria-busy=false]")

    def point(self, x, y):
        """Where a point of the picture is on the page, while the picture is fitted."""
        state, stage = self.editor.state(), self.page.locator("canvas").bounding_box()
        scale = min((stage["width"] - 40) / state["width"], (stage["height"] - 40) / state["height"], 8)
        return (
            stage["x"] + stage["width"] / 2 + (x - state["width"] / 2) * scale,
            stage["y"] + stage["height"] / 2 + (y - state["height"] / 2) * scale,
        )

    def drag(self, *points):
        self.page.mouse.move(*points[0])
        self.page.mouse.down()
        for point in points[1:]:
            self.page.mouse.move(*point, steps=2)
        self.act(self.page.mouse.up)

    def click(self, name):
        self.act(self.page.get_by_role("button", name=name, exact=True).click)

    def press(self, key):
        self.act(lambda: self.page.keyboard.press(key))

    def act(self, do):
        """Do something that the page passes on to the server."""
        with self.page.expect_response(lambda response: "/do/" in response.url) as answer:
            do()
        answer.value.finished()
        self.page.wait_for_timeout(50)
        self.settle()

    def color_at(self, point):
        script = """([x, y]) => {
            const canvas = document.querySelector("canvas"), {left, top} = canvas.getBoundingClientRect();
            return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data].slice(0, 3);
        }"""
        self.settle()
        return np.array(self.page.evaluate(script, list(point)))
