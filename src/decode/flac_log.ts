import { UNKNOWN_MD5 } from "../format/stream_info.ts";
import type { Md5Status } from "./flac_event.ts";
import type { FlacInfo } from "./flac_info.ts";
import type { Gap } from "./recovery/gaps.ts";

/** The worst last. */
const MD5_STATUSES: Md5Status[] = ["matched", "not-stated", "not-checked", "mismatched"];

/** What the reading of FLAC finds out beside its audio, for those who report on it. */
export class FlacLog {
  /** The metadata of the first link. */
  info: FlacInfo | undefined;
  /** The damage that recovery mode has passed over. */
  readonly gaps: Gap[] = [];
  /** Those of the links that have ended, and what stopping now would leave of the latest. */
  readonly #statuses = new Set<Md5Status>();
  #unfinished: Md5Status | undefined = "not-stated";

  /** The worst MD5 status among the links. */
  get md5Status(): Md5Status {
    return MD5_STATUSES.findLast((status) =>
      this.#statuses.has(status) || status === this.#unfinished
    )!;
  }

  /** Takes note of a link's start, and tells whether it is the first. */
  start(info: FlacInfo): boolean {
    const isFirst = !this.info, { md5 = UNKNOWN_MD5 } = info.streamInfo ?? {};
    this.info ??= info;
    this.#unfinished = md5 === UNKNOWN_MD5 ? "not-stated" : "not-checked";
    return isFirst;
  }

  end(md5: Md5Status): void {
    this.#statuses.add(md5);
    this.#unfinished = undefined;
  }
}
