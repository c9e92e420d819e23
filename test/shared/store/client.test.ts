import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { expect, onTestFinished, test } from "vitest";
import { clientConfig } from "../../../infra/local/database.ts";
import { listen } from "../../../infra/local/gateway.ts";
import { getItem } from "../../../shared/store/reads.ts";
import { connect, openStore } from "../../../shared/store/store.ts";

const KEY = { _pk: "r|é", _sk: "record" };
const ITEM = { name: { S: "São Paulo 😀" } };
const REPLY = Buffer.from(JSON.stringify({ Item: ITEM }));

async function storeAnsweredBy(answer) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ headers: request.headers, body: await buffer(request) });
    await answer(response.writeHead(200, { "content-length": REPLY.length }), requests.length);
  });
  const { url, close } = await listen(server, 0);
  onTestFinished(close);
  const credentials = { accessKeyId: "key", secretAccessKey: "secret", sessionToken: "session" };
  const config = { ...clientConfig({ endpoint: url }), credentials };
  return { store: openStore(connect("test.", config)), requests, config };
}

// DynamoDB Local accepts any signature, so nothing else would notice a wrong one.
test("a request carries the signature that the SDK's own hashing gives it", async () => {
  const { store, requests, config } = await storeAnsweredBy((response) => response.end(REPLY));
  await getItem(store, "cities", KEY);
  const [{ headers, body }] = requests;

  const signed = /SignedHeaders=([^,]+)/.exec(headers.authorization)[1].split(";");
  const kept = signed.filter((name) => name !== "x-amz-content-sha256").map((name) => [name, headers[name]]);
  const signingDate = new Date(headers["x-amz-date"].replace(/(....)(..)(..T..)(..)/, "$1-$2-$3:$4:"));
  const signer = await new DynamoDBClient(config).config.signer();
  const request = { method: "POST", path: "/", headers: Object.fromEntries(kept), body };
  expect((await signer.sign(request, { signingDate })).headers.authorization).toBe(headers.authorization);
});

test("a reply that arrives in parts, split inside a character, is read whole", async () => {
  const { store } = await storeAnsweredBy(async (response) => {
    const split = REPLY.indexOf("😀") + 2;
    response.write(REPLY.subarray(0, split));
    await setTimeout(20);
    response.end(REPLY.subarray(split));
  });
  expect(await getItem(store, "cities", KEY)).toEqual(ITEM);
  expect(store.usage.calls).toBe(1);
});

test("a reply that is cut short is asked for again", async () => {
  const { store } = await storeAnsweredBy(async (response, attempt) => {
    if (attempt > 1) return response.end(REPLY);
    response.write(REPLY.subarray(0, 10));
    await setTimeout(20);
    response.destroy();
  });
  expect(await getItem(store, "cities", KEY)).toEqual(ITEM);
  expect(store.usage.calls).toBe(2);
});
