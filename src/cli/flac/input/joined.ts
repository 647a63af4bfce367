/** `--join`: several inputs as the audio of one. */
import { Clipping } from "../../../convert/clipping.ts";
import { Converter, describeAfter, isAlike } from "../../../convert/converter.ts";
import { followAudio } from "../../../convert/follow_audio.ts";
import type { Convertible } from "../../../convert/mix_gains.ts";
import { formatAfter, samplesAfter } from "../../../convert/target.ts";
import { describeFormat } from "../../../format/audio_format.ts";
import { CHANNEL_MASK_TAG, CHANNEL_ORDER_TAG, DEFAULT_MASKS } from "../../../formats/speakers.ts";
import type { MetadataBlock } from "../../../metadata/blocks/block.ts";
import { getTags } from "../../../metadata/tags/get_tags.ts";
import { commentName } from "../../../metadata/tags/tags.ts";
import { equalBytes } from "../../../streams/bytes.ts";
import { CommandError } from "../../shared/flags.ts";
import { Display } from "../display/display.ts";
import { Job, type Session, type Task } from "../job.ts";
import { type Audio, enterContainer, madeAudio, openAudio, pcmOf } from "./audio.ts";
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
  readonly #clipping = new Clipping();
  #first: { audio: Audio; name: string } | undefined;

  constructor(session: Session, task: Task) {
    const inputs = task.joined!;
    this.#session = session;
    this.#arguments = inputs;
    const name = `${inputs.length} input${inputs.length === 1 ? "" : "s"}`;
    const nothing = (): Promise<undefined> => Promise.resolve(undefined);
    const input = new Input({ name, read: nothing, close: nothing });
    this.job = new Job(session, { task, input });
  }

  /** The audio of all, in the format that the flags ask for. */
  async open(): Promise<Audio> {
    const { job } = this, { to } = job.settings;
    const stretches: (Convertible & { samples: number })[] = [];
    const tags = new SharedTags();
    let isCounted = true;
    for (const index of this.#arguments.keys()) {
      const { job: { argument, input: { origin } }, audio } = await this.#openInput(index, true);
      const last = stretches.at(-1);
      if (last && isAlike(last, audio)) last.samples += audio.totalSamples;
      else stretches.push({ ...audio, samples: audio.totalSamples });
      isCounted &&= audio.totalSamples > 0;
      tags.add(describeAfter(audio, to).metadata);
      if (origin.path || isUrl(argument)) await this.#close(index);
    }

    const first = this.#first!.audio, joined = describeAfter(first, to), { format } = joined;
    const converter = new Converter(first, {
      to,
      onWarning: job.onWarning,
      clipping: this.#clipping,
    });
    this.current = undefined;
    const totalSamples = isCounted
      ? stretches.reduce((sum, each) => sum + samplesAfter(each.samples, each.format, format), 0)
      : 0;
    const stale = first.channels === format.channels ? [] : [CHANNEL_MASK_TAG, CHANNEL_ORDER_TAG];
    const metadata = tags.blocks(job, stale);
    return madeAudio({ ...joined, totalSamples, metadata }, () => this.#read(converter));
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
    const task = { ...this.job.task, argument };
    const job = new Job({ ...this.#session, display }, { task, input: new Input(origin) });
    try {
      await enterContainer(job);
      const opened = { job, audio: this.#scaled(await openAudio(job)) };
      this.#checkFit(opened.audio);
      this.#open.set(index, opened);
      return opened;
    } catch (error) {
      await job.input.origin.close();
      throw error;
    }
  }

  /** Floats get the gain as they are read, before they are rounded. The converter does the rest. */
  #scaled(audio: Audio): Audio {
    if (audio.stored.encoding !== "float") return audio;
    const gain = this.#session.settings.to?.gain;
    const reading = { ...audio.reading, to: { gain }, clipping: this.#clipping };
    return { ...audio, reading, isScaled: !!gain };
  }

  /** Throws unless `audio` comes out as that of the first input does. */
  #checkFit(audio: Audio): void {
    const { audio: first, name } = this.#first ??= { audio, name: this.current! };
    const { to } = this.#session.settings;
    const [wanted, found] = [formatAfter(first, to), formatAfter(audio, to)];
    const flags = (Object.keys(FLAGS) as (keyof typeof FLAGS)[])
      .flatMap((key) => wanted[key] === found[key] ? [] : `${FLAGS[key]}=${wanted[key]}`);
    if (flags.length > 0) {
      throw new CommandError(
        `It is ${describeFormat(audio)}, and ${name} is ${describeFormat(first)}: ` +
          `to join them, add ${flags.join(" ")}`,
      );
    }
    const agrees = maskOf(audio) === maskOf(first) &&
      audio.channelOrder === first.channelOrder;
    if (found.channels > 2 && !agrees) {
      throw new CommandError(
        `Its speakers are not those of ${name}: to join them, add --to-channels=2`,
      );
    }
  }

  async *#read(converter: Converter): AsyncGenerator<Uint8Array> {
    for (const [index, argument] of this.#arguments.entries()) {
      this.current = nameOfInput(argument);
      const { job, audio } = this.#open.get(index) ?? await this.#openInput(index, false);
      for await (const piece of pcmOf(audio, job.onWarning)) {
        for (const { pcm } of converter.push(piece, audio)) yield pcm;
      }
      await this.#close(index);
    }
    this.current = undefined;
    for (const { pcm } of converter.finish()) yield pcm;
    this.#clipping.warn(this.job.onWarning, this.job.settings.to?.gain ?? 0);
  }
}

function maskOf({ format, channelMask }: Audio): number {
  return channelMask || DEFAULT_MASKS[format.channels];
}

/** The first input's blocks, less the tags that another input lacks or has other values for. */
class SharedTags {
  #blocks: MetadataBlock[] | undefined;
  readonly #differing = new Set<string>();
  #hasOtherPictures = false;

  add(blocks: MetadataBlock[]): void {
    const first = getTags(this.#blocks ??= blocks), tags = getTags(blocks);
    for (const name of Object.keys({ ...first, ...tags })) {
      if (first[name]?.join("\0") !== tags[name]?.join("\0")) this.#differing.add(name);
    }
    const kept = picturesIn(this.#blocks);
    this.#hasOtherPictures ||= picturesIn(blocks).some((picture) =>
      !kept.some((other) => equalBytes(picture, other))
    );
    // The whole starts when its first part does.
    this.#differing.delete("TIME_REFERENCE");
  }

  /** Tags with `stale` names are left out too. */
  blocks(job: Job, stale: string[]): MetadataBlock[] {
    const names = [...this.#differing];
    if (names.length > 0) job.note(`Tags that differ are left out: ${names.join(", ")}`);
    if (this.#hasOtherPictures) job.note("Pictures that the first input lacks are left out");
    const isShared = (tag: string): boolean => ![...names, ...stale].includes(commentName(tag)!);
    const shared = this.#blocks!.map((block) =>
      block.type === "vorbis-comment"
        ? { ...block, comments: block.comments.filter(isShared) }
        : block
    );
    return followAudio(shared, JOINING, job.warn.bind(job));
  }
}

function picturesIn(blocks: MetadataBlock[]): Uint8Array[] {
  return blocks.flatMap((block) => block.type === "picture" ? [block.data] : []);
}
