import * as library from "@flacstream/flacstream";
import { probe } from "./probe.js";

console.log(JSON.stringify(await probe(library)));
