// The browser stores a copy of each notebook that is opened, which hides the book's.
// Replace a copy that was never edited. Leave any other alone, and offer the new one.
"use strict";

let listing = { marks: {}, unmarked: {}, moved: {} }; // see files.py

// The length and CRC-32 of the cells' text. Browsers keep their own hashes for HTTPS.
function digest(notebook) {
  const text = notebook.cells
    .map((cell) => [cell.cell_type, [cell.source].flat().join("")])
    .map(([type, source]) => (source ? `${type}\0${source}\0` : ""));
  const bytes = new TextEncoder().encode(text.join(""));
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return `${bytes.length}-${~crc >>> 0}`;
}

// The digest that a copy had when it came from the book.
function originalDigest(path, mark) {
  return mark?.text ?? listing.unmarked[path];
}

function isStaleAndUnedited(path, notebook) {
  const mark = notebook?.metadata?.book;
  return (
    path in listing.marks &&
    Array.isArray(notebook?.cells) &&
    mark?.whole !== listing.marks[path].whole &&
    digest(notebook) === originalDigest(path, mark)
  );
}

// Has the book got this file? Asking also puts its newest text in the browser's cache.
async function isOnServer(path) {
  try {
    const response = await fetch(`../files/${path}`, { cache: "no-cache" });
    return response.ok && Boolean(await response.json());
  } catch {
    return false;
  }
}

// Deleting the browser's copy of a file uncovers the one on the server.
function replaceStaleCopies(contents) {
  const get = contents.get.bind(contents);
  const firstReads = new Map(); // later ones may be of a notebook that is open
  async function firstRead(path, options) {
    const file = await get(path, options);
    if (isStaleAndUnedited(path, file.content) && (await isOnServer(path))) {
      await contents.delete(path);
      return get(path, options);
    }
    return file;
  }
  contents.get = async (path, options) => {
    if (!options?.content || !(path in listing.marks)) return get(path, options);
    if (!firstReads.has(path)) {
      firstReads.set(path, firstRead(path, options));
      return firstReads.get(path);
    }
    await firstReads.get(path).catch(() => {});
    return get(path, options);
  };
}

function exists(contents, path) {
  return contents.get(path, { content: false }).then(() => true, () => false);
}

// A path beside `path` that no file has, such as "sheet-my-edits-2.ipynb".
async function freePath(contents, path, ending) {
  const [, stem, extension] = path.match(/^(.*?)(\.[^./]*|)$/);
  let free = `${stem}-${ending}${extension}`;
  for (let k = 2; await exists(contents, free); k++) {
    free = `${stem}-${ending}-${k}${extension}`;
  }
  return free;
}

async function followMove(contents) {
  const path = new URLSearchParams(location.search).get("path");
  if (Object.hasOwn(listing.moved, path) && !(await exists(contents, path))) {
    const query = new URLSearchParams({ path: listing.moved[path] });
    history.replaceState(history.state, "", `?${query}`);
  }
}

// The path of a newer version of an open notebook, if the book has one.
function newerVersion({ path, model }) {
  const now = listing.marks[path]?.text;
  if (!now) return listing.moved[path];
  return now === originalDigest(path, model.getMetadata("book")) ? undefined : path;
}

// The reader's copy stays open, under another name if it hides the new one.
async function openNewerVersion(app, context) {
  const path = newerVersion(context);
  if (!(await isOnServer(path))) {
    alert("The new version could not be fetched. Your copy is as it was.");
    return;
  }
  await context.save();
  if (path === context.path) {
    const kept = await freePath(app.serviceManager.contents, path, "my-edits");
    await context.rename(kept.split("/").pop());
  }
  await app.commands.execute("docmanager:open", { path });
}

async function watchCopies(app) {
  try {
    listing = await (await fetch("book.json", { cache: "no-cache" })).json();
  } catch (error) {
    console.warn("Stored notebooks cannot be compared with the book's.", error);
  }
  replaceStaleCopies(app.serviceManager.contents);
  await followMove(app.serviceManager.contents);
}
