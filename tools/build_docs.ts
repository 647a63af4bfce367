/** `deno task build:docs` rewrites the parts of the manual that are generated from the code. */
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { currentPage, SECTIONS } from "./docs/sections.ts";

const root = fileURLToPath(new URL("..", import.meta.url));
for (const section of SECTIONS) {
  Deno.writeTextFileSync(join(root, section.page), await currentPage(section, root));
}
