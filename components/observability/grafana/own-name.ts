// The certificate and the DNS record of a Grafana whose hostname is in one of the stack's zones.
import * as aws from "@pulumi/aws";
import type * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import type { OwnName } from "../../contracts/grafana-address";
import type { Site } from "../../contracts/site";

const TTL_SECONDS = 300;

/** Returns the certificate's ARN, once ACM has issued it. */
export function issueCertificate(
  name: string,
  { hostname, zone }: OwnName,
  tags: Site["tags"],
  opts: pulumi.CustomResourceOptions,
): pulumi.Output<string> {
  const certificate = new aws.acm.Certificate(name, { domainName: hostname, validationMethod: "DNS", tags }, opts);
  const challenge = certificate.domainValidationOptions.apply(([first]) => first!);
  const answer = new aws.route53.Record(
    `${name}-validation`,
    {
      zoneId: zone.id,
      name: challenge.resourceRecordName,
      type: "CNAME",
      records: [challenge.resourceRecordValue],
      ttl: TTL_SECONDS,
      // An account always gets the same challenge for a name, so an earlier certificate may have left this very record.
      allowOverwrite: true,
    },
    opts,
  );
  // ACM cannot see into a private zone, or one that is not delegated, and would be waited for over an hour.
  const waiting = pulumi.mergeOptions(opts, { dependsOn: [answer], customTimeouts: { create: "20m" } });
  return new aws.acm.CertificateValidation(name, { certificateArn: certificate.arn }, waiting).certificateArn;
}

export function pointNameAt(
  name: string,
  { hostname, zone }: OwnName,
  service: k8s.core.v1.Service,
  opts: pulumi.CustomResourceOptions,
): void {
  const address = service.status.apply((status) => status.loadBalancer.ingress[0]?.hostname ?? "");
  new aws.route53.Record(
    name,
    { zoneId: zone.id, name: hostname, type: "CNAME", records: [address], ttl: TTL_SECONDS },
    opts,
  );
}
