import * as library from "@flacstream/flacstream";
import { probe } from "./probe.js";

export default { fetch: async () => Response.json(await probe(library)) };
