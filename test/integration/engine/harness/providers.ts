import { setTimeout as pause } from "node:timers/promises";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { ResourceProviderService } from "@pulumi/pulumi/proto/provider_grpc_pb";
import * as provider from "@pulumi/pulumi/proto/provider_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import { Struct } from "google-protobuf/google/protobuf/struct_pb";
import { Placeholders } from "../../../../cli/plan/placeholders";
import { dependencies } from "../../../../package.json";
import { constructCluster } from "./eks-cluster";
import { type Handlers, serve } from "./grpc";

const PACKAGES = ["aws", "eks", "kubernetes", "random"] as const;

export interface Operation {
  kind: "create" | "update" | "delete";
  urn: string;
  type: string;
  name: string;
  /** Ticks of a counter, not times. */
  started: number;
  finished: number;
}

/**
 * Doubles of the providers, on loopback. They assign the values that `plan` does, and none in a preview.
 * They validate nothing, never ask to replace a resource, and mark nothing as secret.
 */
export class Providers {
  /** What has been done, in order. Previews do nothing. */
  readonly log: Operation[] = [];
  /** The inputs of each resource that exists, by URN. */
  readonly existing = new Map<string, any>();
  /** Creating a resource fails while this holds for it. */
  failing: (resource: { type: string; name: string }) => boolean = () => false;
  private readonly placeholders: Placeholders;
  private clock = 0;

  constructor(region: string) {
    this.placeholders = new Placeholders(region);
  }

  /** `attach` is the value for PULUMI_DEBUG_PROVIDERS. */
  async listen() {
    const servers = await Promise.all(PACKAGES.map((name) => serve(ResourceProviderService, this.handlers(name))));
    return {
      attach: servers.map(({ port }, index) => `${PACKAGES[index]}:${port}`).join(","),
      close: () => servers.forEach((server) => server.close()),
    };
  }

  private handlers(name: (typeof PACKAGES)[number]): Handlers {
    return {
      attach: () => new Empty(),
      cancel: () => new Empty(),
      getPluginInfo: () => new PluginInfo().setVersion(dependencies[`@pulumi/${name}`]),
      // The engine constructs components only in a provider that accepts secrets.
      configure: () => new provider.ConfigureResponse().setSupportspreview(true).setAcceptsecrets(name === "eks"),
      check: (request) => new provider.CheckResponse().setInputs(request.getNews()),
      // An empty answer makes the engine compare the inputs itself.
      diff: () => new provider.DiffResponse(),
      invoke: (request) => {
        const result = this.placeholders.invoke(request.getTok(), request.getArgs().toJavaScript());
        return new provider.InvokeResponse().setReturn(Struct.fromJavaScript(result as any));
      },
      create: (request) => this.create(request),
      update: (request) => this.update(request),
      delete: (request) => this.delete(request),
      ...(name === "eks" && { construct: constructCluster }),
      ...(name === "kubernetes" && { diffConfig: diffKubernetesConfig }),
    };
  }

  private async create(request: any) {
    if (request.getPreview()) return new provider.CreateResponse().setProperties(request.getProperties());
    const [type, name] = [request.getType(), request.getName()];
    if (this.failing({ type, name })) throw new Error(`The double was told to fail ${name}.`);
    if (this.existing.has(request.getUrn())) throw new Error(`${request.getUrn()} already exists.`);
    const inputs = request.getProperties().toJavaScript();
    await this.perform("create", request, inputs);
    return new provider.CreateResponse()
      .setId(this.placeholders.id(type, name))
      .setProperties(this.outputs(request, inputs));
  }

  private async update(request: any) {
    const inputs = request.getNews().toJavaScript();
    if (!request.getPreview()) await this.perform("update", request, inputs);
    return new provider.UpdateResponse().setProperties(this.outputs(request, inputs));
  }

  /** Refuses what AWS would: our buckets are never empty, and a cluster has a protection of its own. */
  private async delete(request: any) {
    const inputs = this.existing.get(request.getUrn());
    if (request.getType() === "aws:s3/bucket:Bucket" && !inputs.forceDestroy) throw new Error("BucketNotEmpty");
    if (inputs.deletionProtection) throw new Error("The cluster has deletion protection.");
    await this.perform("delete", request);
    return new Empty();
  }

  private async perform(kind: Operation["kind"], request: any, inputs?: unknown) {
    const [urn, type, name] = [request.getUrn(), request.getType(), request.getName()];
    const started = this.clock++;
    // Work takes a moment, so that operations which the engine does not order overlap in the log.
    await pause(20);
    if (inputs) this.existing.set(urn, inputs);
    else this.existing.delete(urn);
    this.log.push({ kind, urn, type, name, started, finished: this.clock++ });
  }

  private outputs(request: any, inputs: any) {
    const type = request.getType();
    // `plan` knows the control plane by the name of its component.
    const name = request.getName().replace(/-eksCluster$/, "");
    const identity = type === "aws:eks/cluster:Cluster" && {
      identities: [{ oidcs: [{ issuer: `https://${this.placeholders.oidcIssuer(name)}` }] }],
    };
    return Struct.fromJavaScript({ ...inputs, ...this.placeholders.outputs(type, name, inputs), ...identity });
  }
}

/** As documented for `clusterIdentifier`. Without one the real provider guesses, and this takes the worse guess. */
function diffKubernetesConfig(request: any) {
  const [olds, news] = [request.getOlds().toJavaScript(), request.getNews().toJavaScript()];
  const identity = "clusterIdentifier" in news ? "clusterIdentifier" : "kubeconfig";
  const response = new provider.DiffResponse();
  if (olds[identity] === news[identity]) return response;
  return response.setChanges(provider.DiffResponse.DiffChanges.DIFF_SOME).setReplacesList([identity]);
}
