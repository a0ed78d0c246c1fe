import type * as aws from "@pulumi/aws";
import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import type * as random from "@pulumi/random";
import type * as tls from "@pulumi/tls";
import { z } from "zod";
import { valueAt } from "../../lib/values";
import { kindKey, transformOf } from "../support/transform";

type CustomResourceArgs = k8s.apiextensions.CustomResourceArgs;

export const stackTransforms = z.strictObject({
  /** A Helm release, by its name. Change its values with `helmValues`. */
  releases: z.record(z.string(), transformOf<k8s.helm.v3.ReleaseArgs>()).optional(),
  /** The `monitoring` namespace. */
  namespace: transformOf<k8s.core.v1.NamespaceArgs>(),
  /** The priority of the stores and collectors. */
  priorityClass: transformOf<k8s.scheduling.v1.PriorityClassArgs>(),
  /** The policy that guards the stores, and a hub's exception to it. */
  networkPolicy: transformOf<k8s.networking.v1.NetworkPolicyArgs>(),
  /** The dashboards, and Loki's rules. */
  configMap: transformOf<k8s.core.v1.ConfigMapArgs>(),
  /** The credentials of Grafana, of the receivers, and of a hub or a spoke. */
  secret: transformOf<k8s.core.v1.SecretArgs>(),
  /** Grafana's load balancer, and a hub's node ports. */
  service: transformOf<k8s.core.v1.ServiceArgs>(),
  /** The Roles that no chart makes. */
  role: transformOf<k8s.rbac.v1.RoleArgs>(),
  /** Their bindings. */
  roleBinding: transformOf<k8s.rbac.v1.RoleBindingArgs>(),
  /** The ClusterRoles that no chart makes. */
  clusterRole: transformOf<k8s.rbac.v1.ClusterRoleArgs>(),
  /** Their bindings. */
  clusterRoleBinding: transformOf<k8s.rbac.v1.ClusterRoleBindingArgs>(),
  /** The patches that make and grow the volume claims. */
  persistentVolumeClaimPatch: transformOf<k8s.core.v1.PersistentVolumeClaimPatchArgs>(),
  /** The patch that waits for Prometheus. */
  prometheusPatch: transformOf<CustomResourceArgs>(),
  /** The patch that waits for Alertmanager. */
  alertmanagerPatch: transformOf<CustomResourceArgs>(),
  /** The patches that wait for the StatefulSets of those two. */
  statefulSetPatch: transformOf<k8s.apps.v1.StatefulSetPatchArgs>(),
  /** The rules of the parts, the SLOs and the autoscalers. */
  prometheusRule: transformOf<CustomResourceArgs>(),
  /** The monitors that no chart makes. */
  serviceMonitor: transformOf<CustomResourceArgs>(),
  /** The scrape of annotated pods. */
  scrapeConfig: transformOf<CustomResourceArgs>(),
  /** Each of `probes`. */
  probe: transformOf<CustomResourceArgs>(),
  /** Each of `autoscalers`. */
  horizontalPodAutoscaler: transformOf<k8s.autoscaling.v2.HorizontalPodAutoscalerArgs>(),
  /** The settings of the agents that `instrumentation` injects. */
  instrumentation: transformOf<CustomResourceArgs>(),
  /** Grafana's certificate, for a name in `ingress.zones`. */
  certificate: transformOf<aws.acm.CertificateArgs>(),
  /** The wait for that certificate. */
  certificateValidation: transformOf<aws.acm.CertificateValidationArgs>(),
  /** The records of that name, and of the certificate's validation. */
  record: transformOf<aws.route53.RecordArgs>(),
  /** The password of Grafana's admin. */
  adminPassword: transformOf<random.RandomPasswordArgs>(),
  /** The private key of each credential of a hub or a spoke. */
  fleetKey: transformOf<tls.PrivateKeyArgs>(),
  /** The certificate of each. */
  fleetCertificate: transformOf<tls.SelfSignedCertArgs>(),
  /** The password of each of a spoke's. */
  fleetPassword: transformOf<random.RandomPasswordArgs>(),
  /** The IAM role of each part that has one. */
  iamRole: transformOf<aws.iam.RoleArgs>(),
  /** That role's inline policy. */
  iamRolePolicy: transformOf<aws.iam.RolePolicyArgs>(),
  /** The attachment of each managed policy to that role. */
  iamPolicyAttachment: transformOf<aws.iam.RolePolicyAttachmentArgs>(),
});

const OTHER_KEYS: Record<string, string> = {
  "random:index/randomPassword:RandomPassword": "adminPassword",
  "tls:index/privateKey:PrivateKey": "fleetKey",
  "tls:index/selfSignedCert:SelfSignedCert": "fleetCertificate",
  "aws:iam/role:Role": "iamRole",
  "aws:iam/rolePolicy:RolePolicy": "iamRolePolicy",
  "aws:iam/rolePolicyAttachment:RolePolicyAttachment": "iamPolicyAttachment",
};

/** The caller's transform of one resource below the stack, if there is one. */
export function transformFor(
  transforms: z.output<typeof stackTransforms>,
  { type, name, props }: pulumi.ResourceTransformationArgs,
): unknown {
  const isSpokePassword = type.startsWith("random:") && /-fleet-spoke-\d+$/.test(name);
  const key = isSpokePassword ? "fleetPassword" : (OTHER_KEYS[type] ?? kindKey(type));
  return valueAt(transforms, key === "release" ? ["releases", String(props.name)] : [key]);
}
