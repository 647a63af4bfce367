import { run } from "../../support/tools.ts";
import { NPM_INSTALL } from "./npm_tools.ts";
import type { Project } from "./project.ts";

/** Installs the package's optional peers: mediabunny and the decoders. */
export function installPeers(project: Project) {
  const { peerDependencies } = JSON.parse(Deno.readTextFileSync(project.installed("package.json")));
  const peers = Object.entries(peerDependencies).map((entry) => entry.join("@"));
  run("npm", [...NPM_INSTALL, ...peers], { cwd: project.path });
}
