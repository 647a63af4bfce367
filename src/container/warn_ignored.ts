import type { WarningHandler } from "../format/warning.ts";

/** Warns of `count` bytes at `offset` that were passed over. */
export function warnIgnored(
  onWarning: WarningHandler | undefined,
  { count, offset, why }: { count: number; offset: number; why: string },
): void {
  if (count === 0) return;
  const message = `Ignored ${count} byte${count === 1 ? "" : "s"} at byte ${offset}: ${why}`;
  onWarning?.({ code: "bytes_ignored", message });
}
