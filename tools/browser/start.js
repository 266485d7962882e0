// Apply the other scripts to JupyterLite. It names its application just before it
// starts it, and so before it opens anything.
"use strict";

Object.defineProperty(window, "jupyterapp", {
  configurable: true,
  set(app) {
    Object.defineProperty(window, "jupyterapp", { value: app, writable: true });
    const start = app.start.bind(app);
    app.start = (options) => watchCopies(app).then(() => start(options));
    mendOutputs(app.serviceManager.contents);
    separateSessions(app.serviceManager.sessions);
    guardSaves(app);
    suitTheBook(app);
  },
});
