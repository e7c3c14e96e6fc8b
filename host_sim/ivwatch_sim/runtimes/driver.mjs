// Runs target/worker.py under MicroPython with ulab. Arguments: the interpreter's folder, then
// the Python packages to copy in. Each request is its own call, because this build frees garbage
// only between calls.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";

process.on("uncaughtException", (error) => {
  console.error(error.message);
  process.exit(1);
});

const [home, ...packages] = process.argv.slice(2);
const { loadMicroPython } = await import(pathToFileURL(join(home, "micropython.mjs")));
const python = await loadMicroPython({
  url: join(home, "micropython-ulab.wasm"),
  heapsize: 32 << 20,
  stdout: console.error,
});

function copy(from, to) {
  python.FS.mkdirTree(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const source = join(from, entry.name);
    if (entry.isDirectory()) copy(source, `${to}/${entry.name}`);
    else if (/\.m?py$/.test(entry.name)) {
      python.FS.writeFile(`${to}/${entry.name}`, readFileSync(source));
    }
  }
}
for (const folder of packages) copy(folder, `/lib/${basename(folder)}`);

python.runPython("from ivwatch_sim.target.worker import Worker\nworker = Worker()");

let pending = "";
for await (const chunk of process.stdin.setEncoding("utf8")) {
  pending += chunk;
  const start = pending.indexOf("\n") + 1;
  if (start === 0 || pending.length < start + parseInt(pending)) continue;
  python.globals.set("request", pending.slice(start));
  pending = "";
  python.runPython("answer = worker.answer(request)");
  process.stdout.write(python.globals.get("answer") + "\n");
  python.runPython("import gc; gc.collect()");
}
