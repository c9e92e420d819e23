import { random } from "../../support/oracle.ts";

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)];
export const median = (values) => quantile(values, 0.5);
export const sum = (values) => values.reduce((total, each) => total + each, 0);

/** The median and quartiles of the ratios within each round, in which the machine's drift cancels. */
export function ratio(samples, baseline) {
  const ratios = samples.map((sample, round) => sample / baseline[round]);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share).toFixed(2));
  return samples === baseline ? "1" : `${middle} (${low}–${high})`;
}

/** Each contender's samples. Every round measures them all in a new order, so none always follows a heavy one. */
export async function interleave(contenders, rounds, measure) {
  const samples = contenders.map(() => []);
  const { below } = random(1);
  for (let round = 0; round < rounds; round++) {
    const waiting = [...contenders.keys()];
    while (waiting.length) {
      const [at] = waiting.splice(below(waiting.length), 1);
      samples[at].push(await measure(contenders[at]));
    }
  }
  return samples;
}

export function printTable(title, headings, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.toLocaleString("en-US")).join(" | ")} |`;
  console.log([`\n## ${title}\n`, ...[headings, headings.map(() => "---"), ...rows].map(line)].join("\n"));
}
