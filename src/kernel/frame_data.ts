/** Whole frames as plain data, and back again. */
import { BitVec } from "../bits/bit_vec.ts";
import { arrayOf, integerIn, isBoolean, isObject, oneOf } from "../format/arguments.ts";
import {
  AUDIO_FORMAT_CHECKS,
  MAX_BLOCK_SIZE,
  MAX_TOTAL_SAMPLES,
  sameFormat,
} from "../format/audio_format.ts";
import {
  checkAsData,
  checkLength,
  checkPlans,
  invalidPlan,
  signedOf,
  subframeDepth,
} from "../format/check_plan.ts";
import { type FrameHeader, readFrameHeader } from "../format/frame_header.ts";
import { STEREO_MODES, type Subframe, type SubframePlan } from "../format/subframe.ts";
import { packCoding } from "./coding_struct.ts";
import { FrameDecoder, parseFrame } from "./frame_decoder.ts";
import { refuseMisfit, writePlans } from "./given_plans.ts";
import { startJob } from "./load.ts";
import { readPlan, residualAt, subframeBits, writePlan } from "./subframe_struct.ts";
import { wrapFrame } from "./wrap_frame.ts";

function warmUpLength(plan: SubframePlan): number {
  if (plan.type === "fixed") return plan.order;
  return plan.type === "lpc" ? plan.coefficients.length : Number(plan.type === "constant");
}

/** Describes a frame that is known to decode. `paddingBits` is the value of the bits before its CRC. */
export function readSubframes(
  bytes: Uint8Array,
  header: FrameHeader,
  options: { residual: boolean },
): { subframes: Subframe[]; paddingBits: number } {
  const { kernel, frame, position } = parseFrame(bytes, header);
  const subframes = Array.from({ length: header.channels }, (_, channel): Subframe => {
    const address = kernel.call.frameSubframe(frame, channel);
    const plan = readPlan(kernel, address), bitLength = subframeBits(kernel, address);
    const stored = new Float64Array(kernel.bytes.buffer, kernel.call.frameStored(frame, channel));
    const samples = (length: number): number[] => Array.from(stored.subarray(0, length));
    const subframe = { ...plan, bitLength, warmUp: samples(warmUpLength(plan)) };
    if (!options.residual || plan.type === "constant") return subframe;
    if (plan.type === "verbatim") return { ...subframe, residual: samples(header.blockSize) };
    const folded = residualAt(kernel, address).subarray(warmUpLength(plan), header.blockSize);
    return { ...subframe, residual: Array.from(folded, (value) => value >>> 1 ^ -(value & 1)) };
  });
  return { subframes, paddingBits: bytes[position >> 3] & (1 << (-position & 7)) - 1 };
}

function checkHeader(header: FrameHeader): void {
  isObject(header, "header");
  const checks = {
    ...AUDIO_FORMAT_CHECKS,
    sampleRate: integerIn(0),
    variableBlockSize: isBoolean,
    codedNumber: integerIn(0, MAX_TOTAL_SAMPLES),
    blockSize: integerIn(1, MAX_BLOCK_SIZE),
    stereoMode: oneOf(...STEREO_MODES),
    blockSizeCode: integerIn(1, 15),
    sampleRateCode: integerIn(0, 14),
    bitDepthCode: integerIn(0, 7),
    byteLength: integerIn(0, 16),
  };
  for (const [name, check] of Object.entries(checks)) {
    check(header[name as keyof FrameHeader], name);
  }
}

function checkValues(subframe: Subframe, header: FrameHeader, index: number): void {
  const name = `subframes[${index}]`, length = warmUpLength(subframe);
  const isSample = signedOf(subframeDepth(header, index) - subframe.wastedBits);
  checkLength(subframe.warmUp, { name: `${name}.warmUp`, length });
  arrayOf(isSample)(subframe.warmUp, `${name}.warmUp`);
  if (subframe.type === "constant") return;
  if (subframe.residual === undefined) {
    throw new TypeError(`${name} has no residual: inspect with residuals`);
  }
  checkLength(subframe.residual, { name: `${name}.residual`, length: header.blockSize - length });
  arrayOf(subframe.type === "verbatim" ? isSample : signedOf(32))(
    subframe.residual,
    `${name}.residual`,
  );
}

/** What is left of the header's length for its coded number, which may be longer than it need be. */
function codedNumberBytes({ byteLength, blockSizeCode, sampleRateCode }: FrameHeader): number {
  const sizeBytes = blockSizeCode === 6 ? 1 : blockSizeCode === 7 ? 2 : 0;
  const rateBytes = sampleRateCode === 12 ? 1 : sampleRateCode > 12 ? 2 : 0;
  return Math.min(7, byteLength - 5 - sizeBytes - rateBytes);
}

/** Writes what {@linkcode readSubframes} read, or a changed version of it that is still a valid frame. */
export function writeFrameData(
  header: FrameHeader,
  subframes: readonly Subframe[],
  paddingBits: number,
): Uint8Array<ArrayBuffer> {
  const subject = "the frame";
  checkAsData(subject, () => {
    checkHeader(header);
    checkPlans(subframes, header);
    subframes.forEach((subframe, index) => checkValues(subframe, header, index));
    integerIn(0, 127)(paddingBits, "paddingBits");
  });

  // To the kernel, block sizes are variable when their bounds differ.
  const { blockSize } = header, minBlockSize = blockSize + Number(header.variableBlockSize);
  const coding = packCoding({ ...header, minBlockSize, maxBlockSize: blockSize });
  const kernel = startJob();
  const work = kernel.call.createWorkspace(kernel.putInts(coding));
  const stereo = STEREO_MODES.indexOf(header.stereoMode),
    values = kernel.call.allocate(8 * blockSize);
  let bits = 0;
  for (const [index, subframe] of subframes.entries()) {
    const plan = kernel.call.planOf(work, stereo, index);
    writePlan(kernel, plan, subframe);
    const stored = subframe.type === "constant"
      ? subframe.warmUp
      : subframe.warmUp.concat(subframe.residual!);
    new Float64Array(kernel.bytes.buffer, values, blockSize).fill(0).set(stored);
    const depth = subframeDepth(header, index) - subframe.wastedBits;
    refuseMisfit(kernel.call.applyValues(work, stereo, index, values, depth), `subframe ${index}`);
    bits += subframeBits(kernel, plan);
  }
  const body = writePlans(kernel, { work, stereo, bits, subject });
  body[body.length - 1] |= paddingBits & (1 << (-bits & 7)) - 1;
  const bytes = wrapFrame(BitVec.fromBytes(body), {
    ...header,
    coding,
    codedNumberBytes: codedNumberBytes(header),
  });

  const written = readFrameHeader(bytes, header);
  if (
    typeof written === "string" || !sameFormat(written, header) || written.blockSize !== blockSize
  ) {
    throw invalidPlan(
      subject,
      "the codes in its header do not stand for its format and block size",
    );
  }
  const decoded = new FrameDecoder().decode(bytes, written);
  if (typeof decoded === "object" && "fault" in decoded) throw invalidPlan(subject, decoded.fault);
  return bytes;
}
