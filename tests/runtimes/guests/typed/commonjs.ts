/** A program that TypeScript turns into CommonJS. It encodes take.wav to the name that it is given. */
import { createReadStream } from "node:fs";
import { argv } from "node:process";
import { encodeTo, type EncodeToOptions } from "@flacstream/flacstream";
import { withOutputFile } from "@flacstream/flacstream/fs";

withOutputFile(argv[2], (output) => encodeTo(createReadStream("take.wav"), output));

// @ts-expect-error: the types are not `any`.
export const wrong: EncodeToOptions = { level: "8" };
