// Stands in for Python's worker, so that tests of the edition need no Pyodide.
// It waits while `mayAnswer` is false. A cell prints "ran", or fails if it has 1 / 0.
window.mayAnswer = true;

function standIn() {
  onmessage = ({ data: { id, path, argumentList } }) => {
    let value = { status: "ok" };
    if (path[0] === "execute") {
      const [{ code }, { header }] = argumentList.map((argument) => argument.value);
      const show = (type, bundle) =>
        postMessage({ _kernelMessage: { type, bundle, parentHeader: header } });
      if (code.includes("1 / 0")) {
        value = { status: "error", ename: "ZeroDivisionError", evalue: "", traceback: [] };
        show("execute_error", value);
      } else {
        show("stream", { name: "stdout", text: "ran\n" });
      }
    }
    postMessage({ id, type: "RAW", value });
  };
}

window.Worker = class extends Worker {
  constructor() {
    super(URL.createObjectURL(new Blob([`(${standIn})()`])));
  }

  postMessage(message) {
    const send = () => (window.mayAnswer ? super.postMessage(message) : setTimeout(send, 100));
    send();
  }
};
