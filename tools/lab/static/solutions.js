// What the book's notebooks need of JupyterLab, on Binder and in the browser edition.
// The edition may load this twice, so it declares only functions, which can all repeat.
"use strict";

// JupyterLab unfolds the output of every cell that it runs, so Run All would give the
// answers away. This keeps a solution's output folded for as long as its code is.
function keepSolutionsFolded(app) {
  function fold(panel) {
    for (const cell of panel.content.widgets) {
      const { outputs } = cell.model;
      if (!outputs?.length || !cell.inputHidden || cell.outputHidden) continue;
      const failed = outputs.get(outputs.length - 1).type === "error"; // worth seeing
      if (cell.model.getMetadata("tags")?.includes("solution") && !failed) {
        cell.outputHidden = true;
      }
    }
  }

  app.docRegistry.addWidgetExtension("Notebook", {
    createNew(panel, context) {
      const soon = () => queueMicrotask(() => panel.isDisposed || fold(panel));
      context.model.contentChanged.connect(soon); // before the browser next paints
      panel.revealed.then(soon);
    },
  });
}

// jupyterlab-myst counts exercises and theorems from 1, where the book says 5.1. It
// keeps a number that a parsed cell already has, so give each one the book's.
function numberAsInTheBook(app) {
  const within = (node) => [node, ...(node.children ?? []).flatMap(within)];

  function number(tree, cell, panel) {
    const chapter = panel.context.path.match(/(?:^|\/)0*(\d+)_[^/]*$/)?.[1];
    if (!chapter || !tree) return tree;
    const cells = panel.content.widgets;
    const counts = {};
    for (const node of within(tree)) {
      const name = { exercise: "exercise", proof: `prf:${node.kind}` }[node.type];
      if (!name || name === "prf:proof" || node.enumerated === false) continue;
      // Count in the text, since a cell far from the screen may not be parsed yet.
      counts[name] ??= cells
        .slice(0, cells.indexOf(cell))
        .map((earlier) => earlier.model.sharedModel.getSource())
        .join("\n")
        .split(`:::{${name}}`).length - 1;
      counts[name] += 1;
      node.enumerator = `${chapter}.${counts[name]}`;
    }
    return tree;
  }

  function watch(panel) {
    for (const cell of panel.content.widgets) {
      if (!("fragmentMDAST" in cell) || Object.hasOwn(cell, "fragmentMDAST")) continue;
      const parsed = () => Reflect.get(Object.getPrototypeOf(cell), "fragmentMDAST", cell);
      Object.defineProperty(cell, "fragmentMDAST", {
        get: () => number(parsed(), cell, panel),
      });
    }
  }

  app.docRegistry.addWidgetExtension("Notebook", {
    createNew(panel, context) {
      context.model.cells.changed.connect(() => watch(panel), panel);
      watch(panel);
    },
  });
}

// A double click shows a text's source but leaves the keys as shortcuts, of which "dd"
// deletes the cell. Put the cursor at the end of the paragraph that was clicked.
function typeAfterDoubleClick(app) {
  const letters = (text) => text.replace(/\P{L}/gu, "");

  function edit(notebook, cell, clicked) {
    notebook.activeCellIndex = notebook.widgets.indexOf(cell);
    notebook.mode = "edit";
    const { editor } = cell;
    const lines = cell.model.sharedModel.getSource().split("\n");
    const opening = letters(clicked).slice(0, 12);
    const found = lines.findIndex((text) => opening && letters(text).startsWith(opening));
    const line = found < 0 ? lines.length - 1 : found;
    editor.setCursorPosition({ line, column: lines[line].length });
    // A letter straight after "**Name or number:**" would undo its bold type.
    if (/:\*+$/.test(lines[line])) editor.replaceSelection(" ");
    editor.focus();
  }

  app.docRegistry.addWidgetExtension("Notebook", {
    createNew({ content: notebook }) {
      function onDoubleClick(event) {
        const { target } = event;
        const cell = notebook.widgets.find(({ node }) => node.contains(target));
        if (!cell?.rendered || target.closest("button, summary")) return;
        const clicked = target.closest("p, li, h1, h2, h3, h4")?.textContent ?? "";
        event.stopImmediatePropagation(); // or JupyterLab takes the cell that is there next
        edit(notebook, cell, clicked);
      }
      notebook.node.addEventListener("dblclick", onDoubleClick, { capture: true });
    },
  });
}

function suitTheBook(app) {
  keepSolutionsFolded(app);
  numberAsInTheBook(app);
  typeAfterDoubleClick(app);
}

// What JupyterLab asks of a prebuilt extension. With no imports, it needs no bundler.
(window._JUPYTERLAB ??= {})["prmimo-lite"] = {
  init() {},
  get: async () => () => ({
    id: "prmimo-lite:solutions",
    autoStart: true,
    activate: suitTheBook,
  }),
};
