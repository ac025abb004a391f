"""A client of the training routes."""

from fxmm_core.dashboard.routes.training import TRAINING
from fxmm_core.training.derivatives.referee import DerivativesReferee
from fxmm_core.training.service import TrainingService
from fxmm_core.training.spot.referee import SpotReferee

ANN, BOB = "a" * 32, "b" * 32


class App:
    """The training routes, on a folder of their own and a clock that the test moves."""

    def __init__(self, server, folder):
        self._server, self.folder, self.now = server, folder, 0.0
        self.database = folder / "training.sqlite"
        self.restart()

    def restart(self):
        self.service = self._server.config[TRAINING] = TrainingService(self.folder)
        self.service.referee = SpotReferee(self.service.store, lambda: self.now)
        self.service.derivatives_referee = DerivativesReferee(self.service.store, lambda: self.now)

    def __call__(self, route, **body):
        return self._server.test_client().post(f"/_fxmm/training/{route}", json=body).json

    def turn(self, game, after=0.0, **turn):
        self.now += after
        return self("turn", game=game, turn=turn)

    def alone(self):
        return self("start", player=ANN, lessons=["3-hedge"])["game"]

    def joined(self, key, player, name):
        self("join", player=player, code=self("room", key=key)["code"].lower(), name=name)
        (lesson,) = self("progress", players=[player])["players"][0]["lessons"]
        return self("start", player=player, lessons=[lesson["lesson"]])["game"]
