// What every page shares: the theme, the link in the address bar, and requests to the server.
// Dash loads scripts in name order, and those in `pages/` last.
window.fxmm = { actions: {}, pages: {} };

(() => {
  const root = document.documentElement;
  const remembered = (theme) => {
    try {
      if (theme) localStorage.setItem("fxmm-theme", theme);
      return localStorage.getItem("fxmm-theme");
    } catch {
      return null; // storage is blocked
    }
  };
  root.dataset.bsTheme = remembered() ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  // The navigation does not exist yet, so a rule marks this page's entry.
  const current = `.top nav a[data-keeps-link="${CSS.escape(location.pathname)}"] { border-bottom-color: #62b4f0; color: #fff; }`;
  document.head.append(Object.assign(document.createElement("style"), { textContent: current }));
  fxmm.isDark = () => root.dataset.bsTheme === "dark";
  fxmm.actions.theme = () => {
    root.dataset.bsTheme = fxmm.isDark() ? "light" : "dark";
    remembered(root.dataset.bsTheme);
    dispatchEvent(new Event("fxmm-theme"));
  };

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-action]");
    if (button) fxmm.actions[button.dataset.action](button);
  });

  // An uploaded market goes in the fragment, which has room for it and stays out of server logs.
  const LONGEST_ADDRESS = 2_000_000;
  fxmm.address = {
    read: () => [location.search.slice(1), location.hash.slice(1)].filter(Boolean).join("&"),
    fits: (link) => link.length < LONGEST_ADDRESS,
    of(link) {
      const query = new URLSearchParams(link);
      const file = query.get("file");
      query.delete("file");
      return `?${query}${file && fxmm.address.fits(link) ? `#file=${file}` : ""}`;
    },
    pending: () => {}, // a page that writes its address lazily writes it now
  };
  for (const type of ["click", "auxclick", "contextmenu"]) {
    document.addEventListener(type, ({ target }) => {
      const anchor = target.closest("a[data-keeps-link]");
      if (!anchor) return;
      fxmm.address.pending();
      anchor.href = anchor.pathname + location.search + location.hash;
    });
  }

  // Resolves to the server's answer, or to a problem in the same shape.
  fxmm.ask = async (route, body, signal) => {
    const failure = (message) => ({ problem: { key: null, message, transient: true } });
    try {
      const content = body instanceof Blob ? body : JSON.stringify(body);
      const response = await fetch(`/_fxmm/${route}`, { method: "POST", body: content, signal });
      if (response.ok) return await response.json();
      return { problem: { key: null, message: "The server failed on this setting. Try another, or reset it." } };
    } catch {
      return failure("The server does not answer. Start fxmm again, and this page will carry on.");
    }
  };

  // Names this page to the server, which stops slow work that no page waits for.
  fxmm.watcher = Math.random().toString(36).slice(2);
  fxmm.leave = () => navigator.sendBeacon("/_fxmm/lab/leave", JSON.stringify({ link: "", watcher: fxmm.watcher }));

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
