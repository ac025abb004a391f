// The list of lessons.
(() => {
  const { h, ask, say, fill, enter, once, explained, secret, token, addressOf, DESKS, deskAt, length } = fxmm.training;

  async function start(player, lesson, more) {
    fxmm.signedIn.keep();
    const answer = await ask("start", { player, lessons: [lesson], link: fxmm.address.read(), ...more });
    if (answer) enter(answer);
  }

  // `choices` are controls, each named for what it tells the server.
  function card(player, games, found, number, choices = []) {
    const { lesson, desk, title, goal, pass_mark } = found;
    const own = games.filter((game) => game.lesson === lesson);
    const finished = own.filter(({ score }) => score !== null);
    const best = Math.max(...finished.map(({ score }) => score));
    const passed = pass_mark !== null && best >= pass_mark;
    const [open, ...earlier] = own.filter(({ score }) => score === null).reverse();
    const state = ({ started, progress }) => `${Math.round(100 * progress)}% played, begun ${new Date(`${started.replace(" ", "T")}Z`).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" })}`;
    const chosen = () => Object.fromEntries(choices.filter(({ name }) => name).map(({ name, value }) => [name, value]));
    const play = once(() => start(player, lesson, chosen()));
    return h(
      `article.lesson${passed ? ".passed" : ""}${choices.length > 1 ? ".wide" : ""}`,
      h("h3", number > 0 && h("span", number), title),
      h("p", explained(goal)),
      h("p.hint", [lesson.startsWith("class/") && DESKS[desk].name, length(found), pass_mark && `pass mark ${pass_mark}`, finished.length && `your best ${best}`, passed && "passed ✓"].filter(Boolean).join(" · ")),
      h(
        "div.tools",
        open && h("a.tool.primary", { href: deskAt(desk, open.token), title: state(open) }, "Resume"),
        !(open && lesson.startsWith("class/")) && h(`button.tool${open || passed ? "" : ".primary"}`, { onclick: play }, open ? "New game" : own.length ? "Play again" : "Play"),
        choices,
        finished.length > 0 && h("a.tool", { href: addressOf("/debrief", { game: finished.at(-1).token }) }, "Last debrief"),
      ),
      earlier.length > 0 && h("details.earlier", h("summary", `${earlier.length} more unfinished`), earlier.map((game) => h("div", h("a", { href: deskAt(desk, game.token) }, state(game))))),
    );
  }

  const cards = (player, games, lessons) => lessons.map((lesson, n) => card(player, games, lesson, n + 1));

  const select = (name, ariaLabel, options, usual) =>
    h("select", { name, ariaLabel }, Object.entries(options).map(([value, text]) => new Option(text, value, false, value === usual)));

  function derivativesChoices() {
    const prices = select("own_history", "Prices", { false: "Synthetic prices", true: "My rate history" });
    prices.onchange = () => {
      const history = document.getElementById("history");
      history.hidden = prices.value === "false";
      history.scrollIntoView({ block: "nearest" });
    };
    const levels = { easy: "Easy: pad filled in", medium: "Medium: pad half filled", hard: "Hard: empty pad, smile" };
    return [h("input", { name: "pair", ariaLabel: "Pair", value: "USDMXN", size: 8, maxLength: 7 }), select("level", "Level", levels), prices];
  }

  function freePlay(desk, catalogue, games) {
    const free = { desk, title: "Free play", pass_mark: null };
    if (desk === "derivatives") {
      const goal = "Ten days of forwards and options, in any pair, on synthetic prices or on your own history.";
      return card(fxmm.signedIn.kept.alone, games, { ...free, lesson: "free-derivatives", goal }, 0, derivativesChoices());
    }
    const goal = `Deal the dashboard's market (${catalogue.market}) as it stands. Choose another there, or build your own.`;
    const minutes = Object.fromEntries([3, 4, 6, 10].map((n) => [n, `${n} minutes`]));
    return card(fxmm.signedIn.kept.alone, games, { ...free, lesson: "free", goal }, 0, [select("minutes", "Length", minutes, "4")]);
  }

  function showAlone(catalogue, games, inClass) {
    const lists = Object.entries(DESKS).flatMap(([desk, { name }]) => [
      h("h2", name),
      h("div.lessons", cards(fxmm.signedIn.kept.alone, games, catalogue.lessons.filter((lesson) => lesson.desk === desk)), freePlay(desk, catalogue, games)),
    ]);
    fill("alone", inClass ? h("details.reading", h("summary", "Practise on your own. Your instructor does not see these games"), lists) : lists);
  }

  async function showProgress(catalogue) {
    const players = await fxmm.signedIn.show();
    if (!players) return [];
    if (players.alone || players.joined.length) showAlone(catalogue, players.alone?.games ?? [], players.joined.length > 0);
    const section = (found) => {
      const own = h("a", { href: fxmm.signedIn.ownLink(found.token), title: "Copy this link to carry on from another computer" }, "your own link");
      return [h("h2", h("bdi", found.class), h("small", " as ", h("bdi", found.name), " · ", own)), h("div.lessons", cards(found.token, found.games, found.lessons))];
    };
    fill("joined", players.joined.flatMap(section));
    return players.joined;
  }

  function showJoin(catalogue, joined) {
    const known = joined.find(({ code }) => code === secret("join").toUpperCase());
    if (known) say(`You have already joined ${known.class}, as ${known.name}. If you are someone else, sign out first.`, "warning");
    const code = h("input", { value: known ? "" : secret("join"), required: true, maxLength: 12, size: 9, autocomplete: "off" });
    const name = h("input", { required: true, maxLength: 60, size: 22, autocomplete: "off", dir: "auto" });
    let player = token();
    const onsubmit = once(async () => {
      const answer = await ask("join", { player, players: fxmm.signedIn.held(), code: code.value, name: name.value });
      if (!answer) return;
      fxmm.signedIn.signIn(answer.player);
      player = token();
      say();
      code.value = name.value = "";
      history.replaceState(null, "", addressOf("/training"));
      await showProgress(catalogue);
    });
    fill("join", h("form.form", { onsubmit }, h("h2", "Join a class"), h("label", "Code ", code), h("label", "Your name ", name), h("button.tool", "Join")));
    if (code.value) name.focus();
  }

  fxmm.training.pages.lobby = async () => {
    fill("lead", explained("Deal for a few minutes, then see what each decision cost. The score counts skill, and not luck."));
    const opensFirst = location.hash === "#first-lesson";
    if (opensFirst) history.replaceState(null, "", location.pathname + location.search); // so that Back gives the list
    fxmm.signedIn.watch();
    const catalogue = await ask("catalogue", { link: fxmm.address.read() });
    if (!catalogue) return;
    say([...catalogue.notices, ...catalogue.problems.map((text) => `A lesson is left out. ${text}`)].join("\n"), "warning");
    showAlone(catalogue, []);
    const terms = fxmm.glossary.listed();
    fill("terms", h("details.reading", h("summary", "Glossary"), h("dl", terms.flatMap(([term, meaning]) => [h("dt", term), h("dd", meaning)]))));
    if (/[#&]player=/.test(location.hash)) {
      await fxmm.signedIn.followLink(secret("player"));
      history.replaceState(null, "", addressOf("/training"));
    }
    showJoin(catalogue, await showProgress(catalogue));
    await fxmm.uploads.show(say);
    if (opensFirst) document.querySelector("#alone .lesson .tool")?.click(); // Play, or Resume
  };
})();
