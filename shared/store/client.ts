import type { Readable } from "node:stream";
import { DynamoDBClient, type DynamoDBClientConfig } from "@aws-sdk/client-dynamodb";
import { Sha256 } from "./sha256.ts";

// The SDK's own collector pipes each reply into a second stream, which costs time and outlives the request.
const collect = (reply: Readable) =>
  new Promise<Uint8Array>((resolve, reject) => {
    const parts: Buffer[] = [];
    reply
      .on("data", (part) => parts.push(part))
      .on("error", reject)
      .on("end", () => resolve(Buffer.concat(parts)));
  });

export const newClient = (config: DynamoDBClientConfig) =>
  new DynamoDBClient({
    // Retries are the store's own: it must know when a write's outcome is in doubt.
    maxAttempts: 1,
    requestHandler: { connectionTimeout: 3_000, requestTimeout: 10_000, throwOnRequestTimeout: true },
    sha256: Sha256,
    streamCollector: collect,
    ...config,
  });
