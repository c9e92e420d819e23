import { expect, test } from "vitest";
import { handler } from "../../../functions/companies/index.ts";

const EVENT = {
  routeKey: "GET /companies",
  rawPath: "/companies",
  requestContext: { requestId: "1", domainName: "localhost", http: { method: "GET" } },
};

test("a handler that is run without its environment names the missing variable", async () => {
  await expect(handler({ ...EVENT }, {})).rejects.toThrow(/^DYNAFACADE_TABLE_PREFIX is not set/);
});

test.each([
  ["a REST API event", { path: "/companies", httpMethod: "GET", requestContext: { requestId: "1" } }],
  ["an event without a request context", { rawPath: "/companies" }],
  ["text", "hello"],
  ["null", null],
])("a handler that is given %s names the event that it takes", async (_, event) => {
  await expect(handler(event, {})).rejects.toThrow(/payload format 2\.0/);
});
