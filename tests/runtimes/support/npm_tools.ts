/** The runtimes and tools that come from npm, installed on first use into an ignored folder. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run } from "../../support/tools.ts";

const MANIFEST = JSON.stringify({
  private: true,
  dependencies: {
    "@edge-runtime/vm": "5.0.0",
    "@supabase/supabase-js": "2.120.1",
    "@types/node": "26.6.12",
    "aws4fetch": "1.0.20",
    "bun": "1.5.0",
    "esbuild": "0.28.2",
    // The last that runs on Node 20.
    "miniflare": "4.20260426.0",
    // It serves R2 over S3, and that much of it runs on Node 20.
    "miniflare-s3": "npm:miniflare@4.20260730.0",
    // Unlike Node 20, it has a cache of compiled code.
    "node-24": "npm:node@24.21.0",
    "playwright-core": "1.66.1",
    "typescript": "5.9.3",
    "waveform-data": "4.5.2",
    "wavesurfer.js": "8.1.0",
    "workerd": "1.20261211.1",
    // It ends a response that fails as if it were whole.
    "workerd-april": "npm:workerd@1.20260426.1",
  },
  overrides: { workerd: "$workerd" },
});

export const TOOLS = join(ROOT, ".runtimes");

export const NPM_INSTALL = ["install", "--no-audit", "--no-fund", "--no-package-lock"];

/** A path in the tools' node_modules: ".bin/bun". */
export function toolPath(path: string) {
  const stamp = join(TOOLS, "installed.json");
  if (!existsSync(stamp) || Deno.readTextFileSync(stamp) !== MANIFEST) {
    Deno.mkdirSync(TOOLS, { recursive: true });
    Deno.writeTextFileSync(join(TOOLS, "package.json"), MANIFEST);
    run("npm", NPM_INSTALL, { cwd: TOOLS });
    Deno.writeTextFileSync(stamp, MANIFEST);
  }
  return join(TOOLS, "node_modules", path);
}
