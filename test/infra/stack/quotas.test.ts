import { App, CfnResource, NestedStack, Stack } from "aws-cdk-lib";
import { beforeAll, expect, test } from "vitest";
import { DynafacadeStack } from "../../../infra/stack/index.ts";
import { checkProjectQuotas, checkStackQuotas, TOP_TEMPLATE_BYTES } from "../../../infra/stack/quotas.ts";
import { CRUD, resourceFiles, useScratch } from "./support/projects.ts";
import { synthesize } from "./support/templates.ts";

const RESOURCES = import.meta.env.MODE === "scale" ? 40 : 8;
const scratch = useScratch();
const times = (length, make) => Array.from({ length }, (_, at) => make(at));
let project;

beforeAll(async () => {
  // The longest names make the largest templates.
  project = await scratch.build(
    ...times(RESOURCES, (at) => resourceFiles(`r${at}`.padEnd(64, "x"), { actions: CRUD })),
  );
});

const construct = (changes) =>
  new DynafacadeStack(new App({ outdir: scratch.folder() }), "shop", { project: { ...project, ...changes } });
const repeated = (all, count) => times(count, (at) => all[at % all.length]);

test(`${RESOURCES} resources fit CloudFormation's and API Gateway's quotas`, () => {
  const { templates, resources, all } = synthesize(scratch.folder(), { project });
  expect(all("DynamoDB::Table")).toHaveLength(RESOURCES);
  expect(all("ApiGatewayV2::Integration")).toHaveLength(RESOURCES * 5);
  expect(all("ApiGatewayV2::Route")).toHaveLength(RESOURCES * 6);
  expect(resources.length).toBeLessThanOrEqual(2_500);
  for (const { Resources, Parameters = {}, Outputs = {}, bytes } of templates) {
    expect(Object.keys(Resources).length).toBeLessThanOrEqual(500);
    expect(Object.keys(Parameters).length).toBeLessThanOrEqual(200);
    expect(Object.keys(Outputs).length).toBeLessThanOrEqual(200);
    expect(bytes).toBeLessThanOrEqual(1_000_000);
    for (const id of Object.keys({ ...Resources, ...Parameters })) expect(id.length).toBeLessThanOrEqual(255);
  }
  expect(templates[0].bytes).toBeLessThan(TOP_TEMPLATE_BYTES.fixed + RESOURCES * TOP_TEMPLATE_BYTES.perResource);
});

test("too many routes name the quota, until it is raised", () => {
  const functions = repeated(project.functions, 255);
  expect(() => construct({ functions })).toThrow(/306 routes.*allows an API 300.*routeQuota/);
  expect(() => checkProjectQuotas({ ...project, functions }, 306)).not.toThrow();
});

test("too many integrations or tables say to split the project", () => {
  expect(() => construct({ functions: repeated(project.functions, 301) })).toThrow(/301 functions serve routes.*Split/);
  const resources = repeated(project.resources, 80);
  expect(() => construct({ resources })).toThrow(/80 resources.*1 MB.*Split/);
});

test("too many CloudFormation resources are refused, in one stack and in all", () => {
  const check = (stacks, each) => () => {
    const top = new Stack(new App({ outdir: scratch.folder() }), "Top");
    for (const nested of times(stacks, (at) => new NestedStack(top, `part${at}`)))
      times(each, (at) => new CfnResource(nested, `r${at}`, { type: "AWS::SNS::Topic" }));
    checkStackQuotas(top);
  };
  expect(check(1, 500)).not.toThrow();
  expect(check(1, 501)).toThrow("part0 needs 501 CloudFormation resources, and a stack holds 500.");
  expect(check(5, 500)).toThrow("needs 2505 CloudFormation resources, and one deploy can create 2500.");
});
