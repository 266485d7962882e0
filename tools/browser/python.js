// Give each notebook a Python of its own, and know what that Python is doing.
"use strict";

const SLOW_START = 120_000; // milliseconds
const WARM_UP = '__import__("matplotlib.pyplot"); __import__("prmimo_lite"); None';

// JupyterLite hands a new notebook the session of any other with the same file name,
// as a chapter and its worksheet have. The path that a session starts with is unique.
function separateSessions(sessions) {
  const startNew = sessions.startNew.bind(sessions);
  sessions.startNew = (options, ...rest) => startNew({ ...options, name: options.path }, ...rest);
}

// By a kernel's id: its Pyodide's address, and whether that has failed. JupyterLite only
// logs a failure, so listen to what it and the worker tell each other.
const workers = new Map();

window.Worker = class extends Worker {
  postMessage(message, ...rest) {
    if (message?.path?.[0] === "initialize") {
      const { kernelId, indexUrl } = message.argumentList[0].value;
      const worker = { indexUrl };
      workers.set(kernelId, worker);
      this.addEventListener("error", () => (worker.unavailable = true));
      this.addEventListener("message", ({ data }) => {
        if (data?.id === message.id && data.name === "throw") worker.unavailable = true;
        if (/^Pyodide has (exited|suffered)/.test(data?._logMessage?.data)) worker.crashed = true;
      });
    }
    super.postMessage(message, ...rest);
  }
};

// Pyodide waits for ever, and says nothing, if its largest file does not arrive.
async function probe(worker) {
  worker.probed = true;
  const options = { method: "HEAD", cache: "force-cache" };
  const response = await fetch(`${worker.indexUrl}pyodide.asm.wasm`, options).catch(() => null);
  if (!response?.ok) worker.unavailable = true;
}

const lives = new WeakMap(); // of each kernel, since it last started

function newLife(stage) {
  return { stage, since: Date.now(), waiting: new Set() };
}

function note(life, { direction, msg: { header, parent_header, content } }) {
  if (direction === "send" && header.msg_type === "execute_request" && !content.silent) {
    life.waiting.add(header.msg_id);
    life.error = undefined;
  } else if (header.msg_type === "execute_reply") {
    life.answered = true;
    life.waiting.delete(parent_header.msg_id);
    if (content.status === "error") {
      life.waiting.clear(); // the cells after it are dropped, with no reply
      life.error = content.ename;
      life.broken = parent_header.msg_id === life.warmUp;
    }
  }
}

function lifeOf(kernel) {
  if (!lives.has(kernel)) {
    lives.set(kernel, newLife("starting"));
    kernel.anyMessage.connect((_, message) => note(lives.get(kernel), message));
    kernel.statusChanged.connect((_, status) => {
      if (status === "restarting") lives.set(kernel, newLife("restarting"));
    });
  }
  const life = lives.get(kernel);
  if (!life.warmUp) {
    // Import the libraries while the reader reads. The reply says that Python is ready.
    const request = kernel.requestExecute({ code: WARM_UP, silent: true, store_history: false });
    request.done.catch(() => {}); // a restart cancels it
    life.warmUp = request.msg.header.msg_id;
  }
  return life;
}

// The `stage` of a notebook's Python, and the `error` at which its last run stopped.
function pythonOf(sessionContext) {
  const kernel = sessionContext.session?.kernel;
  if (!kernel) {
    const isOnItsWay = !sessionContext.isReady && !sessionContext.prevKernelName;
    return { stage: isOnItsWay ? "starting" : "absent" };
  }
  const life = lifeOf(kernel);
  const worker = workers.get(kernel.id);
  if (worker?.crashed) return { stage: "crashed" };
  if (life.broken || (worker?.unavailable && !life.answered)) return { stage: "unavailable" };
  if (life.answered) {
    const isBusy = life.waiting.size > 0 || kernel.status === "busy";
    return { stage: isBusy ? "running" : "idle", error: life.error };
  }
  if (Date.now() - life.since < SLOW_START) return { stage: life.stage };
  if (worker && !worker.probed) probe(worker);
  return { stage: "slow" };
}
