/** `--join`: several inputs as the audio of one. */
import fs from "node:fs/promises";
import { channelMaskOf, DEFAULT_MASKS } from "../../../formats/speakers.ts";
import { ChunkerCore, type ChunkerEvent } from "../../../encode/chunker/core.ts";
import {
  describeFormat,
  formatOf,
  sameFormat,
  sampleStride,
} from "../../../format/audio_format.ts";
import type { MetadataBlock } from "../../../metadata/blocks/block.ts";
import { getTags } from "../../../metadata/tags/get_tags.ts";
import { commentName } from "../../../metadata/tags/tags.ts";
import { chunksOf } from "../../../streams/parse_start.ts";
import { openSource } from "../../../streams/source.ts";
import { followAudio } from "../../../convert/follow_audio.ts";
import { type JoinedFormat, type JoinedPiece, Joiner } from "../../../convert/converter.ts";
import { formatAfter, samplesAfter } from "../../../convert/target.ts";
import { CommandError } from "../../shared/flags.ts";
import { regularFileAt } from "../console.ts";
import { Display } from "../display/display.ts";
import { Job, type Session } from "../job.ts";
import { isInput } from "../output/protect_input.ts";
import { type Audio, enterContainer, openAudio } from "./audio.ts";
import { Input } from "./input.ts";
import { isUrl, nameOfInput, openOrigin } from "./origin.ts";

/** An input whose header has been read. */
interface Opened {
  job: Job;
  audio: Audio;
}

const FLAGS = {
  sampleRate: "--to-sample-rate",
  channels: "--to-channels",
  bitsPerSample: "--to-bps",
} as const;

/** Some tags are true only of the input that has them. */
const JOINING = { staleTags: /^(REPLAYGAIN_|CUESHEET=)/i, reason: "it is joined to others" };

/**
 * Reads every header first, so that a misfit is found before any output. Files and URLs are then
 * opened again one at a time, since there may be thousands.
 */
export class JoinedInputs {
  /** That of the output. It has no input of its own. */
  readonly job: Job;
  /** The name of the input that is being read, for the message if that fails. */
  current: string | undefined;
  readonly #session: Session;
  readonly #arguments: readonly string[];
  /** The inputs that are open, by their places. */
  readonly #open = new Map<number, Opened>();
  #first: (JoinedFormat & { name: string }) | undefined;

  constructor(session: Session, inputs: readonly string[]) {
    this.#session = session;
    this.#arguments = inputs;
    const name = `${inputs.length} input${inputs.length === 1 ? "" : "s"}`;
    const nothing = (): Promise<undefined> => Promise.resolve(undefined);
    const input = new Input({ name, read: nothing, close: nothing });
    this.job = new Job(session, { argument: inputs[0], input });
  }

  /** The audio of all, in the format that the flags ask for. */
  async open(): Promise<Audio> {
    const { job } = this, { to } = job.settings;
    const stretches: { format: JoinedFormat; samples: number }[] = [];
    const tags = new SharedTags();
    let isCounted = true;
    for (const index of this.#arguments.keys()) {
      const { job: { argument, input: { origin } }, audio } = await this.#openInput(index, true);
      const format = speakersOf(audio), last = stretches.at(-1);
      const goesOn = last && sameFormat(last.format, format) &&
        last.format.channelMask === format.channelMask;
      if (goesOn) last.samples += audio.totalSamples;
      else stretches.push({ format, samples: audio.totalSamples });
      isCounted &&= audio.totalSamples > 0;
      tags.add(audio.metadata);
      if (origin.path || isUrl(argument)) await this.#close(index);
    }

    const first = this.#first!, format = formatAfter(first, to);
    const joiner = new Joiner(first, { to, onWarning: job.onWarning });
    this.current = undefined;
    const totalSamples = isCounted
      ? stretches.reduce((sum, each) => sum + samplesAfter(each.samples, each.format, format), 0)
      : 0;
    const isDefault = first.channelMask === DEFAULT_MASKS[first.channels];
    const channelMask = isDefault || format.channels !== first.channels ? 0 : first.channelMask;
    const inputSize = totalSamples * sampleStride(format) || undefined;
    return {
      ...format,
      totalSamples,
      metadata: tags.blocks(job),
      kind: "raw",
      reading: { format, channelMask, inputSize },
      open: () => openSource(this.#read(joiner)).stream,
    };
  }

  /** Closes whatever is still open. */
  async close(): Promise<void> {
    for (const index of this.#open.keys()) await this.#close(index);
  }

  async #close(index: number): Promise<void> {
    await this.#open.get(index)?.job.input.origin.close();
    this.#open.delete(index);
  }

  /** An input that will be opened again is quiet at the first look, or it would warn twice. */
  async #openInput(index: number, isFirstLook: boolean): Promise<Opened> {
    const argument = this.#arguments[index], { console } = this.#session;
    this.current = nameOfInput(argument);
    const origin = await openOrigin(argument, console);
    const isQuiet = isFirstLook && (origin.path || isUrl(argument));
    const display = isQuiet ? new Display(console, { shows: "nothing" }) : this.#session.display;
    const job = new Job({ ...this.#session, display }, { argument, input: new Input(origin) });
    try {
      await checkNotOutput(job);
      await enterContainer(job);
      const opened = { job, audio: await openAudio(job) };
      this.#checkFit(speakersOf(opened.audio));
      this.#open.set(index, opened);
      return opened;
    } catch (error) {
      await job.input.origin.close();
      throw error;
    }
  }

  /** Throws unless audio in `format` comes out as that of the first input does. */
  #checkFit(format: JoinedFormat): void {
    const first = this.#first ??= { ...format, name: this.current! },
      { to } = this.#session.settings;
    const [wanted, found] = [formatAfter(first, to), formatAfter(format, to)];
    const flags = (Object.keys(FLAGS) as (keyof typeof FLAGS)[])
      .flatMap((key) => wanted[key] === found[key] ? [] : `${FLAGS[key]}=${wanted[key]}`);
    if (flags.length > 0) {
      throw new CommandError(
        `It is ${describeFormat(format)}, and ${first.name} is ${describeFormat(first)}: ` +
          `to join them, add ${flags.join(" ")}`,
      );
    }
    if (found.channels > 2 && format.channelMask !== first.channelMask) {
      throw new CommandError(
        `Its speakers are not those of ${first.name}: to join them, add --to-channels=2`,
      );
    }
  }

  async *#read(joiner: Joiner): AsyncGenerator<Uint8Array> {
    const bytesOf = function* (pieces: Iterable<JoinedPiece>): Generator<Uint8Array> {
      for (const { pcm } of pieces) yield pcm;
    };
    for (const [index, argument] of this.#arguments.entries()) {
      this.current = nameOfInput(argument);
      const { job, audio } = this.#open.get(index) ?? await this.#openInput(index, false);
      const chunker = new ChunkerCore({
        ...audio.reading,
        patchable: true,
        allowTruncated: true,
        lax: true,
        onWarning: job.onWarning,
      });
      const format = speakersOf(audio);
      const joined = function* (events: Iterable<ChunkerEvent>): Generator<Uint8Array> {
        for (const event of events) {
          if ("pcm" in event) yield* bytesOf(joiner.push(event.pcm, format));
        }
      };
      for await (const chunk of chunksOf({ stream: audio.open({ lends: true }) })) {
        yield* joined(chunker.push(chunk));
      }
      yield* joined(chunker.finish());
      await this.#close(index);
    }
    this.current = undefined;
    yield* bytesOf(joiner.finish());
  }
}

/** The format of `audio`, with its speakers spelled out so that they can be compared. */
function speakersOf(audio: Audio): JoinedFormat {
  const stated = audio.channelMask || channelMaskOf(audio.metadata);
  return { ...formatOf(audio), channelMask: stated ?? DEFAULT_MASKS[audio.channels] };
}

async function checkNotOutput(job: Job): Promise<void> {
  const { outputName = "-" } = job.settings;
  const stats = outputName === "-"
    ? regularFileAt(job.session.console.descriptors?.output)
    : await fs.stat(outputName).catch(() => undefined);
  if (stats && isInput(job, stats)) {
    throw new CommandError("The output is one of the inputs: name another with -o");
  }
}

/** The first input's blocks, less the tags for which another input has other values. */
class SharedTags {
  #blocks: MetadataBlock[] | undefined;
  readonly #differing = new Set<string>();

  add(blocks: MetadataBlock[]): void {
    const first = getTags(this.#blocks ??= blocks);
    for (const [name, values] of Object.entries(getTags(blocks))) {
      if (first[name] && first[name].join("\0") !== values!.join("\0")) this.#differing.add(name);
    }
  }

  blocks(job: Job): MetadataBlock[] {
    const names = [...this.#differing];
    if (names.length > 0) job.note(`Tags that differ are left out: ${names.join(", ")}`);
    const isShared = (tag: string): boolean => !this.#differing.has(commentName(tag)!);
    const shared = this.#blocks!.map((block) =>
      block.type === "vorbis-comment"
        ? { ...block, comments: block.comments.filter(isShared) }
        : block
    );
    return followAudio(shared, JOINING, job.warn.bind(job));
  }
}
