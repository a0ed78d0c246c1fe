import { InvokeResponse } from "@pulumi/pulumi/proto/provider_pb";
import {
  type ReadResourceRequest,
  ReadResourceResponse,
  RegisterPackageResponse,
  type ResourceInvokeRequest,
  type SupportsFeatureRequest,
  SupportsFeatureResponse,
} from "@pulumi/pulumi/proto/resource_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import { type JavaScriptValue, Struct } from "google-protobuf/google/protobuf/struct_pb";
import { resolve } from "node:path";
import { DEFAULT_KUBERNETES_VERSION } from "../../components/aws/cluster";
import { mapAt, parseJson, textAt, UNKNOWN } from "../../lib/tree";
import { isMap, type Values } from "../../lib/values";
import { parseObject, splitDocuments } from "../helm/documents";
import { type ChartSource, findHelm, locateCharts } from "../helm/locate";
import { releaseFrom } from "../helm/releases";
import { helmTemplate } from "../helm/template";
import { declaredOutputs } from "../plan/declared";
import { Placeholders } from "../plan/placeholders";
import { Recorder, type Reply } from "../plan/recorder";
import { withValueFiles } from "./value-files";

interface Subject {
  project: string;
  stack: string;
  /** The program's folder. */
  home: string;
  charts?: ChartSource;
}

/** With the others, the SDK would send forms or start servers that a recording has no use for. */
const FEATURES = [
  "secrets",
  "resourceReferences",
  "deletedWith",
  "replaceWith",
  "aliasSpecs",
  "transforms",
  "invokeTransforms",
  "parameterization",
  "resourceHooks",
  "errorHooks",
];

const struct = (values: Values): Struct => Struct.fromJavaScript(values as Record<string, JavaScriptValue>);

function objectsIn(yaml: string, namespace: unknown): Values {
  const { objects, crds } = splitDocuments(yaml);
  const placed = (object: Values): Values => ({
    ...object,
    metadata: { ...(namespace ? { namespace } : {}), ...mapAt(object, ["metadata"]) },
  });
  return {
    result: JSON.parse(JSON.stringify([...crds, ...objects].map(parseObject).filter(isMap).map(placed))) as unknown,
  };
}

/** Records anyone's program. What no placeholder covers is answered in the shape that its SDK declares. */
export class ProjectRecorder extends Recorder {
  /** The functions that were answered so. */
  readonly guessed = new Set<string>();

  constructor(
    private readonly subject: Subject,
    region = "us-east-1",
  ) {
    super(new Placeholders(region), subject);
  }

  protected override assigned(type: string, name: string, inputs: Values): Values {
    const declared = Object.entries(declaredOutputs(type, this.subject.home, name));
    const named = type.startsWith("kubernetes:") &&
      isMap(inputs.metadata) && { metadata: { name, ...inputs.metadata } };
    const unset = Object.fromEntries(declared.filter(([key]) => !(key in inputs)));
    return { ...unset, ...named, ...super.assigned(type, name, inputs) };
  }

  protected override inputsOf(type: string, inputs: Values): Values {
    if (!type.startsWith("kubernetes:helm.sh/")) return inputs;
    const isPath = /^\.{1,2}\//.test(String(inputs.chart));
    const chart = isPath ? resolve(this.subject.home, String(inputs.chart)) : inputs.chart;
    return { ...withValueFiles(inputs, this.subject.home), ...(chart !== undefined && { chart }) };
  }

  /** `helm.v3.Chart` has the provider render its chart, and declares each object itself. */
  private async template(options: Values): Promise<Values> {
    const { home, charts = {} } = this.subject;
    const chart = typeof options.path === "string" ? resolve(home, options.path) : options.chart;
    const repositoryOpts = { repo: textAt(options, ["fetch_opts", "repo"]) ?? options.repo };
    const version = options.version ?? textAt(options, ["fetch_opts", "version"]);
    const release = releaseFrom("", String(options.release_name), { ...options, chart, version, repositoryOpts });
    const helm = findHelm();
    const chartPath = (await locateCharts(helm, [release], charts))(release);
    const yaml = await helmTemplate(release, { helm, chartPath, kubernetesVersion: DEFAULT_KUBERNETES_VERSION });
    return objectsIn(yaml, options.namespace);
  }

  private async answer(token: string, args: Values): Promise<Values> {
    if (token === "kubernetes:helm:template") return this.template(mapAt(parseJson(String(args.jsonOpts)), []));
    if (token === "kubernetes:yaml:decode") return objectsIn(String(args.text), args.defaultNamespace);
    const known = this.placeholders.invoke(token, args);
    if (!known) this.guessed.add(token);
    return { ...declaredOutputs(token, this.subject.home, "placeholder"), ...args, ...known };
  }

  /** The methods of Pulumi's ResourceMonitor. */
  methods(): Record<string, (request: never, reply: Reply) => unknown> {
    const accept = (_: unknown, reply: Reply): void => reply(null, new Empty());
    return {
      registerResource: this.registerResource.bind(this),
      registerResourceOutputs: (request: never, reply: Reply) =>
        this.registerResourceOutputs(request, (error) => reply(error, new Empty())),
      ...Object.fromEntries(
        ["registerStackTransform", "registerStackInvokeTransform", "registerResourceHook", "registerErrorHook"].map(
          (name) => [name, accept],
        ),
      ),
      registerPackage: (_: unknown, reply: Reply) => reply(null, new RegisterPackageResponse().setRef("package")),
      supportsFeature: (request: SupportsFeatureRequest, reply: Reply) =>
        reply(null, new SupportsFeatureResponse().setHassupport(FEATURES.includes(request.getId()))),
      invoke: async (request: ResourceInvokeRequest, reply: Reply) => {
        const [token, args] = [request.getTok(), request.getArgs()?.toJavaScript() ?? {}];
        const found =
          token === "pulumi:pulumi:getResource" ? this.resources.get(String(args.urn)) : await this.answer(token, args);
        reply(null, new InvokeResponse().setReturn(struct({ ...found })));
      },
      readResource: (request: ReadResourceRequest, reply: Reply) => {
        const [type, name, inputs] = [
          request.getType(),
          request.getName(),
          request.getProperties()?.toJavaScript() ?? {},
        ];
        const state =
          type === "pulumi:pulumi:StackReference"
            ? { outputs: UNKNOWN, secretOutputNames: [] }
            : this.assigned(type, name, inputs);
        const urn = this.urnOf(request.getParent(), type, name);
        this.resources.set(urn, { urn, id: request.getId(), state });
        reply(null, new ReadResourceResponse().setUrn(urn).setProperties(struct({ ...inputs, ...state })));
      },
    };
  }
}
