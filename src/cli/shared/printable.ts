/** Names and quoted input are strangers' text, which must not move the cursor or add a line. */
export function printable(text: string): string {
  const escape = (control: string): string =>
    `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return text.replace(/\p{Cc}/gu, escape);
}
