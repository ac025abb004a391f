// What every page shares: the theme, the link in the address bar, and requests to the server.
// Dash loads scripts in name order, and those in `pages/` last.
window.fxmm = { actions: {}, pages: {} };

(() => {
  const root = document.documentElement;
  // Behind a proxy, the app may sit under a path prefix. This script's own address shows it.
  const prefix = new URL(document.currentScript.src).pathname.replace(/\/assets\/[^/]*$/, "");
  fxmm.at = (path) => prefix + path;
  const remembered = (theme) => {
    try {
      if (theme) localStorage.setItem("fxmm-theme", theme);
      return localStorage.getItem("fxmm-theme");
    } catch {
      return null; // storage is blocked
    }
  };
  // Reads a value, or writes one. `storage` is "local" or "session".
  fxmm.stored = (storage, key, value) => {
    try {
      if (value !== undefined) window[`${storage}Storage`].setItem(key, JSON.stringify(value));
      return JSON.parse(window[`${storage}Storage`].getItem(key));
    } catch {
      return null; // storage is blocked, or full
    }
  };
  // What one page has to say on the next, and the link that would undo it.
  fxmm.handover = {
    leave: (notices, before) => fxmm.stored("session", "fxmm-handover", { notices, before }),
    take() {
      const left = fxmm.stored("session", "fxmm-handover") ?? { notices: [] };
      this.leave([]);
      return left;
    },
  };
  root.dataset.bsTheme = remembered() ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  // The navigation does not exist yet, so a rule marks this page's entry and opens its group.
  const here = `a[data-pages~="${CSS.escape(location.pathname.slice(prefix.length).replace(/^\/(desk|derivatives|debrief)$/, "/training"))}"]`;
  const current = `.top nav ${here}:is(:not(.title), :only-child) { border-bottom-color: #62b4f0; color: #fff; }
    .top nav .group:has(${here}) { background: #1d3757; a { display: flex; } .title { color: #fff; } }`;
  document.head.append(Object.assign(document.createElement("style"), { textContent: current }));
  fxmm.isDark = () => root.dataset.bsTheme === "dark";
  fxmm.actions.theme = () => {
    root.dataset.bsTheme = fxmm.isDark() ? "light" : "dark";
    remembered(root.dataset.bsTheme);
    dispatchEvent(new Event("fxmm-theme"));
  };

  // Runs `act` once all that was typed has been drawn and is in the address, so it acts on what is on screen.
  const busyPage = () => document.querySelector("main:is([data-state=opening], [data-state=drawing], [data-state=checking])");
  const whenSettled = (act) => {
    fxmm.controls.endTyping();
    if (!busyPage()) return act();
    const watch = new MutationObserver(() => {
      watch.disconnect();
      whenSettled(act);
    });
    watch.observe(busyPage(), { attributeFilter: ["data-state"] });
  };
  fxmm.whenSettled = whenSettled;
  // These read no setting, and some open a file chooser, which a browser allows only just after a click.
  const AT_ONCE = ["theme", "cancel", "upload", "read-file", "add-files", "add-row", "undo", "redo", "enlarge", "unzoom", "step-time"];
  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-action]");
    if (!button) return;
    const act = () => fxmm.actions[button.dataset.action](button);
    if (!AT_ONCE.includes(button.dataset.action)) return whenSettled(act);
    fxmm.controls.endTyping();
    act();
  });

  // An uploaded market goes in the fragment, which has room for it and stays out of server logs.
  const LONGEST_ADDRESS = 2_000_000;
  fxmm.address = {
    // The fragment of a training page may hold the key to a game or a class, which no link may carry on.
    withoutSecrets: () => location.hash.slice(1).split("&").filter((part) => !/^(game|class|number|join|player)=/.test(part)).join("&"),
    read: () => [location.search.slice(1), fxmm.address.withoutSecrets()].filter(Boolean).join("&"),
    fits: (link) => link.length < LONGEST_ADDRESS,
    of(link) {
      const query = new URLSearchParams(link);
      const file = query.get("file");
      query.delete("file");
      if (!file) query.delete("base"); // so that a saved market's address opens its newest version
      return `?${query}${file && fxmm.address.fits(link) ? `#file=${file}` : ""}`;
    },
    onward: () => fxmm.address.read(), // the link to take to another page; a page may replace this
    mayLeave: () => true, // false keeps the user on a page that has just refused what they typed
  };
  const aim = (anchor) => {
    if (anchor.opens) return void (anchor.href = fxmm.scenario.dashboardAt(anchor.opens));
    // `data-keeps-settings` names settings to take along that a page otherwise keeps to itself.
    const named = [...new URLSearchParams(fxmm.address.read())].filter(([key]) => anchor.dataset.keepsSettings?.split(" ").includes(key));
    const link = [fxmm.address.onward(), String(new URLSearchParams(named))].filter(Boolean).join("&");
    anchor.href = anchor.pathname + (link && fxmm.address.of(link));
  };
  for (const type of ["click", "auxclick", "contextmenu"]) {
    document.addEventListener(type, (event) => {
      const anchor = event.target.closest("a");
      if (!anchor?.opens && !anchor?.matches("[data-keeps-link]")) return;
      fxmm.controls.endTyping();
      aim(anchor);
      const opensHere = type === "click" && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
      if (!opensHere || !busyPage()) return;
      event.preventDefault();
      whenSettled(() => {
        aim(anchor);
        if (fxmm.address.mayLeave()) location.assign(anchor.href);
      });
    });
  }

  // Resolves to the server's answer, or to a problem in the same shape.
  fxmm.ask = async (route, body, signal) => {
    const failure = (message) => ({ problem: { key: null, message, transient: true } });
    try {
      const content = body instanceof Blob ? body : JSON.stringify(body);
      const response = await fetch(fxmm.at(`/_fxmm/${route}`), { method: "POST", body: content, signal });
      if (response.ok || response.status === 403) return await response.json();
      if ([502, 503, 504].includes(response.status)) throw new Error("A proxy cannot reach it");
      return { problem: { key: null, message: "The server failed on this setting. Try another, or reset it." } };
    } catch {
      return failure("The server does not answer. Start fxmm again, and this page will carry on.");
    }
  };

  // Names this page to the server, which stops slow work that no page waits for.
  fxmm.watcher = Math.random().toString(36).slice(2);
  fxmm.leave = () => navigator.sendBeacon(fxmm.at("/_fxmm/leave"), JSON.stringify({ link: "", watcher: fxmm.watcher }));

  // Runs `work` one at a time. Calls made meanwhile collapse into one more run, so the last wins.
  fxmm.gate = (work, whenIdle) => {
    let running = false;
    let wanted = false;
    return async () => {
      wanted = true;
      if (running) return;
      running = true;
      try {
        while (wanted) {
          wanted = false;
          await work();
        }
      } finally {
        running = false;
      }
      whenIdle();
    };
  };

  fxmm.element = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  fxmm.pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
  // A hidden tab gets no animation frames, hence the timer.
  fxmm.painted = () =>
    Promise.race([new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))), fxmm.pause(200)]);
  fxmm.setText = (element, text) => {
    if (element.textContent !== text) element.textContent = text;
  };
})();
