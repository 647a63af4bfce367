/** Uses every entry of the package on take.flac. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { decodeTo } from "@flacstream/flacstream";
import { BitReader } from "@flacstream/flacstream/bits";
import { readFileMetadata } from "@flacstream/flacstream/fs";
import { getTags } from "@flacstream/flacstream/metadata";

const flac = readFileSync("take.flac");
const { streamInfo } = await decodeTo(flac, new WritableStream());
const { metadata: blocks } = await readFileMetadata("take.flac");
const kernel = createRequire(import.meta.url).resolve("@flacstream/flacstream/kernel.wasm");
console.log([
  streamInfo.md5,
  getTags(blocks).TITLE,
  new BitReader(flac).readUint(8),
  WebAssembly.validate(readFileSync(kernel)),
].join(" "));
