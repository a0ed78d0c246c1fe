import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { keysAnnotation } from "../../contracts/secret-keys";

interface StackSecret {
  name: string;
  data: Record<string, pulumi.Input<string>>;
}

/** Makes a Secret in the monitoring namespace that lists its keys for `check`, unless there is no data. */
export function makeSecret(id: string, { name, data }: StackSecret, opts: pulumi.CustomResourceOptions): void {
  if (Object.keys(data).length === 0) return;
  const metadata = { name, namespace: MONITORING_NAMESPACE, annotations: keysAnnotation(data) };
  new k8s.core.v1.Secret(id, { metadata, stringData: pulumi.secret(data) }, opts);
}
