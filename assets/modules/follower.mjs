// Keeps a part of the dashboard up with the sliders, at its own pace and with one request in flight.
// While they move it asks once for the latest setting. At rest it asks until the answer is final.

/**
 * One request, and the drawing of its answer.
 * @typedef {object} Turn
 * @property {string} link
 * @property {AbortSignal} [signal] Given only at rest. The next move aborts it.
 * @property {() => boolean} isCurrent Says whether the setting is still the one on screen.
 */

/** @param {(turn: Turn) => Promise<boolean>} step Resolves to whether its answer is final. */
export function follower(step) {
  let link = "";
  /** @type {string | null} */
  let key = null;
  let version = 0; // counts the changes of key
  let asked = 0;
  let settled = 0;
  /** @type {AbortController | null} */
  let resting = null;
  /** @type {Promise<void> | null} */
  let running = null;

  const isWanted = () => key !== null && settled !== version && (resting !== null || asked !== version);

  async function work() {
    try {
      while (isWanted()) {
        const mine = version;
        asked = mine;
        if (await step({ link, signal: resting?.signal, isCurrent: () => mine === version })) settled = mine;
      }
    } finally {
      running = null;
    }
  }

  function run() {
    if (isWanted()) running ??= work();
    return running;
  }

  return {
    /**
     * Takes the setting that has just been drawn, and says whether it is a new one.
     * @param {string} newLink
     * @param {string | null} newKey Changes whenever the answer would. With null, nothing is asked.
     */
    follow(newLink, newKey) {
      link = newLink;
      if (newKey === key) return false;
      key = newKey;
      version++;
      run();
      return true;
    },
    /** Resolves once the answer is final, or the controls have moved. */
    async rest() {
      resting ??= new AbortController();
      await run();
    },
    /** Ends the rest, and says whether that cut some work short. */
    interrupt() {
      const wasWorking = resting !== null && running !== null;
      resting?.abort();
      resting = null;
      return wasWorking;
    },
  };
}
