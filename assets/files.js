// Uploads, downloads and the clipboard.
fxmm.files = {
  choose(limit, opened, failed) {
    const input = Object.assign(document.createElement("input"), { type: "file", accept: ".toml,.txt" });
    input.onchange = async () => {
      const [file] = input.files;
      if (!file) return;
      // One byte past the limit is enough for the server to refuse it.
      const answer = await fxmm.ask(`upload?name=${encodeURIComponent(file.name)}`, file.slice(0, limit + 1));
      if (answer.problem) failed(answer.problem.message);
      else opened(answer.link);
    };
    input.click();
  },

  async save(route, link, failed, more = {}) {
    const answer = await fxmm.ask(route, { link, ...more });
    if (answer.problem) failed(answer.problem.message);
    else fxmm.files.offer(answer);
  },

  offer({ name, text }) {
    const href = URL.createObjectURL(new Blob([text]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },

  async copyAddress(button) {
    button.dataset.label ??= button.textContent;
    try {
      await navigator.clipboard.writeText(location.href);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Copy the address bar"; // plain http from another machine has no clipboard
    }
    await fxmm.pause(2000);
    button.textContent = button.dataset.label;
  },
};
