/** Serves the module that is named, on Deno or Bun. */
import process from "node:process";

const { fetch } = (await import(`./${process.argv[2]}`)).default;
const address = { hostname: "127.0.0.1", port: 0 };
if (globalThis.Bun) console.log(String(Bun.serve({ ...address, fetch }).url));
else Deno.serve(address, fetch);
