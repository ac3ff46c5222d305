"""Reading a report back, and a model whose every name and description is markup."""

from html.parser import HTMLParser

from phasebdd.model.mission import Mission

MARKUP = "</title></svg><script>alert(1)</script><img src=x onerror=alert(1)>{{7*7}}&amp;"


class Page(HTMLParser):
    """`sections` holds the text of each, by its id."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.sections, self._current = [], {"": ""}, ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag == "section":
            self._current = dict(attributes)["id"]
            self.sections[self._current] = ""

    def handle_data(self, data):
        self.sections[self._current] += "".join(f"{word} " for word in data.split())


def marked_up_mission():
    def name(word):
        return f"<i onclick=x>{word}&"

    def read(word):
        return f"'{name(word)}'"

    about = {"description": MARKUP + "\x1b[31m\u202e"}
    network = {"source": name("s"), "sink": name("t"), "links": [[name("s"), name("t"), read("a")]]}
    return Mission.from_dict(
        {
            "name": MARKUP,
            **about,
            "parameters": {name("rate"): 0.01},
            "components": {name(word): {"rate": name("rate"), **about} for word in "abc"},
            "common_causes": {name("cause"): {"members": [name("a"), name("b")], "beta": 0.1, **about}},
            "blocks": {name("net"): {"network": network}, name("block"): f"{read('net')} or {read('b')}"},
            "gates": {name("gate"): f"{read('c')} or {read('block')}"},
            "phases": [
                {"name": name("one"), "duration": 1, "needs": read("block"), "abort": name("abort"), **about},
                {"name": name("two"), "duration": 1, "fails": read("gate")},
            ],
            "aborts": {name("abort"): [{"name": name("down"), "duration": 1, "needs": read("c")}]},
            "objectives": {name("aim"): {"phase": name("two"), **about}},
            "criteria": {name("criterion"): read("aim")},
            "effectiveness": {"structures": [{"name": name("full"), "value": 1, "needs": read("a")}]},
        }
    )
