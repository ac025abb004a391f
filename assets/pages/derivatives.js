// Plays a game at the derivatives desk. Requests go one after another, and each names its step.
(() => {
  const POLL = 1000;
  const { ask, secret, token, addressOf } = fxmm.training;
  const view = fxmm.derivativesView;
  let screen;
  const brief = () => document.getElementById("brief");
  let queue = Promise.resolve();
  let busy = false;
  let timer;

  const request = (move, part, hedge) => {
    const body = () => ({ game: secret("game"), move: { step: screen?.step, paused: brief().open, ...move }, part, hedge, pad: view.pad(), cross_terms: view.crossTerms(), dark: fxmm.isDark() });
    return (queue = queue.then(() => ask("deal", body())).catch(() => null));
  };

  async function send(move = {}, part = "") {
    const answer = await request(move, part);
    if (answer?.finished) return location.replace(addressOf("/debrief", { game: secret("game") })), new Promise(() => {});
    if (!answer) return;
    const isNewRequest = answer.request && answer.step !== screen?.step;
    if (answer.panels) await show(answer);
    view.showClock(screen, answer);
    clearTimeout(timer);
    if (screen.request) timer = setTimeout(tick, isNewRequest ? 0 : POLL);
    return answer;
  }
  const tick = fxmm.gate(() => send({}, "clock"), () => {});

  async function show(answer) {
    const before = screen;
    screen = answer;
    if (!before) view.build(screen, controls);
    view.draw(screen, before, controls);
    fxmm.boards.showTiles(screen.tiles);
    for (const [name, panel] of Object.entries(screen.panels)) await fxmm.boards.showPanel(document.querySelector(`[data-chart="${name}"]`), panel);
  }

  // A second click while the first is on its way does nothing.
  async function move(what, place) {
    if (busy) return;
    busy = true;
    const answer = await send({ step: screen.step, id: token(), ...what });
    view.refuse(place, answer?.refusal);
    busy = false;
    return answer && !answer.refusal;
  }

  const controls = {
    quote: (prices) => move({ action: { kind: "quote", ...prices } }, "client"),
    pass: () => move({ action: { kind: "pass" } }),
    hedge: (order) => move({ action: { kind: "hedge", ...order } }, "hedging"),
    offer: async (hedge) => (await request({}, "", hedge))?.offer ?? "",
    next: () => move({ go_on: true }),
    padChanged: tick,
    coach: (coach) => send({ coach }),
    redraw: () => send(),
  };

  fxmm.training.pages.derivatives = async () => {
    fxmm.actions["deal-coach"] = () => screen && controls.coach(!screen.coach);
    fxmm.actions["deal-brief"] = () => screen && (brief().showModal(), screen.request && tick());
    brief().addEventListener("close", () => screen.request && tick());
    // A held Enter would go on to press whatever takes the focus next.
    addEventListener("keydown", (event) => event.key === "Enter" && event.repeat && event.preventDefault(), true);
    fxmm.actions["deal-finish"] = () => screen && confirm("Pass on every client, and carry your book as it stands to the end?") && move({ finish: true });
    fxmm.actions.download = async ({ dataset }) => {
      const answer = await request({}, dataset.name);
      if (answer?.text) fxmm.files.offer(answer);
    };
    addEventListener("fxmm-theme", () => send());
    if ((await send())?.step === 0) fxmm.actions["deal-brief"]();
  };
})();
