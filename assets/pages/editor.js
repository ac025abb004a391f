// The market editor. Each valid edit becomes the link in the address bar, which every page reads.
(() => {
  const MOST_UNDONE = 100;
  const DRAFT = "fxmm-draft";
  const { address, marketGrids: model } = fxmm;
  const byId = (id) => document.getElementById(id);

  let start; // the link of the market that the grids began as, or were last refitted to
  let good; // that of the last valid grids
  let keep; // keeps a valid edit among the user's markets
  let grids;
  let answer = {};
  let faultAt;
  let remarks = [];
  const [past, future, views] = [[], [], {}];

  const snapshot = () => JSON.stringify([start, grids]);
  const restore = (text) => ([start, grids] = JSON.parse(text));

  function draw() {
    faultAt = new Map((answer.faults ?? []).map(([row, column, text]) => [`${row} ${column}`, text]));
    for (const view of Object.values(views)) view.draw();
    drawClock();
    const desk = model.deskSummary(grids);
    fxmm.setText(byId("desk-summary"), desk.text);
    byId("desk-fold").classList.toggle("has-gaps", Boolean(desk.hasGaps));
    document.querySelector("[data-action=undo]").disabled = !past.length;
    document.querySelector("[data-action=redo]").disabled = !future.length;
    const notes = remarks.filter(Boolean).map((text) => ({ text, level: "warning", fixes: [{ label: "Dismiss", run: () => ((remarks = []), draw()) }] }));
    if (answer.problem) notes.unshift(problemNote());
    byId("notice").replaceChildren(...notes.map((note) => fxmm.controls.note(note, (fix) => fix.run())));
  }

  function drawClock() {
    fxmm.setText(byId("day-summary"), model.clockSummary(grids));
    byId("day-fold").classList.toggle("has-assumed", [...grids.day, ...grids.events].some(({ assumed }) => assumed));
    const shown = new Set(model.columns(grids, "day").map(({ key }) => key));
    const others = model.ownProfiles(grids).filter(({ key }) => !shown.has(key));
    byId("own-profile").replaceChildren(new Option("Add a column…", ""), ...others.map(({ key, label, group }) => new Option(`${group} of ${label}`, key)));
    byId("own-profile").onchange = ({ target }) => change(() => model.addProfile(grids, target.value));
  }

  function goTo(name, place) {
    document.querySelector(`.fold:has(.grid[data-grid=${name}])`)?.setAttribute("open", "");
    views[name].select(place);
  }

  function problemNote() {
    const { problem, faults = [], repairs = [] } = answer;
    const rest = "The other pages keep the last valid market.";
    if (repairs.length) {
      const run = () => change(() => repairs.forEach(([id, key, text]) => (grids.currencies.find((row) => row.id === id)[key] = text)));
      return { text: `${problem.message} ${rest}`, level: "error", fixes: [{ label: "Use the nearest valid set", run }] };
    }
    const withRow = Object.keys(views).filter((each) => model.rows(grids, each).some(({ id }) => id === faults[0]?.[0]));
    const name = withRow.find((each) => model.columns(grids, each).some(({ key }) => key === faults[0][1])) ?? withRow[0];
    if (!name) return { text: `${problem.message} ${rest}`, level: "error" };
    const columns = model.columns(grids, name);
    const place = [model.rows(grids, name).findIndex(({ id }) => id === faults[0][0]), columns.findIndex(({ key }) => key === faults[0][1])];
    const where = `${document.querySelector(`.grid[data-grid=${name}]`).dataset.title}, row ${place[0] + 1}, ${columns[place[1]]?.label}`;
    const more = faults.length > 1 ? ` ${faults.length} cells are marked; point at one for its reason.` : "";
    return { text: `${where}: ${problem.message}${more} ${rest}`, level: "error", fixes: [{ label: "Go to the cell", run: () => goTo(name, place) }] };
  }

  function mark(state, text) {
    byId("editor").dataset.state = state;
    fxmm.setText(byId("progress"), text);
  }

  const check = fxmm.gate(
    async () => {
      const asked = snapshot();
      answer = await fxmm.ask("editor/check", { link: start, grids });
      if (answer.refitted && asked === snapshot()) [start, grids] = [answer.link, answer.refitted];
      if (!answer.problem) {
        const kept = keep(answer.link);
        good = kept.link;
        remarks = [...new Set([...remarks, ...answer.remarks, ...kept.notices])];
        history.replaceState(null, "", address.of(good));
        if (!address.fits(good)) remarks.push("This market is too large for a link or a reload. Download it.");
      }
      // Grids that are not valid have no link, so the tab keeps them across a reload.
      fxmm.stored("session", DRAFT, answer.problem ? { at: address.read(), start, grids } : null);
      draw();
      if (answer.problem?.transient) setTimeout(check, 2000);
    },
    () => mark("ready", answer.problem ? "Not valid yet" : "Applied to every page"),
  );

  function changed() {
    remarks = [];
    mark("checking", "Checking…");
    draw();
    check();
  }

  function change(edit, isPaste) {
    if (!isPaste) fxmm.pastes.close();
    past.push(snapshot());
    past.splice(0, past.length - MOST_UNDONE);
    future.length = 0;
    edit();
    changed();
  }

  function travel(from, to) {
    if (!from.length) return;
    fxmm.pastes.close();
    to.push(snapshot());
    restore(from.pop());
    changed();
  }

  // The server reads a paste. Each new answer about it puts it into the same grids again.
  function paste(grid, top, left, text) {
    const [link, before] = [start, structuredClone(grids)];
    let isIn = false;
    fxmm.pastes.open({ link, grids: before, grid, top, left, text }, {
      waiting: () => mark("checking", "Reading the paste…"),
      take(pasted) {
        if (isIn) restore(past.pop());
        isIn = Boolean(pasted);
        if (pasted) change(() => void ([start, grids] = [link, pasted]), true);
        else changed();
      },
    });
  }

  async function open() {
    const opened = await fxmm.ask("editor/open", { link: address.read() });
    if (opened.problem) return mark("opening", opened.problem.message), setTimeout(open, 2000);
    const draft = fxmm.stored("session", DRAFT);
    const resumes = draft?.at === address.read();
    [good, start, grids, remarks] = [opened.link, resumes ? draft.start : opened.link, opened.grids, [...opened.notices, ...fxmm.handover.take().notices]];
    remarks.push(...fxmm.ownMarkets.keepOpened(good));
    keep = fxmm.ownMarkets.keeperOfEdits(good);
    for (const container of document.querySelectorAll(".grid")) {
      const name = container.dataset.grid;
      views[name] ??= fxmm.grid(container, {
        rows: () => model.rows(grids, name),
        columns: () => model.columns(grids, name),
        look: (row, column) => ({ ...model.look(row, column), fault: column.fixed ? undefined : faultAt.get(`${row.id} ${column.key}`) }),
        write: (...where) => change(() => model.write(grids, name, ...where)),
        paste: (...where) => paste(name, ...where),
        remove: ["book", "zone", "markups", "skews", "desk"].includes(name) ? null : (id) => change(() => model.remove(grids, name, id)),
      });
    }
    draw();
    mark("ready", new URLSearchParams(good).get("market"));
    if (resumes) change(() => void (grids = { ...grids, ...draft.grids }));
  }

  const unlessInvalid = (action) => (button) => {
    if (!answer.problem) return action(button);
    remarks = ["Correct the grids first, or this would be an older market."];
    draw();
  };
  Object.assign(fxmm.actions, {
    undo: () => travel(past, future),
    redo: () => travel(future, past),
    "add-row"({ dataset: { grid } }) {
      const row = grids[grid].length;
      change(() => model.add(grids, grid));
      views[grid].select([row, Number(grid === "day" && !row)]);
    },
    async "start-desk"() {
      const asked = snapshot();
      const started = await fxmm.ask("editor/start-desk", { link: start, grids });
      if (asked !== snapshot()) return;
      if (started.grids) change(() => void (grids = started.grids));
      remarks = started.remarks ?? [`The model needs a valid market to start from. ${started.problem.message}`];
      draw();
    },
    "clear-desk": () => change(() => model.clearDesk(grids)),
    "download-edited": unlessInvalid(() => fxmm.files.save("download/market", good, (text) => ((remarks = [text]), draw()))),
    "save-edited": unlessInvalid(async () => {
      const saved = await fxmm.askToSave(good);
      if (!saved) return;
      history.replaceState(null, "", address.of(saved.link));
      fxmm.handover.leave([saved.message, ...saved.warnings]);
      past.length = future.length = 0;
      open();
    }),
    "copy-edited": unlessInvalid(fxmm.files.copyAddress),
  });
  document.addEventListener("keydown", (event) => {
    if (!grids || !(event.ctrlKey || event.metaKey) || event.target.matches("input")) return;
    const action = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
    if (action) event.preventDefault(), fxmm.actions[action]();
  });

  window.dash_clientside = { ...window.dash_clientside, editor: { start: () => ((address.mayLeave = () => !answer.problem), open(), "") } };
})();
