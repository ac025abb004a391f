// The instructor's page. With a key in the address it follows that class, and without it creates one.
(() => {
  const POLL = 2000;
  const { h, ask, say, fill, go, once, secret, number, addressOf, explained, DESKS, length } = fxmm.training;
  const percent = (share) => `${number(100 * share)}%`;
  const table = (header, rows) => h("div.sheet", h("table", h("thead", h("tr", header)), h("tbody", rows)));

  async function showCreate() {
    fill("lead", "Pick lessons, and give your trainees the join code. All of them face the same clients and prices.");
    const catalogue = await ask("catalogue", { link: fxmm.address.read() });
    if (!catalogue) return;
    say(catalogue.problems.map((text) => `A lesson is left out. ${text}`).join("\n"), "warning");
    const name = h("input", { required: true, maxLength: 60, size: 30 });
    const coach = h("input", { type: "checkbox", checked: true });
    const lessons = [...catalogue.lessons, { lesson: "free", desk: "spot", title: `Free play on the dashboard's market (${catalogue.market})`, minutes: 4 }];
    lessons.sort((a, b) => b.desk.localeCompare(a.desk));
    const boxes = lessons.map(({ lesson }) => h("input", { type: "checkbox", value: lesson }));
    const tickAll = (desk) => h("button.tool", { type: "button", onclick: () => lessons.forEach((each, n) => (boxes[n].checked ||= each.desk === desk && each.lesson !== "free")) }, "Tick all");
    const onsubmit = once(async () => {
      const chosen = boxes.filter((box) => box.checked).map((box) => box.value);
      const answer = await ask("create", { name: name.value, coach: coach.checked, lessons: chosen, link: fxmm.address.read() });
      if (answer) go("/class", { class: answer.key });
    });
    const rows = lessons.flatMap((each, n) => [
      each.desk !== lessons[n - 1]?.desk && h("div.tools", h("b", DESKS[each.desk].name), tickAll(each.desk)),
      h("label", boxes[n], each.title, h("span.hint", length(each))),
    ]);
    fill("create", h("h2", "A new class"), h("form.stack", { onsubmit }, h("label", "Name of the class", name), rows, h("label.apart", coach, "Allow the coach"), h("div", h("button.tool.primary", "Create the class"))));
    const links = Object.entries(fxmm.signedIn.taught()).reverse().map(([key, title]) => h("li", h("a", { href: addressOf("/class", { class: key }) }, title)));
    if (links.length) fill("known", h("h2", "Your classes"), h("ul", links));
    await fxmm.signedIn.show();
  }

  function cell(attempts, key) {
    const shown = attempts.map(({ game, score, passed, progress, coach_share }) => {
      if (score === null) return h("span.hint", `at ${percent(progress)}`);
      const title = `Open the debrief. The coach was on for ${coach_share > 0 && coach_share < 0.01 ? "under 1%" : percent(coach_share)} of it`;
      return h(`a${passed ? ".passed" : ""}`, { href: addressOf("/debrief", { class: key, number: game }), title }, number(score, 1), passed && " ✓", coach_share > 0 && "ᶜ");
    });
    return h("td.number", shown.length ? shown.map((each, n) => h(n ? "div.later" : "div", each)) : "–");
  }

  function showRoom({ lessons, trainees, mistakes }, key) {
    const header = [h("th", "Rank"), h("th", "Trainee"), ...[...lessons.map(({ title }) => title), "Passed", "Total"].map((text) => h("th.number", text)), h("th.number", "Change")];
    const edit = (trainee) => h("button.tool", { ariaLabel: `Edit ${trainee.name}`, onclick: () => fxmm.editTrainee(key, trainee) }, "Edit");
    const row = ({ rank, number: id, name, total, passed, lessons: cells }) =>
      h("tr", h("td", total ? rank : "–"), h("td", h("bdi", name)), cells.map((attempts) => cell(attempts, key)), h("td.number", passed), h("td.number.strong", number(total, 1)), h("td.number", edit({ number: id, name })));
    const save = once(async () => {
      const answer = await ask("room", { key, part: "csv" });
      if (answer) fxmm.files.offer(answer);
    });
    fill(
      "leaderboard",
      h("header", h("h2", "Leaderboard"), h("button.tool", { onclick: save }, "Export CSV")),
      h("p.hint", trainees.length ? "The total adds up first attempts; later ones stand beneath. Click a score for its debrief. ᶜ marks use of the coach." : "Nobody has joined yet."),
      trainees.length > 0 && table(header, trainees.map(row)),
    );
    const mistake = ({ name, share, games }) => h("tr", h("td", explained(name)), h("td.number", percent(share)), h("td.number", games));
    fill(
      "mistakes",
      h("header", h("h2", "Common mistakes")),
      h("p.hint", mistakes.length ? "Each one's mean share of what a game gave up." : "They appear once a game is finished."),
      mistakes.length > 0 && table([h("th", "Mistake"), h("th.number", "Share"), h("th.number", "Games in which it was the worst")], mistakes.map(mistake)),
    );
  }

  function showJoining({ name, code }, key) {
    fxmm.signedIn.teach(key, name);
    fxmm.signedIn.show();
    document.querySelector("#classroom h1").textContent = name;
    fill("lead", "Keep this page's address to yourself: it is the only key to the class.");
    const address = `${location.origin}${fxmm.at("/training")}#join=${code}`;
    const local = ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
    fill(
      "joining",
      h("div", h("span.hint", "Join code"), h("b", { id: "code" }, code)),
      h("div", h("span.hint", "Trainees open"), h("a", { href: address, target: "_blank" }, address)),
      local && h("p.hint", "This address works on this computer only. For a room, start fxmm with --host 0.0.0.0, and use this computer's name or address in its place."),
    );
  }

  async function follow(key, before) {
    const room = await ask("room", { key });
    if (!room) return;
    if (!before) showJoining(room, key);
    if (JSON.stringify(room) !== before) showRoom(room, key);
    setTimeout(follow, POLL, key, JSON.stringify(room));
  }

  fxmm.training.pages.classroom = () => {
    fxmm.signedIn.watch();
    return secret("class") ? follow(secret("class")) : showCreate();
  };
})();
