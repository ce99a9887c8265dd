// Runs modules on polywasm. Needs `npm install --prefix examples/engines`.
//
// polywasm documents that it neither validates nor traps. So node's engine answers for a module that is
// invalid or that traps, unless `--traps` is given.

import { WebAssembly as polywasm } from "polywasm";
import { call, serve } from "./serve.mjs";

const testsTraps = process.argv.includes("--traps");

await serve((binary, types) => {
  const own = call(WebAssembly, binary, types);
  return own.status === "error" && !testsTraps ? own : call(polywasm, binary, types);
});
