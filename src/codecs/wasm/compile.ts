/** workerd compiles WebAssembly only while modules load, so each decoder's is compiled then. */
import { FlacError } from "../../format/error.ts";
import { inflate } from "./inflate.ts";

/** Waits until a decoder is compiled. A failure is thrown here, and never at import. */
type Compiled = () => Promise<void>;

/** For a package that starts to compile as soon as it is asked for a decoder, and keeps the result. */
export function compileAtStart(
  name: string,
  create: () => Promise<{ free(): void }>,
): Compiled {
  return attempt(name, async () => (await create()).free());
}

/** A decoder class of wasm-audio-decoders. It takes `module` in place of compiling its own. */
interface PackedDecoder {
  new (): { _EmscriptenWASM: { wasm: string } };
  module?: unknown;
}

/**
 * For a package that would first unpack its module, asynchronously, which is too late. This relies
 * on fields that it does not document, so package.json names one version of it.
 */
export function compilePacked(name: string, decoder: new () => unknown): Compiled {
  const Decoder = decoder as PackedDecoder;
  return attempt(name, () => {
    // Only a decoder instance exposes the packed WebAssembly. A promise that never settles keeps
    // this instance from compiling it.
    Decoder.module = new Promise(() => {});
    const packed = fromYenc(new Decoder()._EmscriptenWASM.wasm);
    Decoder.module = new WebAssembly.Module(inflate(packed));
  });
}

function attempt(name: string, compile: () => void | Promise<void>): Compiled {
  let isDone = false, failure: FlacError | undefined;
  (async (): Promise<void> => {
    try {
      await compile();
    } catch (cause) {
      const message = `The ${name} decoder could not be compiled (${cause}): on workerd, import ` +
        "it at start-up, with a compatibility date of 2025-06-01 or later";
      failure = new FlacError("kernel_unavailable", message, { cause });
    }
    isDone = true;
  })();
  return async () => {
    // workerd takes a request that waits for a promise from start-up alone to be hung, and ends it.
    while (!isDone) await new Promise((resolve) => setTimeout(resolve, 1));
    if (failure) throw failure;
  };
}

/** `dynEncode01`, an offset and a checksum in hex, and then bytes plus that offset. `=` adds 64. */
function fromYenc(text: string): Uint8Array {
  const offset = parseInt(text.slice(11, 13), 16);
  // The text is a raw template, so it holds whatever escapes a bundler has put into it.
  const body = text.slice(21).replace(
    /\\u(\w{4})/gi,
    (_, hex) => String.fromCharCode(parseInt(hex, 16)),
  );
  const bytes = new Uint8Array(body.length);
  let length = 0;
  for (let i = 0; i < body.length; i++) {
    bytes[length++] = (body[i] === "=" ? body.charCodeAt(++i) - 64 : body.charCodeAt(i)) - offset;
  }
  return bytes.subarray(0, length);
}
