// A bar above JupyterLab to run, download and reset a notebook, and links to the book.
"use strict";

const BOOK = new URL("../../", location.href);
const NARROW = matchMedia("(max-width: 760px)");
const TROUBLE = {
  absent: "Python is not running. Choose Kernel → Restart Kernel, or reload.",
  starting: ON_IOS
    ? "Starting Python, which has not been tried on iPads. If it crashes, see Help."
    : "Starting Python in this tab. You can read on meanwhile.",
  restarting: "Restarting Python. Its variables are gone.",
  slow: "Python is still starting, which can take minutes on a slow or busy device. See Help.",
  unavailable: "Python could not be fetched or started. Check your connection and reload, or see Help.",
  crashed: "Python has crashed. Choose Kernel → Restart Kernel.",
};

// A lecturer's module may leave that page out: edition.py sets HAS_HELP.
function helpLink(words, target) {
  return HAS_HELP ? `<a href="${BOOK}docs/browser.html" target="${target}">${words}</a>` : "";
}

function explainServer() {
  document.body.innerHTML = `<main id="book-needs-server">
    <h1>The browser edition needs a server</h1>
    <p>You opened the book from disk, where a browser will not start Python.
    In the folder that holds the book's <code>index.html</code>, run</p>
    <pre>python serve.py</pre>
    <p>Then open <code>http://127.0.0.1:8000</code> and follow the link again.
    ${helpLink("More about the browser edition", "_self")}</p></main>`;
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
    ${helpLink("Help", "_blank")}
    <a href="${BOOK}index.html" target="_blank">The book</a>
    <span id="book-copy" role="alert"></span>`;
  document.body.prepend(bar);
  new ResizeObserver(() => {
    document.body.style.setProperty("--book-bar-height", `${bar.offsetHeight}px`);
    window.dispatchEvent(new Event("resize"));
  }).observe(bar);
}

function currentNotebook() {
  const panel = window.jupyterapp?.shell.currentWidget;
  return panel?.context?.isReady && panel.content?.model?.cells ? panel : null;
}

function describe(panel) {
  if (!panel) return window.jupyterapp ? "Open a notebook." : "Loading…";
  if (saves.get(panel.context).failed) {
    return "Your last edits could not be saved. Keep this tab open, and check your connection.";
  }
  const { stage, error } = pythonOf(panel.sessionContext);
  if (stage in TROUBLE) return TROUBLE[stage];
  if (stage === "running") return "Running…";
  const saved = panel.context.model.dirty ? "Saving…" : "Edits are saved in this browser.";
  if (error) return `Stopped at a cell with an error (${error}). Mend it, and run again. ${saved}`;
  return `Ready. Press Run all first; then Shift+Enter runs one cell. ${saved}`;
}

function describeCopy(panel) {
  const original = panel && saves.get(panel.context).movedFrom;
  if (!original) return "";
  const [theirs, mine] = [original, panel.context.path].map((path) => path.split("/").pop());
  return `Another tab has changed ${theirs}. Both versions are kept: this one is now ${mine}.`;
}

function write(id, text) {
  const element = document.getElementById(id);
  if (element.textContent !== text) element.textContent = text;
}

let inFront = null;
let usedSidebar = false; // since that notebook came to the front

// On a phone, the list of files leaves no room for a notebook. JupyterLite opens it some
// time after the notebook, so keep it shut until the reader reaches for it.
function makeRoomFor(panel) {
  if (panel !== inFront) usedSidebar = false;
  inFront = panel;
  const shell = window.jupyterapp?.shell;
  if (panel && NARROW.matches && !usedSidebar && !shell.leftCollapsed) shell.collapseLeft();
}

function noteUse({ target }) {
  if (!target.closest("#jp-main-dock-panel, #book-bar")) usedSidebar = true;
}

let updating = false;

function refresh() {
  const panel = currentNotebook();
  write("book-status", describe(panel));
  write("book-copy", describeCopy(panel));
  makeRoomFor(panel);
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
    if (panel.context.path !== path) return; // it now holds another tab's edits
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
  addEventListener("pointerdown", noteUse, { capture: true });
  addEventListener("keydown", noteUse, { capture: true });
  setInterval(refresh, 250);
  // An observer runs before the next click can, where a timer would leave a gap.
  new MutationObserver(linkToBuiltPages).observe(document.body, {
    subtree: true,
    childList: true,
    attributeFilter: ["href", "data-commandlinker-args"],
  });
});
