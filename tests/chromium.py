"""A real browser, driven through its DevTools pipe with a person's clicks and keys."""

import itertools
import json
import os
import select
import shutil
import subprocess

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
FLAGS += ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]
FLAGS += ["--no-sandbox"] * (os.geteuid() == 0)
_CODES = {"Enter": 13, "Tab": 9, "Escape": 27}


class Browser:
    """One tab. `errors` are the exceptions and refusals that its pages have met."""

    def __init__(self, profile):
        # Chromium reads from descriptor 3 and writes to 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", CHROMIUM]
        command += [*FLAGS, "--remote-debugging-pipe", f"--user-data-dir={profile}", "about:blank"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
        )
        self._numbers, self._unread, self._session = itertools.count(), b"", {}
        self.errors, self._loads = [], 0
        tab = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Page", "Runtime", "Log"):
            self.call(f"{domain}.enable")
        self.resize(1100, 760)

    def close(self):
        self._process.stdin.close()  # which ends it
        self._process.wait(60)
        self._process.stdout.close()

    def call(self, method, **params):
        message = {"id": next(self._numbers), "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != message["id"]:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], 120)[0], "Chromium is silent"
            chunk = self._process.stdout.read(2**20)
            assert chunk, "Chromium has ended"
            self._unread += chunk
        text, _, self._unread = self._unread.partition(b"\0")
        message = json.loads(text)
        event, details = message.get("method"), message.get("params", {})
        self._loads += event == "Page.loadEventFired"
        refusal = event == "Log.entryAdded" and details["entry"]["source"] == "security"
        if refusal or event == "Runtime.exceptionThrown":
            self.errors.append(details)
        return message

    def resize(self, width, height, scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale}
        self.call("Emulation.setDeviceMetricsOverride", **size, mobile=False)

    def open(self, address):
        loads = self._loads
        self.call("Page.navigate", url=address)
        while self._loads == loads:
            self._receive()

    def evaluate(self, script):
        answer = self.call(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_until(self, condition):
        look = f"function look(done) {{ ({condition}) ? done() : setTimeout(look, 4, done) }}"
        self.evaluate(f"new Promise({look})")

    def texts(self, selector):
        found = f"document.querySelectorAll({json.dumps(selector)})"
        return self.evaluate(f"[...{found}].map((node) => node.textContent)")

    def click(self, selector, index=0):
        """With the mouse, on whatever lies at that element's centre."""
        self.click_at(*self.centre_of(selector, index))

    def centre_of(self, selector, index=0):
        return self.evaluate(f"""{{
            const node = document.querySelectorAll({json.dumps(selector)})[{index}];
            node.scrollIntoView({{ block: "nearest" }});
            const {{ x, y, width, height }} = node.getBoundingClientRect();
            [x + width / 2, y + height / 2];
        }}""")

    def click_at(self, x, y):
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def press(self, *keys):
        for key in keys:
            text = "\r" if key == "Enter" else key if len(key) == 1 else ""
            code = {"key": key, "windowsVirtualKeyCode": _CODES.get(key, 0)}
            self.call("Input.dispatchKeyEvent", type="keyDown", text=text, **code)
            self.call("Input.dispatchKeyEvent", type="keyUp", **code)
