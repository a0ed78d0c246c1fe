import { afterAll, expect, it } from "vitest";
import { stopAll } from "../support/processes";
import { newStack } from "./harness/project";

afterAll(stopAll);

it("the CLI and the engine carry a null from the stack file to the release's inputs", async () => {
  const pushgateway = { liveness: { probe: { timeoutSeconds: null } } };
  const stack = await newStack("dev", { settings: { helmValues: { pushgateway } } });
  const { steps } = await stack.preview();
  const release = steps.find(({ urn }: any) => urn.endsWith(":Release::monitoring-pushgateway"));
  expect(release.new.inputs.values).toMatchObject(pushgateway);
});
