// A bar above JupyterLab to run, download and reset a notebook, and links to the book.
"use strict";

const BOOK = new URL("../../", location.href);
const SLOW_START = 120_000; // milliseconds

function explainServer() {
  document.body.innerHTML = `<main id="book-needs-server">
    <h1>The browser edition needs a server</h1>
    <p>You opened the book from disk, where a browser will not start Python.
    In the folder that holds the book's <code>index.html</code>, run</p>
    <pre>python serve.py</pre>
    <p>Then open <code>http://127.0.0.1:8000</code> and follow the link again.
    <a href="${BOOK}docs/browser.html">More about the browser edition</a></p></main>`;
}

function addBar() {
  const bar = document.createElement("nav");
  bar.id = "book-bar";
  bar.ariaLabel = "The book";
  bar.innerHTML = `<button id="book-run" disabled>Run all</button>
    <button id="book-download" disabled>Download</button>
    <button id="book-reset" disabled>Reset</button>
    <span id="book-status" role="status">Loading…</span>
    <span id="book-newer" hidden>The book has a newer version of this notebook.
      <button id="book-update">Open it, and keep mine</button></span>
    <a href="${BOOK}docs/browser.html" target="_blank">Help</a>
    <a href="${BOOK}index.html" target="_blank">The book</a>`;
  document.body.prepend(bar);
  new ResizeObserver(() => {
    document.body.style.setProperty("--book-bar-height", `${bar.offsetHeight}px`);
    window.dispatchEvent(new Event("resize"));
  }).observe(bar);
}

function currentNotebook() {
  const panel = window.jupyterapp?.shell.currentWidget;
  return panel?.context?.isReady && panel.context.path.endsWith(".ipynb") ? panel : null;
}

const startedAt = new WeakMap();
const answered = new WeakSet();

// Import the libraries while the reader reads. The reply says that Python is ready.
function warmUp(kernel) {
  startedAt.set(kernel, Date.now());
  const code = '__import__("matplotlib.pyplot"); __import__("prmimo_lite"); None';
  kernel
    .requestExecute({ code, silent: true, store_history: false })
    .done.then(() => answered.add(kernel), () => startedAt.delete(kernel));
}

function describe(panel) {
  if (!panel) return window.jupyterapp ? "Open a notebook." : "Loading…";
  const kernel = panel.sessionContext.session?.kernel;
  if (!kernel) return "Python is not running.";
  if (!startedAt.has(kernel)) warmUp(kernel);
  if (!answered.has(kernel)) {
    if (ON_IOS) return "Starting Python, which has not been tried on iPads. If it crashes, see Help.";
    return Date.now() - startedAt.get(kernel) < SLOW_START
      ? "Starting Python in this tab. You can read on meanwhile."
      : "Python is still starting, which can take minutes on a slow or busy device. See Help.";
  }
  if (kernel.status === "busy") return "Running…";
  const saved = panel.context.model.dirty ? "Saving…" : "Edits are saved in this browser.";
  return `Ready. Press Run all first; then Shift+Enter runs one cell. ${saved}`;
}

let updating = false;

function refresh() {
  const panel = currentNotebook();
  const status = document.getElementById("book-status");
  const text = describe(panel);
  if (status.textContent !== text) status.textContent = text;
  for (const button of document.querySelectorAll("#book-bar button")) {
    button.disabled = !panel || updating;
  }
  document.getElementById("book-newer").hidden = !(panel && newerVersion(panel.context));
  for (const handle of document.querySelectorAll(".noUi-handle")) {
    handle.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the arrow keys
  }
  if (panel) keepInAddress(panel.context.path);
}

// So that a reload, or a bookmark, opens the same notebook.
function keepInAddress(path) {
  if (new URLSearchParams(location.search).get("path") !== path) {
    history.replaceState(history.state, "", `?${new URLSearchParams({ path })}`);
  }
}

async function runAll() {
  await currentNotebook().sessionContext.ready;
  await window.jupyterapp.commands.execute("notebook:run-all-cells");
}

async function download() {
  const { context } = currentNotebook();
  await context.save();
  await window.jupyterapp.commands.execute("docmanager:download");
}

async function update() {
  updating = true;
  refresh();
  try {
    await openNewerVersion(window.jupyterapp, currentNotebook().context);
  } finally {
    updating = false;
  }
}

// Deleting the browser's copy of a file uncovers the one on the server.
async function reset() {
  const panel = currentNotebook();
  const { path } = panel.context;
  if (!(await isOnServer(path))) {
    alert(`The book has no ${path} to go back to, or cannot be reached.`);
  } else if (confirm(`Discard your edits to ${path}, and restore the book's version?`)) {
    // Wait out any save in progress, which would bring the edits back.
    await panel.context.save().catch(() => {});
    panel.dispose();
    await window.jupyterapp.serviceManager.contents.delete(path);
    await window.jupyterapp.commands.execute("docmanager:open", { path });
  }
}

// A Markdown page is best read as the book built it: the API reference only exists so.
function linkToBuiltPages() {
  const links = ".jp-Notebook a[data-commandlinker-args*='.md\"']";
  for (const link of document.querySelectorAll(links)) {
    const { path, id } = JSON.parse(link.dataset.commandlinkerArgs);
    delete link.dataset.commandlinkerCommand;
    delete link.dataset.commandlinkerArgs;
    link.dataset.bookPage = new URL(path.replace(/\.md$/, ".html") + (id ?? ""), BOOK);
  }
  // JupyterLab sets a link's address some time after its command, so keep ours on top.
  for (const link of document.querySelectorAll(".jp-Notebook a[data-book-page]")) {
    if (link.href !== link.dataset.bookPage) link.href = link.dataset.bookPage;
    link.target = "_blank";
  }
}

addEventListener("DOMContentLoaded", () => {
  if (location.protocol === "file:") return explainServer();
  addBar();
  document.getElementById("book-run").onclick = runAll;
  document.getElementById("book-download").onclick = download;
  document.getElementById("book-reset").onclick = reset;
  document.getElementById("book-update").onclick = update;
  setInterval(refresh, 250);
  // An observer runs before the next click can, where a timer would leave a gap.
  new MutationObserver(linkToBuiltPages).observe(document.body, {
    subtree: true,
    childList: true,
    attributeFilter: ["href", "data-commandlinker-args"],
  });
});
