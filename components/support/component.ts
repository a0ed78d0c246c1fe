import * as pulumi from "@pulumi/pulumi";

/** The base of every component here. */
export abstract class Component extends pulumi.ComponentResource {
  readonly #dependsOn: pulumi.ResourceOptions["dependsOn"];

  protected constructor(
    type: `${"aws" | "observability" | "workloads"}:${string}`,
    name: string,
    opts?: pulumi.ComponentResourceOptions,
  ) {
    super(`eks-observability:${type}`, name, {}, opts);
    this.#dependsOn = opts?.dependsOn;
  }

  /**
   * Options for a child. It takes over the component's `dependsOn`, which Pulumi records on the component alone,
   * so that each resource in a plan or a state file states everything it waits for.
   */
  protected child(more?: pulumi.CustomResourceOptions): pulumi.CustomResourceOptions {
    return pulumi.mergeOptions({ parent: this, dependsOn: this.#dependsOn }, more);
  }
}

/** The same value, made to carry a dependency on resources that must exist before anyone uses it. */
export function after<T extends string>(value: pulumi.Input<T>, resources: pulumi.CustomResource[]): pulumi.Output<T> {
  return pulumi.all([pulumi.output(value), pulumi.all(resources.map(({ urn }) => urn))]).apply(([ready]) => ready as T);
}
