/**
 * Decodes one long file on several threads. The others only prefetch: each is sent a chunk that the
 * main thread has yet to reach, and answers with the good frames that it finds there. The main
 * thread still goes through every frame in order, with the MD5 and all other checks, and decodes
 * those that nobody has. So no output or message can depend on the threads.
 */
import type { Prefetched } from "../../../decode/read_frame.ts";
import type { AnyWorker } from "../../../encode/threads/start_worker.ts";
import { type AudioFormat, sameFormat, sampleStride } from "../../../format/audio_format.ts";
import { readFrameHeader } from "../../../format/frame_header.ts";
import { CHUNK_BYTES, type ReadChunk } from "../../../fs/read_ahead.ts";
import { type DecodedFrame, FrameDecoder } from "../../../kernel/frame_decoder.ts";
import { type Deferred, deferred } from "../../../streams/deferred.ts";
import { type ParentPort, startThread } from "../../shared/threads.ts";

/** What a thread is sent. The buffer of `bytes` has room after them for their audio. */
interface Request {
  bytes: Uint8Array<ArrayBuffer>;
  format: AudioFormat;
}

/** A chunk, and a run of frames in it whose audio follows it in its buffer. */
interface Answer {
  bytes: Uint8Array<ArrayBuffer>;
  /** Where each frame starts in `bytes`, and then where the last ends. */
  edges: number[];
}

/**
 * A chunk gets room for this many times the file's average of audio, and the main thread decodes
 * what does not fit. With room for the most, memory would grow as each buffer met a quiet passage.
 */
const ROOM_OVER_AVERAGE = 1.25;
const MOST_EXPANSION = 5;
/** Chunks in hand for each other thread: enough that it never waits to be sent one. */
const CHUNKS_A_THREAD = 4;
/** About how long a chunk takes to decode. */
const CHUNK_MILLISECONDS = 2;
/** More could not keep the one that hashes any busier. */
const MOST_OTHER_THREADS = 3;

interface Member {
  thread: AnyWorker | undefined;
  isReady: boolean;
  owed: Deferred<Answer>[];
}

/** Stands between an input of native FLAC and its decoder. */
export class FramesAhead {
  readonly #read: ReadChunk;
  readonly #format: AudioFormat;
  readonly #bufferBytes: number;
  readonly #members: Member[];
  /** The chunks that have been read and not yet handed on, oldest first. */
  readonly #queue: (Answer | Promise<Answer>)[] = [];
  readonly #spare: ArrayBuffer[] = [];
  /** What was read beyond the size of a chunk. */
  #rest: Uint8Array | undefined;
  #hasEnded = false;
  /** How long this thread has waited for the others since it last kept a chunk for itself. */
  #idle = 0;
  /** The chunk that is being decoded, where it starts in the input, and how far that has come. */
  #current: Answer & { offset: number; frame: number; audioAt: number } | undefined;

  /**
   * `read` gives the input from its first byte. `threads` counts the main one. `expansion` is the
   * size of the audio over that of the file, or 0 if that is not known.
   */
  constructor(
    read: ReadChunk,
    { format, threads, entry, expansion }: {
      format: AudioFormat;
      threads: number;
      entry: string;
      expansion?: number;
    },
  ) {
    this.#read = read;
    this.#format = format;
    const room = ROOM_OVER_AVERAGE * Math.min(expansion || Infinity, MOST_EXPANSION);
    this.#bufferBytes = Math.ceil((1 + room) * CHUNK_BYTES);
    const length = Math.min(threads - 1, MOST_OTHER_THREADS);
    this.#members = Array.from({ length }, () => startMember(entry));
  }

  /** The input's next chunk. */
  readonly read: ReadChunk = async () => {
    const last = this.#current, offset = last ? last.offset + last.bytes.length : 0;
    if (last) this.#spare.push(last.bytes.buffer);
    this.#current = undefined;
    const ready = this.#members.filter(({ isReady }) => isReady);
    while (!this.#hasEnded && this.#queue.length <= CHUNKS_A_THREAD * ready.length) {
      await this.#readMore(ready);
    }
    const asked = performance.now(), next = await this.#queue.shift();
    this.#idle += performance.now() - asked;
    this.#current = next && { ...next, offset, frame: 0, audioAt: next.bytes.length };
    return next?.bytes;
  };

  readonly prefetched: Prefetched = (offset, header) => {
    const chunk = this.#current;
    if (!chunk || !sameFormat(header, this.#format)) return undefined;
    const { edges, frame, audioAt } = chunk;
    if (frame + 1 >= edges.length || chunk.offset + edges[frame] !== offset) return undefined;
    const pcm = new Uint8Array(
      chunk.bytes.buffer,
      audioAt,
      header.blockSize * sampleStride(header),
    );
    chunk.frame++;
    chunk.audioAt += pcm.length;
    return { byteLength: edges[frame + 1] - edges[frame], pcm };
  };

  /** Ends the threads. */
  close(): void {
    for (const { thread } of this.#members) thread?.terminate();
  }

  async #readMore(ready: Member[]): Promise<void> {
    const rest = this.#rest ?? await this.#read();
    if (!rest) return void (this.#hasEnded = true);
    const chunk = rest.subarray(0, CHUNK_BYTES);
    this.#rest = rest.length > CHUNK_BYTES ? rest.subarray(CHUNK_BYTES) : undefined;
    const bytes = new Uint8Array(
      this.#spare.pop() ?? new ArrayBuffer(this.#bufferBytes),
      0,
      chunk.length,
    );
    bytes.set(chunk);
    const member = ready.toSorted((a, b) => a.owed.length - b.owed.length)[0];
    if (!member?.isReady || this.#idle >= CHUNK_MILLISECONDS) {
      this.#idle = 0;
      return void this.#queue.push({ bytes, edges: [] });
    }
    const answer = deferred<Answer>();
    member.thread!.postMessage({ bytes, format: this.#format } satisfies Request, [bytes.buffer]);
    member.owed.push(answer);
    this.#queue.push(answer.promise);
  }
}

function startMember(entry: string): Member {
  const member: Member = { thread: undefined, isReady: false, owed: [] };
  member.thread = startThread<Answer | "ready">({ entry, role: "frames" }, {
    message: (answer) =>
      answer === "ready" ? member.isReady = true : member.owed.shift()!.resolve(answer),
    error(reason): void {
      member.isReady = false;
      for (const answer of member.owed.splice(0)) answer.reject(reason);
    },
  });
  return member;
}

/** The program of the other threads. */
export function serveFrames(port: ParentPort): void {
  port.addEventListener<Request>("message", ({ data }) => {
    const { bytes } = data;
    port.postMessage({ bytes, edges: decodeChunk(data) } satisfies Answer, [bytes.buffer]);
  });
  port.postMessage("ready");
}

/** What looks like a header seldom is not one, unless the input was made to waste time. */
const MOST_FALSE_STARTS = 4;

/** Decodes from the first good frame until one is cut off or bad, or the room is used up. */
function decodeChunk({ bytes, format }: Request): number[] {
  let audioAt = bytes.length;
  const decoder = new FrameDecoder((length) => new Uint8Array(bytes.buffer, audioAt, length));
  const frameAt = (at: number): DecodedFrame | "no header" | "no frame" => {
    const rest = bytes.subarray(at), header = readFrameHeader(rest, format);
    if (typeof header === "string" || !sameFormat(header, format)) return "no header";
    if (audioAt + header.blockSize * sampleStride(header) > bytes.buffer.byteLength) {
      return "no frame";
    }
    decoder.reset();
    const frame = decoder.decode(rest, header);
    return frame === "incomplete" || "fault" in frame ? "no frame" : frame;
  };

  let at = -1, frame: ReturnType<typeof frameAt> = "no header";
  for (let falseStarts = 0; typeof frame === "string";) {
    if (frame === "no frame") falseStarts++;
    at = bytes.indexOf(0xff, at + 1);
    if (at < 0 || falseStarts === MOST_FALSE_STARTS) return [];
    frame = frameAt(at);
  }
  const edges = [at];
  for (; typeof frame !== "string"; frame = frameAt(at)) {
    edges.push(at += frame.byteLength);
    audioAt += frame.pcm.length;
  }
  return edges;
}
