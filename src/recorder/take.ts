import type { SeekableSink } from "../streams/seekable_sink.ts";

/** The bytes of a take, wherever they are kept. They may end anywhere. */
export interface Take {
  id: string;
  read(): Promise<Blob>;
  /** Does nothing if the take is gone already. */
  remove(): Promise<void>;
}

/** A take that is being recorded. Its sink keeps what it has even if it is aborted. */
export interface NewTake extends Take {
  sink: SeekableSink;
}

/** An id is the time of the take's start, and a random part in case two share that. */
export function newTakeId(): string {
  return `${Date.now()}-${crypto.getRandomValues(new Uint32Array(1))[0]}.flac`;
}

export function isTakeId(name: string): boolean {
  return /^\d{1,15}-\d+\.flac$/.test(name);
}

export function startOf({ id }: Take): Date {
  return new Date(parseInt(id));
}
