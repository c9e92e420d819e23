import { createHash, createHmac } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Sha256 } from "../../../shared/store/sha256.ts";

const bytes = (minLength) => fc.uint8Array({ minLength, maxLength: 150, size: "max" });
const source = (minLength) =>
  fc.oneof(
    fc.string({ unit: "grapheme", minLength, maxLength: 40 }).map((text) => ({ given: text, meant: text })),
    bytes(minLength).chain((meant) =>
      fc.constantFrom(
        { given: meant, meant },
        { given: meant.slice().buffer, meant },
        { given: new DataView(Uint8Array.of(7, ...meant, 7).buffer, 1, meant.length), meant },
      ),
    ),
  );
const hexOf = async (hash) => Buffer.from(await hash.digest()).toString("hex");

test("digests agree with Node's, with and without a secret, for every kind of input", async () => {
  const property = fc.asyncProperty(fc.option(source(1)), fc.array(source(0), { maxLength: 3 }), async (key, parts) => {
    const own = new Sha256(key?.given);
    const node = key ? createHmac("sha256", key.meant) : createHash("sha256");
    own.update("forgotten");
    own.reset();
    for (const { given, meant } of parts) {
      own.update(given);
      node.update(meant);
    }
    expect(await hexOf(own)).toBe(node.digest("hex"));
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([63, 64, 65])("a secret of %i bytes, next to the block size, gives Node's HMAC", async (length) => {
  const secret = "k".repeat(length);
  const own = new Sha256(secret);
  own.update("text");
  expect(await hexOf(own)).toBe(createHmac("sha256", secret).update("text").digest("hex"));
});
