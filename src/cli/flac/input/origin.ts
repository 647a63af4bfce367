/** Opens what an argument names: a file, a pipe, standard input or a URL. */
import { hasCode, isDescriptorPath } from "../../../fs/paths.ts";
import { readChunk, readingAhead } from "../../../fs/read_ahead.ts";
import { openSource } from "../../../streams/source.ts";
import { DescriptorHandle } from "../../shared/files/descriptor_files.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import { type Console, regularFileAt } from "../console.ts";
import type { Origin } from "./input.ts";

/** The size of a pipe's buffer. */
const PIPE_CHUNK_BYTES = 1 << 16;

/** What messages call the input that an argument names. */
export function nameOfInput(argument: string): string {
  return argument === "-" ? "standard input" : isUrl(argument) ? nameOfUrl(argument) : argument;
}

/** Opens a file, a URL or, for `-`, standard input. */
export async function openOrigin(argument: string, console: Console): Promise<Origin> {
  if (argument === "-") return openStdin(console);
  if (isUrl(argument)) return await openUrl(argument, console.signal);

  const name = argument;
  const file = await files.open(argument, "r").catch((error) => {
    // The runtime has put U+FFFD in place of bytes that were not UTF-8.
    if (!hasCode(error, "ENOENT") || !argument.includes("\ufffd")) throw error;
    throw new CommandError("The name is not UTF-8: rename the file, or give it as standard input");
  });
  const close = (): Promise<void> => file.close().catch(() => {});
  const stats = await file.stat().catch((error) => close().then(() => Promise.reject(error)));
  if (!stats.isFile()) {
    const buffer = new Uint8Array(PIPE_CHUNK_BYTES);
    return { name, close, read: () => readChunk(file, { name, buffer }) };
  }
  const path = isDescriptorPath(argument) ? undefined : argument;
  const { size } = stats;
  return { name, close, read: readingAhead(file, { name, size }), size, stats, path, file };
}

function openStdin(console: Console): Origin {
  const name = nameOfInput("-"), descriptor = console.descriptors?.input;
  const stats = regularFileAt(descriptor);
  if (stats) {
    // It has no certain size, since a script may have read the start of the file already.
    const read = readingAhead(new DescriptorHandle(descriptor!), { name });
    return { name, read, close: () => Promise.resolve(), stats };
  }
  const reader = console.stdin().getReader();
  const close = (): Promise<void> => reader.cancel().catch(() => {});
  return { name, close, read: async () => (await reader.read()).value };
}

export function isUrl(argument: string): boolean {
  return /^https?:\/\//i.test(argument);
}

/** A URL without its password and query, which are often secrets and would end up in logs. */
function nameOfUrl(text: string): string {
  return text.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//");
}

/** The name of the file that a URL ends in: never a path, a hidden name or the like of a flag. */
export function fileNameOfUrl(text: string): string {
  const name = unescape(new URL(text).pathname.split("/").at(-1)!);
  return name.replace(/[\p{Cc}/\\:*?"<>|]/gu, "_").replace(/^[.-]+/, "") || "audio";
}

/** Starts a download. */
async function openUrl(text: string, signal: AbortSignal): Promise<Origin> {
  const url = new URL(text), headers = new Headers();
  // Node's fetch refuses a URL with a password.
  if (url.username || url.password) {
    const secret = new TextEncoder().encode(unescape(`${url.username}:${url.password}`));
    headers.set("authorization", `Basic ${btoa(String.fromCharCode(...secret))}`);
    url.username = url.password = "";
  }
  const response = await fetch(url, { headers, signal }).catch(failing("Cannot fetch it"));
  const { stream, size, error } = openSource(response);
  const reader = stream.getReader();
  const close = (): Promise<void> => reader.cancel().catch(() => {});
  if (error) await close().then(() => Promise.reject(error));

  const read = async (): Promise<Uint8Array | undefined> =>
    (await reader.read().catch(failing("The download broke off"))).value;
  const hasRanges = response.headers.get("accept-ranges") === "bytes" &&
    !headers.has("authorization");
  return { name: nameOfUrl(text), read, close, size, rangeUrl: hasRanges ? url : undefined };
}

function unescape(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // A stray percent sign stands for itself.
  }
}

/** Runtimes say "fetch failed", and give the reason in a cause or after the URL. */
function failing(what: string): (error: Error) => never {
  return (error) => {
    let root = error;
    while (root.cause instanceof Error) root = root.cause;
    const reason = root.message.replace(/^.*https?:\/\/\S+ (\(\S+\): )?/, "") || error.message;
    throw new CommandError(`${what}: ${reason}`, { cause: error });
  };
}
