// Keep Pyodide off its wasm-gc path on an iPad, where that path is reported to crash.
// Pyodide leaves it if navigator.platform is "iPad", but an iPad says "MacIntel".
"use strict";

// No Mac has a touch screen. A worker cannot see that, so the page must tell it.
const ON_IOS = /Macintosh|iPad|iPhone/.test(navigator.userAgent) && navigator.maxTouchPoints > 1;

if (ON_IOS) {
  window.Worker = class extends Worker {
    constructor(address, options) {
      const script = new URL(address, location.href).href;
      if (!script.includes("/pyodide-kernel-extension/")) {
        super(address, options);
        return;
      }
      // The kernel finds its other files from its own address, so it keeps that too.
      const start = `
        Object.defineProperty(navigator, "platform", { value: "iPad" });
        Object.defineProperty(self, "location", { value: new URL(${JSON.stringify(script)}) });
        importScripts(location.href);`;
      super(URL.createObjectURL(new Blob([start], { type: "text/javascript" })), options);
    }
  };
}
