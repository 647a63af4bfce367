/**
 * What the CommonJS build asks of its platform. Jest runs a module in a context of its own, which
 * under jsdom has no web streams, `TextEncoder` or `fetch`. Node's own context has them all, so the
 * build takes from there whatever is missing, and adds nothing to the test's globals.
 */
import type { Codec, CodecDecoder } from "../src/formats/codec.ts";

declare const __filename: string;

function nodeGlobals(): typeof globalThis | undefined {
  return globalThis.process?.getBuiltinModule?.("node:vm").runInThisContext("globalThis");
}

/** Looks at each use, since a test may set a global, such as `fetch`, after the package has loaded. */
export const globals: object = new Proxy({}, {
  get: (_, name) =>
    Reflect.get(globalThis, name) ??
      (name === "fetch" ? fetchWithNode : Reflect.get(nodeGlobals() ?? {}, name)),
});

/** Node's `fetch` refuses a signal of jsdom's, so it gets one of its own that follows that. */
function fetchWithNode(url: string | URL, { signal, ...init }: RequestInit): Promise<Response> {
  const node = nodeGlobals()!, stop = new node.AbortController();
  if (signal?.aborted) stop.abort(signal.reason);
  signal?.addEventListener("abort", () => stop.abort(signal.reason));
  return node.fetch(url, { ...init, signal: stop.signal });
}

/** Node's globals, if this module runs in another context than Node's own. */
function outerGlobals(): typeof globalThis | undefined {
  const node = nodeGlobals();
  return node === globalThis ? undefined : node;
}

function requireWithNode(node: typeof globalThis, name: string): unknown {
  return node.process.getBuiltinModule("node:module").createRequire(__filename)(name);
}

/** Takes the test's own copy of a peer, unless that cannot load for want of a global. */
export function requirePeer(name: string, load: () => unknown): unknown {
  try {
    return load();
  } catch (error) {
    const node = outerGlobals();
    if (!node) throw error;
    return requireWithNode(node, name);
  }
}

/** The decoders' packages are ES modules, which Node can require and Jest cannot. */
export function requireDecoder(name: string, load: () => unknown): unknown {
  const node = outerGlobals();
  return node ? requireWithNode(node, name) : load();
}

/** A decoder that Node has loaded takes only Node's own `Uint8Array`. */
export function withNodeArrays(codecs: Record<string, Codec>): Record<string, Codec> {
  const Bytes = outerGlobals()?.Uint8Array;
  if (!Bytes) return codecs;
  const adapt = (codec: Codec): Codec => ({
    ...codec,
    async open(config): Promise<CodecDecoder> {
      const decoder = await codec.open(config), decode = decoder.decode.bind(decoder);
      return Object.assign(decoder, { decode: (packet: Uint8Array) => decode(new Bytes(packet)) });
    },
  });
  return Object.fromEntries(Object.entries(codecs).map(([name, codec]) => [name, adapt(codec)]));
}
