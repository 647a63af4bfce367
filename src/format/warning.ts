/** What a {@linkcode FlacWarning} is about. Codes are stable; messages may improve. */
export type FlacWarningCode =
  /** The output is valid FLAC, but outside the streamable subset. */
  | "not_subset"
  /** A header was wrong in a way that has only one sensible reading, which was taken. */
  | "header_repaired"
  /** The audio was not as long as its header declared. */
  | "length_mismatch"
  /** Bytes that are no whole sample, frame or chunk were passed over. */
  | "bytes_ignored"
  /** Some metadata could not be read, carried over or applied. */
  | "metadata_dropped"
  /** Input that was taken for raw PCM starts with a file's header, which became audio. */
  | "header_as_audio"
  /** The input's channels are in another order than FLAC's, which was kept and noted in a tag. */
  | "channel_order"
  /** The channels of a mix cancel each other, so that little is left of them. */
  | "channels_cancel"
  /** Samples were clipped to fit their depth. */
  | "clipped"
  /** Audio is silent or too short to have a loudness, so it got no ReplayGain tags. */
  | "no_loudness"
  /** A recorder's track ended, or the browser held up its audio. */
  | "input_lost"
  /** A recorder cannot use the browser's storage, so its take is in memory only. */
  | "no_storage"
  /** Damage was passed over: in recovery mode, or by a call that reads only metadata. */
  | "damage";

/** Something that the caller may want to know, though the work went on. */
export interface FlacWarning {
  /** The kind of warning. */
  code: FlacWarningCode;
  /** What happened, and what was done about it. */
  message: string;
  /** The option that the message recommends, so that a front end can name its own flag instead. */
  option?: string;
  /** With `"clipped"`: a `to.gain`, in dB, with which nothing would have been clipped. */
  gain?: number;
}

/** Receives warnings. If it throws, the work fails with that error. */
export type WarningHandler = (warning: FlacWarning) => void;

/** Warns of `count` bytes at `offset` that were passed over. */
export function warnIgnored(
  onWarning: WarningHandler | undefined,
  { count, offset, why }: { count: number; offset: number; why: string },
): void {
  if (count === 0) return;
  const message = `Ignored ${count} byte${count === 1 ? "" : "s"} at byte ${offset}: ${why}`;
  onWarning?.({ code: "bytes_ignored", message });
}
