/** Writes `value` as C prints a float: in single precision, and with a tie rounded to even. */
export function formatFloat(value: number, decimals: number): string {
  const single = Math.fround(value);
  // Exact, since a float has 24 significant bits and 10^8 has 19. `toFixed` would round a tie up.
  const scaled = single * 10 ** decimals;
  const isTie = Math.abs(scaled % 1) === 0.5;
  return (isTie ? 2 * Math.round(scaled / 2) / 10 ** decimals : single).toFixed(decimals);
}
