import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./tools.ts";

/** The code blocks of the README, the docs and the JSDoc, but for those marked `ignore`. */
export function findSamples() {
  const under = (folder: string) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file));
  const files = ["README.md", "mod.ts", ...under("docs"), ...under("src")].filter((file) =>
    /\.(md|ts)$/.test(file)
  );
  return files.flatMap((file) => {
    const text = readFileSync(join(ROOT, file), "utf8").replaceAll(
      file.endsWith(".ts") ? /^ *\* ?/gm : /^$/g,
      "",
    );
    return [...text.matchAll(/^```ts\n([^]*?)^```$/gm)].map(([, code], index) => {
      return { file: `${file.replaceAll(/\W/g, "_")}_${index + 1}.ts`, code };
    });
  });
}
