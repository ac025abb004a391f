// Plays a game. One request is in flight; it carries every action that the server has not yet taken.
(() => {
  const KEPT = "fxmm-desk";
  const SPEEDS = [0.5, 1, 2, 4];
  const { ask, say, secret, token, addressOf } = fxmm.training;
  const view = fxmm.deskView;
  const brief = () => document.getElementById("brief");
  const local = { selected: 0, clip: 1, client: 0 };

  let screen;
  let waiting = []; // actions
  let wishes = {}; // for the clock and the coach
  let timer;
  let draft; // the markup that was typed before a reload
  let offered = null; // the ticket whose markup is in the box

  // The tab keeps what the server does not know, so that a reload loses none of it.
  function keep() {
    const typed = screen.ticket && { ticket: offered, text: view.markupBox().value };
    try {
      sessionStorage.setItem(KEPT, JSON.stringify({ game: secret("game"), ...local, typed }));
    } catch {} // storage may be full or forbidden
  }

  function recall() {
    try {
      const { game, selected, clip, client = 0, typed } = JSON.parse(sessionStorage.getItem(KEPT));
      if (game !== secret("game")) return;
      Object.assign(local, { selected, clip, client });
      draft = typed;
    } catch {} // nothing is kept
  }

  // What the trainee has done shows at once, before the server has it.
  function redraw() {
    for (const { action } of waiting) {
      if (action.kind === "quote") Object.assign(screen.pairs[action.pair], { spread: action.spread, skew: action.skew });
      if (action.kind === "widen") Object.assign(screen.clients.find(({ pair, tier }) => pair === action.pair && tier === action.tier) ?? {}, { extra: action.extra });
      if (action.kind === "answer" && action.ticket === screen.ticket?.number) screen.ticket = null;
    }
    const { ticket } = screen;
    if (ticket && ticket.number !== offered) view.setMarkup(screen.pairs[ticket.pair], ticket.markup);
    if (draft && draft.ticket === ticket?.number) view.markupBox().value = draft.text;
    draft = null;
    offered = ticket?.number;
    view.draw(screen, local);
    keep();
  }

  const send = fxmm.gate(
    async () => {
      const turn = { actions: waiting.slice(0, 100), ...wishes };
      wishes = {};
      const answer = await ask("turn", { game: secret("game"), number: local.selected, turn });
      waiting = waiting.slice(turn.actions.length);
      if (answer?.finished) return location.replace(addressOf("/debrief", { game: secret("game") })), new Promise(() => {});
      if (!answer) return;
      if (!screen) view.build(answer, controls);
      if (!screen && !answer.tick) brief().showModal();
      screen = answer;
      redraw();
      if (waiting.length) send();
    },
    () => {
      clearTimeout(timer);
      if (screen?.running) timer = setTimeout(send, 1000 * screen.wait + 15);
    },
  );

  function act(action) {
    say();
    waiting.push({ id: token(), action });
    redraw();
    send();
  }

  function wish(changes) {
    Object.assign(wishes, changes);
    for (const key of ["running", "speed", "coach"]) screen[key] = changes[key] ?? screen[key];
    send();
  }

  const controls = {
    redraw,
    select(pair) {
      if (pair === local.selected || !screen.pairs[pair]) return;
      Object.assign(local, { selected: pair, client: 0 });
      redraw();
      document.querySelector("#prices .selected").scrollIntoView({ block: "nearest" });
      send();
    },
    turn(n, key, steps) {
      const { spread, skew, step, quoted } = screen.pairs[n];
      const quote = { spread, skew };
      quote[key] = steps ? Number((quote[key] + steps * step).toFixed(9)) : 0;
      if (quoted && quote.spread >= 0) act({ kind: "quote", pair: n, ...quote });
    },
    client(n) {
      if (screen.clients?.length) local.client = n % screen.clients.length;
      redraw();
    },
    widen(n, steps) {
      const client = screen.clients?.[n];
      if (client?.pair !== local.selected) return; // the last pair's clients are still on show
      const extra = Number((client.extra + steps * screen.pairs[client.pair].step).toFixed(9));
      if (extra >= 0) act({ kind: "widen", pair: client.pair, tier: client.tier, extra });
    },
    hedge(pair, sign, click) {
      // A double click deals once. A third click deals again, for one who means to click fast.
      if (click?.detail === 2 || !screen.pairs[pair].hedge_costs) return;
      act({ kind: "hedge", pair, amount: sign * screen.clips[local.clip] });
    },
    clip(n) {
      if (screen.clips[n]) local.clip = n;
      redraw();
    },
    markup(steps) {
      if (!screen.ticket) return;
      const pair = screen.pairs[screen.ticket.pair];
      view.setMarkup(pair, (view.typedMarkup() ?? screen.ticket.markup) + steps * pair.step);
      redraw();
    },
    answer(priced) {
      const markup = priced ? view.typedMarkup() : null;
      if (screen.ticket && (markup !== null || !priced)) act({ kind: "answer", ticket: screen.ticket.number, markup });
    },
    begin(coach) {
      brief().close();
      wish({ running: true, ...(coach && { coach }) });
    },
  };

  const clock = {
    run: () => wish({ running: !screen.running }),
    step: () => screen.running || wish({ step_from: screen.tick }),
    speed: () => wish({ speed: SPEEDS[(SPEEDS.indexOf(screen.speed) + 1) % SPEEDS.length] }),
    coach: () => wish({ coach: !screen.coach }),
    brief: () => (wish({ running: false }), brief().showModal()),
    finish: () => confirm("Play out the rest of the round with your quotes as they stand?") && wish({ finish: true }),
  };

  const dial = (key, steps) => () => controls.turn(local.selected, key, steps);
  const HELD_KEYS = {
    arrowleft: dial("skew", -1),
    arrowright: dial("skew", 1),
    arrowdown: dial("spread", -1),
    arrowup: dial("spread", 1),
    "-": () => controls.markup(-1),
    "+": () => controls.markup(1),
    "=": () => controls.markup(1),
    e: () => controls.widen(local.client, -1),
    r: () => controls.widen(local.client, 1),
    n: clock.step,
  };
  // Holding one of these down does it once.
  const KEYS = {
    z: dial("skew", 0),
    s: () => controls.hedge(local.selected, -1),
    b: () => controls.hedge(local.selected, 1),
    q: () => controls.clip(local.clip - 1),
    w: () => controls.clip(local.clip + 1),
    t: () => controls.client(local.client + 1),
    enter: () => controls.answer(true),
    x: () => controls.answer(false),
    " ": clock.run,
    f: clock.speed,
    c: clock.coach,
    "?": clock.brief,
    ...Object.fromEntries([..."1234567890"].map((digit, n) => [digit, () => controls.select(n)])),
  };

  function onKey(event) {
    const key = event.key.toLowerCase();
    const action = HELD_KEYS[key] ?? KEYS[key];
    const elsewhere = event.target.matches("input") || (["enter", " "].includes(key) && event.target.matches("a, button"));
    if (!action || !screen || elsewhere || brief().open || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!event.repeat || key in HELD_KEYS) action();
  }

  fxmm.training.pages.desk = () => {
    for (const [name, action] of Object.entries(clock)) fxmm.actions[`desk-${name}`] = () => screen && action();
    document.addEventListener("keydown", onKey);
    // A clicked button would else keep the focus, and take Space and Enter for itself.
    document.addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
    document.addEventListener("visibilitychange", () => document.hidden && screen?.running && wish({ running: false }));
    addEventListener("resize", () => screen && redraw());
    recall();
    wishes = { running: false };
    return send();
  };
})();
