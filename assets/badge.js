// The badge that says what refining would add. It asks only while the controls rest.
fxmm.badge = (() => {
  let polling = null;
  let current = null; // the server's key for the markets and the method on screen
  let finished = false;

  function show({ text, offer, level, done }) {
    const badge = document.getElementById("badge");
    badge.dataset.level = level ?? "";
    badge.dataset.done = Boolean(done);
    fxmm.setText(badge.querySelector("span"), text);
    fxmm.setText(badge.querySelector("button"), offer ?? "");
  }

  function stop() {
    if (polling) fxmm.leave();
    polling?.abort();
    polling = null;
  }

  // `solved` is called once a slow method's policies are ready to draw.
  async function resume(link, solved) {
    if (finished || polling) return;
    const { signal } = (polling = new AbortController());
    while (!finished) {
      const answer = await fxmm.ask("badge", { link, watcher: fxmm.watcher }, signal);
      if (signal.aborted) return;
      if (answer.problem) break;
      show(answer);
      finished = answer.done;
      if (!finished) await fxmm.pause(200);
      if (signal.aborted) return;
    }
    polling = null;
    if (finished) solved();
  }

  function expect(key) {
    if (key === current) return;
    stop();
    [current, finished] = [key, false];
    show({ text: "" });
  }

  addEventListener("pagehide", stop);
  return { expect, resume, stop };
})();
