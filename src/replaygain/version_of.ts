import type { ReplayGainOptions, Version } from "./version.ts";
import { VERSION_1 } from "./version_1.ts";
import { VERSION_2 } from "./version_2.ts";

export function versionOf({ version }: ReplayGainOptions): Version {
  return version === 2 ? VERSION_2 : VERSION_1;
}
