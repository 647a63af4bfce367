/** The version of the package. A test holds it to the one in deno.json. */
export const VERSION = "0.1.0";
