"""A browser's requests to the upload and page routes, without a browser."""

from fxmm_core.dashboard.scenario.link import format_link, parse_link
from tests.waiting import polls


def changed(link, changes):
    return format_link({k: v for k, v in (parse_link(link) | changes).items() if v is not None})


class Browser:
    def __init__(self, server):
        self.client = server.test_client()

    def files(self, kind, action, data=b"", **query):
        return self.client.post(
            f"/_fxmm/uploads/{kind}/{action}", data=data, query_string=query
        ).json

    def ask(self, route, link="", **more):
        question = {"link": f"market=triangle&{link}", "run": True, "watcher": route, **more}
        return self.client.post(f"/_fxmm/page/{route}", json=question).json

    def page(self, name, link=""):
        for _ in polls(name):
            if (answer := self.ask(name, link)).get("done") or "problem" in answer:
                return answer

    def send(self, name, link):
        """Returns the link after the page's result is accepted."""
        self.page(name, link)
        return self.ask(f"{name}/send", link)["link"]

    def pressed(self, name, link, label):
        """Returns the link after a press on the answer whose label starts so."""
        problem = self.page(name, link)["problem"]
        assert "--" not in problem["message"]
        (fix,) = (each for each in problem["fixes"] if each["label"].startswith(label))
        return changed(link, fix["settings"])
