import type { FlacWarning } from "../../src/format/warning.ts";

/** An `onWarning` option, and what it has heard. */
export function warningLog() {
  const warnings: FlacWarning[] = [];
  return {
    warnings,
    onWarning: (warning: FlacWarning) => void warnings.push(warning),
    codes: () => warnings.map(({ code }) => code),
  };
}
