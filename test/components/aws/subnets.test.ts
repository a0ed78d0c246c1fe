import { BlockList } from "node:net";
import fc from "fast-check";
import { expect, test } from "vitest";
import { planSubnets } from "../../../components/aws/subnets";

const dotted = (address: number) => [24, 16, 8, 0].map((shift) => (address >>> shift) & 255).join(".");
const vpcs = fc
  .tuple(fc.integer({ min: 0, max: 2 ** 32 - 1 }), fc.integer({ min: 16, max: 22 }))
  .map(([address, prefix]) => `${dotted(address - (address % 2 ** (32 - prefix)))}/${prefix}`);

function contains(outer: string, inner: string) {
  const [[outerBase, outerPrefix], [innerBase, innerPrefix]] = [outer.split("/"), inner.split("/")];
  const list = new BlockList();
  list.addSubnet(outerBase, Number(outerPrefix));
  return Number(innerPrefix) >= Number(outerPrefix) && list.check(innerBase);
}

test("subnets lie inside the VPC, never overlap, and are sizes that AWS accepts", () => {
  fc.assert(
    fc.property(vpcs, fc.constantFrom(2, 3), (vpc, zones) => {
      const subnets = planSubnets(vpc, zones).flatMap((zone) => [zone.private, zone.public]);
      expect(subnets).toHaveLength(2 * zones);
      for (const [index, subnet] of subnets.entries()) {
        expect(contains(vpc, subnet)).toBe(true);
        expect(Number(subnet.split("/")[1])).toBeLessThanOrEqual(27);
        expect(subnets.filter((other, at) => at !== index && contains(other, subnet))).toEqual([]);
      }
    }),
    { seed: 1 },
  );
});

test("a third zone moves no subnet of the first two", () => {
  fc.assert(
    fc.property(vpcs, (vpc) => void expect(planSubnets(vpc, 3).slice(0, 2)).toEqual(planSubnets(vpc, 2))),
    { seed: 2 },
  );
});

test("the default VPC keeps its layout", () => {
  expect(planSubnets("10.0.0.0/16", 3)).toEqual([
    { private: "10.0.0.0/18", public: "10.0.192.0/20" },
    { private: "10.0.64.0/18", public: "10.0.208.0/20" },
    { private: "10.0.128.0/18", public: "10.0.224.0/20" },
  ]);
});

test.each([
  ["10.0.0.0/8", 2, /larger than AWS allows/],
  ["10.0.0.0/24", 2, /too small/],
  ["10.0.3.0/16", 2, /Write 10\.0\.0\.0\/16/],
  ["10.0.0.256/16", 2, /not an IPv4 range/],
  ["10.0.0.0/16", 4, /2 or 3 zones/],
])("%s over %i zones is refused", (cidr, zones, message) => {
  expect(() => planSubnets(cidr, zones)).toThrow(message);
});
