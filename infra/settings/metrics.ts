import { z } from "zod";
import { workspaceName } from "../../components/aws/managed-prometheus";
import {
  DEFAULT_REPLICA_LABEL,
  DESTINATION_CHECKS,
  REMOTE_WRITE_FIELDS,
} from "../../components/observability/metrics/options";
import { stackMetrics } from "../../components/observability/options";
import { rule } from "../../lib/options/rules";

const remoteWriteFields = z.strictObject({
  /** Any remote write endpoint. Default: none. */
  url: z.string().optional(),
  /** In place of url: the id or ARN of an Amazon Managed Prometheus workspace. Default: none. */
  workspace: workspaceName.optional(),
  ...REMOTE_WRITE_FIELDS,
});

function workspaceConflict(settings: z.output<typeof remoteWriteFields>): string | undefined {
  const { url, workspace, basicAuth, bearerToken, tenant, replicaLabel } = settings;
  if (workspace === undefined)
    return url === undefined ? "names no destination. Set url, or workspace for Amazon Managed Prometheus." : undefined;
  // A url with credentials is reported alone, and is not quoted.
  if (url !== undefined) return url.includes("@") ? undefined : "has both url and workspace. Keep one.";
  return basicAuth || bearerToken || tenant || replicaLabel !== DEFAULT_REPLICA_LABEL
    ? "has a workspace, which takes no basicAuth, bearerToken, tenant or replicaLabel. Remove them."
    : undefined;
}

/** The component's options, where remote write may name a workspace whose role the program makes. */
export const metrics = stackMetrics.extend({
  /** Also sends every sample to a long-term store. Default: none. */
  remoteWrite: remoteWriteFields
    .superRefine(rule(workspaceConflict))
    .check(...DESTINATION_CHECKS)
    .optional(),
});
