import { z } from "zod";
import { KEY_USAGES, readCertificate } from "../../lib/certificates";
import { count, scalarText, text } from "../../lib/options/fields";
import type { Problem } from "../../lib/options/problems";
import { distinct, rule, rules } from "../../lib/options/rules";
import { parseJson } from "../../lib/tree";
import { input } from "../support/args";
import { ifResolved } from "../support/outputs";
import { SIGNALS } from "./signals";
import { diskOption } from "./sizes";

const name = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,99}$/, 'is not a plain name. Use letters, digits, "-", "_" and ".".');

const credentialNumber = count(1, 1_000_000);

const credentials = z
  .array(credentialNumber)
  .min(1, "is empty. Write [1].")
  .superRefine(distinct((number) => number))
  .default([1]);

const COPY_AGAIN = "Copy the other stack's output again, unchanged.";

/** A pinned certificate must stand for itself alone: an authority could sign any name. */
function certificateProblem(pem: string, use: keyof typeof KEY_USAGES): string | undefined {
  const certificate = readCertificate(pem);
  if (!certificate) return `is not one PEM certificate. ${COPY_AGAIN}`;
  if (certificate.isAuthority) return `is an authority's certificate, which could sign for any cluster. ${COPY_AGAIN}`;
  const holder = use === "server" ? "hub" : "spoke";
  return certificate.usages.join() === KEY_USAGES[use] ? undefined : `is not a ${holder}'s certificate. ${COPY_AGAIN}`;
}

const certificateOf = (use: keyof typeof KEY_USAGES): z.ZodString =>
  z.string().superRefine(rule((pem) => certificateProblem(pem, use)));

/** Another stack's output: as a map, or as the JSON text that `pulumi config set` stores. */
export function stackOutput<Schema extends z.ZodObject>(
  schema: Schema,
  output: "hub" | "spoke",
): z.ZodType<z.output<Schema>, z.input<Schema> | string> {
  const problem = `is not the output of a ${output}. Copy what this prints: pulumi stack output ${output} --stack NAME`;
  const fromText = z.string().transform((written, context): unknown => {
    const parsed = parseJson(written);
    if (typeof parsed === "object" && parsed !== null) return parsed;
    context.addIssue({ code: "custom", message: problem });
    return z.NEVER;
  });
  return z.union([fromText.pipe(schema as z.ZodType), schema], problem) as never;
}

const spokeOutput = z.strictObject({
  /** The public half of each of the spoke's credentials. */
  credentials: z
    .array(
      z.strictObject({
        /** Its number in the spoke's spoke.credentials. */
        number: input(credentialNumber),
        /** Its certificate. */
        certificate: input(certificateOf("client")),
        /** The hash of its random password. */
        passwordHash: input(z.string().regex(/^\{SHA\}[\w+/]{27}=$/, `is not a password's hash. ${COPY_AGAIN}`)),
      }),
    )
    .min(1, `is empty. ${COPY_AGAIN}`),
});

/** Thanos takes the name from the certificate, and the gateway from the entry. They must agree. */
function* nameProblems(spokes: Record<string, z.output<typeof spokeOutput>>): Generator<Problem> {
  for (const [listed, entry] of Object.entries(spokes)) {
    const certificates = entry.credentials.flatMap(
      ({ certificate }) => readCertificate(ifResolved(certificate) ?? "") ?? [],
    );
    const other = certificates.find(({ commonName }) => commonName !== listed);
    if (other)
      yield [
        [listed],
        `holds the certificate of "${other.commonName ?? ""}". List it under that name, or set spoke.name to ${listed} on the spoke.`,
      ];
  }
}

export const hubOptions = z.strictObject({
  /** The cluster label of the hub's own telemetry. Default: the environment. */
  name: input(scalarText(name)).optional(),
  /**
   * The clusters that may send, each under its spoke.name, with its stack's output `spoke`. Removing one shuts it
   * out. Default: none.
   */
  spokes: z.record(name, stackOutput(spokeOutput, "spoke")).superRefine(rules(nameProblems)).default({}),
  /**
   * By spoke, the only ones of logs.tenants that it may write to. Its other lines go to the default tenant. Default:
   * a namespace has the same tenant in every cluster.
   * @example { sandbox: [] }
   */
  tenants: z.record(name, z.array(text)).default({}),
  /** The numbers of the hub's certificates. The first is in use, and spokes are told of all. Default: [1]. */
  credentials,
  /** The disk of each pod that takes the spokes' metrics. It can grow, but never shrink. Default: 10, 20 or 50, by size. */
  diskGiB: diskOption(1),
});

export type HubOptions = z.output<typeof hubOptions>;

const host = z.string().regex(/^[A-Za-z0-9][\w.-]*$/, "is not a host name. Write it with no scheme, port or path.");

const hubOutput = z.strictObject({
  /** The hub's name. */
  name: input(scalarText(name)),
  /** The signals that the hub keeps. */
  signals: input(z.array(z.enum(SIGNALS))),
  /** The certificates that the hub may present. */
  certificates: z.array(input(certificateOf("server"))).min(1, `is empty. ${COPY_AGAIN}`),
  /** The hub's PrivateLink service, if it has one. */
  service: input(
    z
      .string()
      .regex(/\.vpce\.[a-z0-9-]+\.vpce-svc-[0-9a-f]+$/, `is not the name of a PrivateLink service. ${COPY_AGAIN}`),
  ).optional(),
  /** The regions from which that service can be reached. */
  regions: input(z.array(z.string())).optional(),
  /** The hub's load balancer, if it admits joined networks. */
  host: input(host).optional(),
  /** The address of the hub's Grafana, if it has one. The links in the spoke's alerts lead there. */
  grafanaUrl: input(
    z.string().regex(/^https?:\/\/[^\s@#;$'"`\\{}]+$/, `is not the address of a Grafana. ${COPY_AGAIN}`),
  ).optional(),
});

export const spokeOptions = z.strictObject({
  /** The cluster label that the hub gives this stack's telemetry. No two clusters may share one. Default: the environment. */
  name: input(scalarText(name)).optional(),
  /** The hub stack's output `hub`. */
  hub: stackOutput(hubOutput, "hub"),
  /**
   * The name by which pods reach the hub. Default: in a stack file, a PrivateLink endpoint that the stack creates, if
   * the hub has a service and the stack has subnets. Otherwise the hub's load balancer.
   */
  host: input(host).optional(),
  /** The numbers of the spoke's credentials. The first is in use, and the hub is told of all. Default: [1]. */
  credentials,
});

export type SpokeOptions = z.output<typeof spokeOptions>;
