import * as pulumi from "@pulumi/pulumi";
import {
  type RegisterResourceOutputsRequest,
  type RegisterResourceRequest,
  RegisterResourceResponse,
} from "@pulumi/pulumi/proto/resource_pb";
import { MockMonitor } from "@pulumi/pulumi/runtime/mocks";
import { type JavaScriptValue, Struct } from "google-protobuf/google/protobuf/struct_pb";
import type { Values } from "../../components/support/values";
import type { Placeholders } from "./placeholders";
import type { PlannedResource } from "./types";
import { fromWire, resourceReference } from "./wire";

export const STACK_TYPE = "pulumi:pulumi:Stack";

type Reply = (error: Error | null, response?: unknown) => void;

/** The engine's URN. The stock mock monitor keeps only the last parent type. */
function urnOf(parent: string, type: string, name: string): string {
  const parentType = parent.split("::")[2];
  const qualified = parentType && parentType !== STACK_TYPE ? `${parentType}$${type}` : type;
  return `urn:pulumi:${pulumi.getStack()}::${pulumi.getProject()}::${qualified}::${name}`;
}

/** Stands where Pulumi's engine would: notes each resource that the program registers, and answers with placeholders. */
export class Recorder extends MockMonitor {
  readonly planned: PlannedResource[] = [];
  outputs: Values = {};
  /** For each resource inside a plugin's component, that component, which is what the plan lists. */
  private readonly owners = new Map<string, string>();

  constructor(private readonly placeholders: Placeholders) {
    super({
      call: ({ token, inputs }) => placeholders.invoke(token, inputs as Values),
      newResource: ({ type, name, id, inputs }) => ({ id, state: placeholders.outputs(type, name, inputs as Values) }),
    });
  }

  override async registerResource(request: RegisterResourceRequest, reply: Reply): Promise<void> {
    const [type, name] = [request.getType(), request.getName()];
    const urn = urnOf(request.getParent(), type, name);
    if (this.resources.has(urn))
      return reply(new Error(`Duplicate resource URN ${urn}. Give one of the two another name.`));
    const inputs: Values = request.getObject()?.toJavaScript() ?? {};
    const plainInputs = fromWire(inputs) as Values;
    this.planned.push({
      urn,
      type,
      name,
      parent: request.getParent() || null,
      provider: request.getProvider().replace(/::[^:]*$/, "") || null,
      dependencies: [...new Set(request.getDependenciesList().map((other) => this.owners.get(other) ?? other))].sort(),
      inputs: plainInputs,
      protect: request.getProtect() ?? false,
      retainOnDelete: request.getRetainondelete() ?? false,
    });

    const id = request.getCustom() ? this.placeholders.id(type, name) : "";
    const assigned =
      type === "eks:index:Cluster"
        ? this.controlPlane(urn, name, plainInputs)
        : this.placeholders.outputs(type, name, plainInputs);
    const state = { ...inputs, ...assigned };
    this.resources.set(urn, { urn, id, state });
    // Nothing reads a release's values back, and encoding them again would be most of the work.
    const object = Struct.fromJavaScript({ ...state, ...("values" in state && { values: {} }) } as Record<
      string,
      JavaScriptValue
    >);
    reply(null, new RegisterResourceResponse().setUrn(urn).setId(id).setObject(object));
  }

  override registerResourceOutputs(request: RegisterResourceOutputsRequest, reply: Reply): void {
    if (request.getUrn().split("::")[2] === STACK_TYPE)
      this.outputs = fromWire(request.getOutputs()?.toJavaScript() ?? {}) as Values;
    reply(null, {});
  }

  /** `eks.Cluster` is built inside its plugin, so its children are not seen. This is the part of it that programs read. */
  private controlPlane(parent: string, name: string, inputs: Values): Values {
    const type = "aws:eks/cluster:Cluster";
    const urn = urnOf(parent, type, `${name}-eksCluster`);
    const id = this.placeholders.id(type, name);
    this.resources.set(urn, {
      urn,
      id,
      state: { version: inputs.version, ...this.placeholders.outputs(type, name, inputs) },
    });
    this.owners.set(urn, parent);
    const oidcIssuer = this.placeholders.oidcIssuer(name);
    return { eksCluster: resourceReference(urn, id), oidcIssuer, oidcProviderUrl: `https://${oidcIssuer}` };
  }
}
