// Keep every edit. JupyterLab alone can lose one that is made while it saves, and offers
// to overwrite another tab's in a dialog that the next typed space accepts.
"use strict";

const saves = new WeakMap(); // for the bar: each document's `failed` and `movedFrom`

// What a reader can type in a file. Outputs are no part of it.
function typedIn(content) {
  return content.cells ? digest(content) : content;
}

// The stored file, if another tab has given it a text that is none of `known`.
async function otherTabsVersion(contents, context, known) {
  const { last_modified } = await contents.get(context.path, { content: false });
  if (last_modified === context.contentsModel.last_modified) return null;
  const file = await contents.get(context.path, { content: true });
  return known.includes(typedIn(file.content)) ? null : file;
}

// Renaming takes the stored file along, so put that back. It is stored at every step.
async function moveAside(contents, context, { path, type, format, content }) {
  const free = await freePath(contents, path, "copy");
  await context.rename(free.split("/").pop());
  await contents.save(path, { type, format, content });
}

// Browsers have locks only with HTTPS, or on the server's own machine.
function oneTabAtATime(task) {
  return navigator.locks ? navigator.locks.request("book-save", task) : task();
}

function guardDocument(contents, context) {
  const { model } = context;
  const state = {};
  saves.set(context, state);
  context.lastModifiedCheckMargin = Infinity; // no dialog

  const content = () => (model.cells ? model.toJSON() : model.toString());
  let stored; // the text that this tab last read or wrote
  let storing;
  context.ready.then(() => (stored = typedIn(content())));

  // A save writes the text as it was at the start, and then calls the document clean.
  let editedSinceStart = false;
  model.contentChanged.connect(() => (editedSinceStart = true));
  context.saveState.connect((_, stage) => {
    if (stage === "started") {
      editedSinceStart = false;
      storing = typedIn(content());
    } else if (stage === "completed") {
      stored = storing;
      if (editedSinceStart) model.dirty = true;
    }
  });

  const save = context.save.bind(context);
  async function saveBesideOtherTabs() {
    const { path, type, format } = context.contentsModel;
    if (!(await exists(contents, path))) {
      await contents.save(path, { type, format, content: content() }); // one deleted it
    }
    const other = await otherTabsVersion(contents, context, [stored, typedIn(content())]);
    if (other) {
      await moveAside(contents, context, other);
      state.movedFrom = path;
    }
    await save();
  }

  async function saveAndReport() {
    try {
      await context.ready;
      await oneTabAtATime(saveBesideOtherTabs);
      state.failed = false;
    } catch (error) {
      state.failed = true;
      throw error;
    }
  }

  // One save at a time, or an older text could be written last.
  let last = Promise.resolve();
  context.save = () => (last = last.then(saveAndReport, saveAndReport));
}

function guardSaves(app) {
  for (const kind of ["Notebook", "Editor"]) {
    app.docRegistry.addWidgetExtension(kind, {
      createNew(_, context) {
        if (!saves.has(context)) guardDocument(app.serviceManager.contents, context);
      },
    });
  }
}
