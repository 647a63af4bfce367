import * as library from "@flacstream/flacstream";
import { probe } from "./probe.js";

for (const name of ["read", "write", "net", "env", "run", "sys", "ffi"]) {
  const state = globalThis.Deno?.permissions.querySync({ name }).state;
  if (state === "granted") throw new Error(`The probe must run without the ${name} permission`);
}

console.log(JSON.stringify(await probe(library)));
