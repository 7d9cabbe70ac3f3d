"""Each page's main job, in the system's Firefox.

Playwright cannot drive that, so these send WebDriver commands through Firefox's own Marionette.
"""

import json
import socket
import subprocess
import time
from itertools import takewhile

import pytest

from tests.sim.views.report.reader import lit_dots, make_report
from tests.support import ROOT, require

pytestmark = pytest.mark.slow

ENTER = "\ue007"
#: Any free port; and no network, which Firefox's own services would otherwise use.
SETTINGS = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0}


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


class Firefox:
    def __init__(self, stream):
        self._stream = stream
        self._receive()  # Its greeting.
        self.send("NewSession")

    def _receive(self):
        digits = takewhile(bytes.isdigit, iter(lambda: self._stream.read(1), b""))
        return json.loads(self._stream.read(int(b"".join(digits))))

    def send(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters])
        self._stream.write(f"{len(message)}:{message}".encode())
        self._stream.flush()
        *_, error, result = self._receive()
        assert not error
        return result and result.get("value")

    def act(self, command, selector, **parameters):
        (found,) = self.send("FindElement", using="css selector", value=selector).values()
        self.send(command, id=found, **parameters)

    def type(self, selector, text):
        self.each(selector, "[node.focus(), node.select()]")
        self.act("ElementSendKeys", selector, text=text)

    def each(self, selector, expression="node.textContent"):
        script = f"return [...document.querySelectorAll(arguments[0])].map(node => {expression})"
        return self.send("ExecuteScript", script=script, args=[selector])


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    profile = tmp_path_factory.mktemp("profile")
    lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in SETTINGS.items())
    (profile / "user.js").write_text("".join(lines))
    command = [require("firefox-esr"), "--headless", "--marionette", "--profile", profile]
    with subprocess.Popen(command) as process:
        try:
            port = profile / "MarionetteActivePort"
            wait_for(lambda: port.exists() and port.read_text())
            address = "127.0.0.1", int(port.read_text())
            with socket.create_connection(address, 120) as link, link.makefile("rwb") as stream:
                yield Firefox(stream)
        finally:
            process.terminate()


def test_the_report(firefox, tmp_path):
    path, run = make_report(tmp_path, "run", ROOT / "examples/scripts/hello.ccb", "--part=lc75818")
    firefox.send("Navigate", url=path.as_uri())
    for moment, lit in (0, set()), (run["shots"][0]["time"], lit_dots(run["shots"][0])):
        firefox.type("#time", f"{moment}{ENTER}")
        dots = firefox.each("#glass .lit", "[+node.dataset.row, +node.dataset.column]")
        assert set(map(tuple, dots)) == lit
    firefox.type("#filter", "key read")
    firefox.act("ElementClick", ".event")
    assert firefox.each("td.reported") == [str(key) for key in run["reads"][0]["keys"]]


def test_the_playground(firefox, pages):
    firefox.send("Navigate", url=pages("lc75818").as_uri())
    wait_for(lambda: firefox.each("#reading") == ['"LC75818"'])
    firefox.type("#text", "Firefox")
    wait_for(lambda: firefox.each("#reading") == ['"Firefox"'])
    firefox.act("ElementClick", '#matrix [aria-label="KD17"]')
    wait_for(lambda: firefox.each("#last-read") == ["Last read: KD17, SA=0"])
