import { dynafacadeList, peerLists } from "../rig/contenders.ts";
import { listEvent, startLambda } from "../rig/lambda.ts";
import { startReplay } from "../rig/replay.ts";
import { printTable } from "../rig/report.ts";

const MEMORY_SIZES = [128, 1_024];

// Lambda sizes V8's heap by the function's memory, and a larger heap is collected later.
function heapFlags(megabytes) {
  const young = Math.floor(megabytes / 10);
  return [`--max-semi-space-size=${Math.floor(young / 2)}`, `--max-old-space-size=${megabytes - young}`];
}

/** A line for each count of requests, all answered by one process for each memory size. */
async function peaks(contender, address, counts) {
  const lines = counts.map((count) => [contender.name, count]);
  for (const flags of MEMORY_SIZES.map(heapFlags)) {
    const lambda = await startLambda(contender, address, listEvent("per_page=200"), flags);
    for (const [at, count] of counts.entries()) {
      const { peakMb, youngMb } = await lambda.repeat(count - (counts[at - 1] ?? 0));
      lines[at].push(`${Math.ceil(peakMb)} (${Math.round(youngMb)})`);
    }
    await lambda.stop();
  }
  return lines;
}

export async function memory(world, { quick }) {
  const replay = await startReplay(world.endpoint);
  const address = { ...world, endpoint: replay.url };
  const counts = quick ? [10, 100, 300] : [100, 1_000, 10_000];
  const [bare, ...others] = await peerLists(world);
  const lines = [];
  for (const contender of [await dynafacadeList(world), bare]) lines.push(...(await peaks(contender, address, counts)));
  // The longest run would take these several minutes.
  for (const contender of others) lines.push(...(await peaks(contender, address, [counts[1]])));
  await replay.close();
  printTable(
    "Peak memory in MB at 200 rows, with V8's young generation in brackets",
    ["Handler", "Requests", ...MEMORY_SIZES.map((size) => `${size.toLocaleString("en-US")} MB Lambda`)],
    lines,
  );
}
