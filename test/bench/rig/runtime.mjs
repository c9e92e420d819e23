// Stands in for Lambda's runtime: loads a bundle, answers one event, then takes orders on its input.
// Plain JavaScript, since stripping types would add to every start.
import { readFileSync, writeSync } from "node:fs";

const [bundle, firstEvent] = process.argv.slice(2);
const { handler } = await import(bundle);
const context = { awsRequestId: "bench", getRemainingTimeInMillis: () => 25_000 };
const invoke = (event) => handler(JSON.parse(event), context);
const report = (value) => writeSync(3, `${JSON.stringify(value)}\n`);

report(await invoke(firstEvent));

// On Linux, maxRSS starts from the parent's.
const peakKb = () =>
  process.platform === "linux"
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1])
    : process.resourceUsage().maxRSS;

function youngMb() {
  const spaces = process.getBuiltinModule("node:v8").getHeapSpaceStatistics();
  return spaces.find(({ space_name }) => space_name === "new_space").physical_space_size / 2 ** 20;
}

async function repeat({ event, times, ms = Infinity }) {
  const [deadline, before] = [performance.now() + ms, process.cpuUsage()];
  let done = 0;
  for (; done < times && performance.now() < deadline; done++) {
    const reply = JSON.stringify(await invoke(event));
    if (!reply.includes('"statusCode":200')) throw new Error(reply);
  }
  const { user, system } = process.cpuUsage(before);
  return { microseconds: (user + system) / done, peakMb: peakKb() / 1024, youngMb: youngMb() };
}

for await (const line of process.stdin) {
  const order = JSON.parse(line);
  report(await (order.times ? repeat(order) : invoke(order.event)));
}
