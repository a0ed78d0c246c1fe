import { expect, test } from "vitest";
import { policyConfig } from "../../policy/config";
import { evaluateResources } from "../../policy/evaluate";
import { withPackConfig } from "../../policy/pack-config";

const urn = "urn:pulumi:prod::p::aws:ebs/volume:Volume::scratch";
const volume = { urn, type: "aws:ebs/volume:Volume", name: "scratch", inputs: {} };
const RULE = "volume-encrypted";
const exemptions = [{ policy: RULE, name: "scratch", reason: "It holds a cache." }];
const exception = (target: string, policy = RULE) => ({
  version: 2,
  exceptions: { "EXC-1": { reason: "A cache.", match: [{ policies: [policy], targets: [target] }] } },
});

function under(file: unknown) {
  const warnings: string[] = [];
  const text = typeof file === "string" ? file : JSON.stringify(file);
  const config = withPackConfig(policyConfig("prod"), text, "f.json", (warning) => warnings.push(warning));
  return { levels: evaluateResources([volume], config).map(({ level }) => level), warnings };
}

test.each<[unknown, string[]]>([
  [" \n", ["mandatory"]],
  [{ [RULE]: {}, all: {}, environments: [] }, ["mandatory"]],
  [{ [RULE]: "advisory" }, ["advisory"]],
  [{ [RULE]: { enforcementLevel: "disabled" } }, []],
  [{ all: "disabled" }, []],
  [{ [RULE]: "remediate", all: "advisory" }, ["mandatory"]],
  [{ configuration: { exemptions } }, []],
  [{ version: 2, policies: { all: { enforcementLevel: "advisory" } } }, ["advisory"]],
  [exception(urn), ["advisory"]],
  [exception(`${urn}2`), ["mandatory"]],
])("under %j an unencrypted volume is %j", (file, levels) => {
  expect(under(file)).toEqual({ levels, warnings: [] });
});

test.each<[unknown, RegExp]>([
  [{ "volume-encrypt": "disabled" }, /Did you mean "volume-encrypted"/],
  [{ [RULE]: { exemptions } }, /go under "configuration"/],
  [{ all: "disabled", [RULE]: "mandatory", configuration: { exemptions } }, /settings are not read/],
  [exception(urn, "volumes"), /EXC-1, "volumes" is not a policy/],
])("%j changes nothing, as under Pulumi, and is warned of", (file, warning) => {
  expect(under(file)).toEqual({ levels: ["mandatory"], warnings: [expect.stringMatching(warning)] });
});

test.each<[unknown, RegExp]>([
  ["all: advisory", /f\.json is not JSON/],
  ["\uFEFF{}", /byte-order mark/],
  [[], /f\.json: must hold a JSON object/],
  [{ all: "warn" }, /all.* is not an enforcement level/],
  [{ [RULE]: false }, /must be a level/],
  [{ retention: { logs: { floor: "7d" } } }, /"retention" is not a policy/],
  [{ all: { exemptions } }, /"all" takes only enforcementLevel/],
  [{ configuration: { retention: { logs: { floor: "soon" } } } }, /retention\.logs\.floor is not a duration/],
  [{ environments: ["org/limits"] }, /ESC/],
  [{ version: 3 }, /version is not known/],
  [exception("scratch"), /is not a URN/],
  [exception(urn, "all"), /not "all"/],
])("%j is refused", (file, message) => {
  expect(() => under(file)).toThrow(message);
});
