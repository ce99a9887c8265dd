// Runs modules on node's own engine. Needs `npm install --prefix examples/engines`.

import { call, serve } from "./serve.mjs";

await serve((binary, types) => call(WebAssembly, binary, types));
