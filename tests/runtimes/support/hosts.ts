import { startServer } from "../../support/server.ts";
import { toolPath } from "./npm_tools.ts";
import type { Project } from "./project.ts";
import { startWorkerd } from "./workerd.ts";

type Start = (project: Project, entry: string) => ReturnType<typeof startServer>;

/** Each serves a module of the project whose default export has a `fetch`, as a Worker's does. */
export const HOSTS = {
  Deno: (project, entry) =>
    startServer(Deno.execPath(), ["run", "-A", "serve.js", entry], project.path),
  Node(project, entry) {
    // The example's own adapter, around another handler.
    const source = Deno.readTextFileSync(project.file("examples/node_server.js"));
    const handler = `(await import(${JSON.stringify(`./${entry}`)})).default.fetch`;
    Deno.writeTextFileSync(
      project.file("on_node.js"),
      source.replace("createFlacHandler()", handler),
    );
    return startServer("node", ["on_node.js", "0"], project.path);
  },
  Bun: (project, entry) => startServer(toolPath(".bin/bun"), ["serve.js", entry], project.path),
  workerd: (project, entry) => startWorkerd(project, entry),
} satisfies Record<string, Start>;
