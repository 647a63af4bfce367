/** Prints the milliseconds from importing the bundle that is named to reading its first frame. */
import process from "node:process";

const format = { sampleRate: 44100, channels: 2, bitsPerSample: 16 };
const block = Int16Array.from(
  { length: 2 * 4096 },
  (_, i) => 9000 * Math.sin(i / 40) + 99 * Math.random(),
);

// A runtime loads its streams when they are first used.
if (process.argv[3] === "streams") await new Blob([]).stream().pipeTo(new WritableStream());

const start = performance.now();
const { FlacEncoderStream } = await import(process.argv[2]);
const { readable, writable } = new FlacEncoderStream({ format });
writable.getWriter().write(new Uint8Array(block.buffer));
const reader = readable.getReader();
await reader.read(); // The metadata.
const { value } = await reader.read();
const elapsed = performance.now() - start;

if (value[0] !== 0xff || value[1] !== 0xf8) throw new Error("That was no frame");
console.log(String(elapsed));
