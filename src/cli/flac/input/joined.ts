/** Several inputs as the audio of one: those of `--join`, or the files of a cue sheet. */
import { Clipping } from "../../../convert/clipping.ts";
import { Converter, describeAfter, isAlike } from "../../../convert/converter.ts";
import type { Convertible } from "../../../convert/mix_gains.ts";
import { formatAfter, samplesAfter } from "../../../convert/target.ts";
import { type AudioFormat, describeFormat, sampleStride } from "../../../format/audio_format.ts";
import { DEFAULT_MASKS } from "../../../formats/speakers.ts";
import { editFileMetadata } from "../../../fs/edit_file_metadata.ts";
import { isDescriptorPath } from "../../../fs/paths.ts";
import type { MetadataBlock } from "../../../metadata/blocks/block.ts";
import type { FilePlace } from "../../../split/cue_tracks.ts";
import { withoutSheet } from "../../../split/joined_sheet.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import { Display } from "../display/display.ts";
import { Job, type Session, type Task } from "../job.ts";
import { type Audio, enterContainer, madeAudio, openAudio, pcmOf } from "./audio.ts";
import { Input } from "./input.ts";
import { JoinedTags } from "./joined_tags.ts";
import { isUrl, nameOfInput, openOrigin } from "./origin.ts";

/** Runs `use` on the audio of all of a task's inputs. A failure gets the `inputName` that it is due to. */
export async function withJoined<Result>(
  session: Session,
  task: Task,
  use: (job: Job, audio: Audio) => Promise<Result>,
): Promise<Result> {
  const joined = new JoinedInputs(session, task);
  try {
    const result = await use(joined.job, await joined.open());
    await joined.correctSheet();
    return result;
  } catch (error) {
    throw Object.assign(error as Error, {
      inputName: joined.current ?? joined.job.input.origin.name,
    });
  } finally {
    await joined.close();
  }
}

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

/**
 * Reads every header first, so that a misfit is found before any output. Files and URLs are then
 * opened again one at a time, since there may be thousands.
 */
class JoinedInputs {
  /** That of the output. It has no input of its own. */
  readonly job: Job;
  /** The name of the input that is being read, for the message if that fails. */
  current: string | undefined;
  readonly #session: Session;
  readonly #arguments: readonly string[];
  /** The inputs that are open, by their places. */
  readonly #open = new Map<number, Opened>();
  readonly #clipping = new Clipping();
  readonly #tags: JoinedTags;
  /** The length of each input: as it declares, where 0 is unknown, and then as it has proved. */
  readonly #lengths: (Convertible & { samples: number })[] = [];
  #first: { audio: Audio; name: string } | undefined;
  #hasOtherLengths = false;

  constructor(session: Session, task: Task) {
    const inputs = task.joined!;
    this.#session = session;
    this.#arguments = inputs;
    const count = `${inputs.length} input${inputs.length === 1 ? "" : "s"}`;
    const name = session.settings.join ? count : nameOfInput(task.argument);
    const nothing = (): Promise<undefined> => Promise.resolve(undefined);
    const input = new Input({ name, read: nothing, close: nothing });
    this.job = new Job(session, { task, input });
    this.#tags = new JoinedTags(this.job);
  }

  /** The audio of all, in the format that the flags ask for. */
  async open(): Promise<Audio> {
    const { job } = this, { to } = job.settings;
    for (const index of this.#arguments.keys()) {
      const { job: { argument, input: { origin } }, audio } = await this.#openInput(index, true);
      const { format, channelMask, channelOrder, isScaled } = audio,
        after = describeAfter(audio, to);
      // The cuts of a sheet need every length before any output.
      const samples = audio.totalSamples || (this.#isBySheet ? await countSamples(audio) : 0);
      this.#lengths.push({ format, channelMask, channelOrder, isScaled, samples });
      this.#tags.add(after.metadata, { from: format, to: after.format });
      if (origin.path || isUrl(argument)) await this.#close(index);
    }

    const first = this.#first!.audio, joined = describeAfter(first, to), { format } = joined;
    const converter = new Converter(first, {
      to,
      onWarning: job.onWarning,
      clipping: this.#clipping,
    });
    this.current = undefined;
    const places = this.#places(format), isCounted = this.#lengths.every(({ samples }) => samples);
    const totalSamples = isCounted ? places.at(-1)!.end : 0, shared = this.#tags.shared(format);
    const metadata = this.#tags.hasSheet && isCounted
      ? this.#tags.withSheet(shared, { format, places })
      : shared;
    const audio = madeAudio({ ...joined, totalSamples, metadata }, () => this.#read(converter));
    return { ...audio, pieces: this.#tags.pieces(places) };
  }

  /** Gives the saved output the true cue sheet, if an input's length was unknown or wrong. */
  async correctSheet(): Promise<void> {
    const { job } = this, { path } = job.task.outputs[0] ?? {};
    if (!this.#tags.hasSheet || !this.#hasOtherLengths) return;
    if (path === "-" || isDescriptorPath(path) || !(await files.stat(path)).isFile()) {
      const message = "The output has no true cue sheet, since an input did not state its length " +
        "rightly: name a file with -o";
      return job.session.display.warning({ message }, job.input.origin.name);
    }
    const format = formatAfter(this.#first!.audio, job.settings.to), places = this.#places(format);
    const edit = (blocks: MetadataBlock[]): MetadataBlock[] =>
      this.#tags.withSheet(withoutSheet(blocks), { format, places });
    await editFileMetadata(path, { edit, signal: job.session.console.signal });
  }

  /** Whether the inputs are the files of a cue sheet. */
  get #isBySheet(): boolean {
    return !this.job.settings.join;
  }

  /** Where each input lies in the whole. Inputs of one format in a row are resampled as one. */
  #places(to: AudioFormat): FilePlace[] {
    let origin = 0, before = 0, end = 0;
    return this.#lengths.map((input, index, all) => {
      if (index > 0 && !isAlike(input, all[index - 1])) [origin, before] = [end, 0];
      const start = end, { format } = input;
      end = origin + samplesAfter(before += input.samples, format, to);
      return { start, end, sampleRate: format.sampleRate };
    });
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
      let samples = 0;
      for await (const piece of pcmOf(audio, job.onWarning)) {
        samples += piece.length / sampleStride(audio);
        for (const { pcm } of converter.push(piece, audio)) yield pcm;
      }
      this.#settleLength(index, samples);
      await this.#close(index);
    }
    this.current = undefined;
    for (const { pcm } of converter.finish()) yield pcm;
    this.#clipping.warn(this.job.onWarning, this.job.settings.to?.gain ?? 0);
  }

  #settleLength(index: number, samples: number): void {
    const declared = this.#lengths[index].samples;
    if (samples !== declared && this.#isBySheet) {
      throw new CommandError(
        `It declares ${declared} samples and holds ${samples}, so the tracks would be cut wrongly`,
      );
    }
    this.#hasOtherLengths ||= samples !== declared || declared === 0;
    this.#lengths[index].samples = samples;
  }
}

async function countSamples(audio: Audio): Promise<number> {
  let bytes = 0;
  for await (const piece of pcmOf(audio, () => {})) bytes += piece.length;
  return bytes / sampleStride(audio);
}

function maskOf({ format, channelMask }: Audio): number {
  return channelMask || DEFAULT_MASKS[format.channels];
}
