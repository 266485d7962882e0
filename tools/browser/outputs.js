// Store and open a notebook's outputs in a form that stays true after a reload.
"use strict";

const WIDGET = "application/vnd.jupyter.widget-view+json";

// JupyterLab shows adjacent streams as one. A run then replaces only the first in the
// file, and the others come back beside the new output.
function joinStreams(outputs) {
  const joined = [];
  for (const output of outputs) {
    const last = joined.at(-1);
    if (output.output_type === "stream" && last?.name === output.name) {
      last.text = [last.text, output.text].flat().join("");
    } else {
      joined.push(output);
    }
  }
  return joined;
}

// A widget ends with its Python. Without it, its picture or its text is shown.
function dropWidget({ data }) {
  if (data && Object.keys(data).length > 1) delete data[WIDGET];
}

function mend(file) {
  for (const cell of file?.content?.cells ?? []) {
    if (!cell.outputs) continue;
    cell.outputs = joinStreams(structuredClone(cell.outputs));
    cell.outputs.forEach(dropWidget);
  }
  return file;
}

// On opening too, for an upload or a copy that an earlier edition stored.
function mendOutputs(contents) {
  const get = contents.get.bind(contents);
  const save = contents.save.bind(contents);
  contents.get = async (path, options) => mend(await get(path, options));
  contents.save = (path, file) => save(path, mend(file));
}
