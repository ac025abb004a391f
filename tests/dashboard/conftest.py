import pytest


@pytest.fixture(scope="module")
def ask(server):
    def post(route, link, **more):
        return server.test_client().post(f"/_fxmm/{route}", json={"link": link, **more}).json

    return post
