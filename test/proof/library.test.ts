import * as aws from "@pulumi/aws";
import * as k8s from "@pulumi/kubernetes";
import { expect, it } from "vitest";
import { against, cost, plan } from "../../proof";

function planShop(bucket: string) {
  const program = () => {
    const uploads = new aws.s3.Bucket("uploads", { bucket });
    new aws.ec2.NatGateway("egress", { subnetId: "subnet-1" });
    new aws.ebs.Volume("scratch", { availabilityZone: "us-west-2a", size: 10 });
    new k8s.core.v1.Namespace("shop", { metadata: { name: "shop" } });
    return { arn: uploads.arn };
  };
  return plan({ program, project: "shop", stack: "dev", config: { "aws:region": "us-west-2" } });
}

it("plans, judges, prices and compares a program that is not ours", async () => {
  const before = await planShop("shop-uploads");
  expect(before.outputs).toEqual({ arn: "arn:aws:s3:::shop-uploads" });
  expect(before.violations).toMatchObject([
    { policy: "volume-encrypted", urn: "urn:pulumi:dev::shop::aws:ebs/volume:Volume::scratch" },
  ]);
  expect(before.cost.lines).toContainEqual(expect.objectContaining({ id: "nat", quantity: 1, pricing: "listed" }));
  const busier = await cost(before.resources, "us-west-2", { natGbPerMonth: 1000 });
  expect(busier.monthlyUsd).toBeGreaterThan(before.cost.monthlyUsd);

  expect(await against(before, before)).toMatchObject({ resources: [], destructive: [] });
  const { destructive } = await against(before, await planShop("shop-files"));
  expect(destructive).toMatchObject([{ kind: "bucket", message: expect.stringContaining("shop-files") }]);
});
