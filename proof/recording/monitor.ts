// Pulumi's ResourceMonitor, as an object that the SDK calls in place of a gRPC client.
import type { Callback } from "@pulumi/pulumi/proto/callback_pb";
import type { InvokeResponse } from "@pulumi/pulumi/proto/provider_pb";
import type * as service from "@pulumi/pulumi/proto/resource_grpc_pb";
import type {
  ReadResourceRequest,
  RegisterResourceHookRequest,
  RegisterResourceOutputsRequest,
  RegisterResourceRequest,
  ResourceCallRequest,
  ResourceInvokeRequest,
  SupportsFeatureRequest,
} from "@pulumi/pulumi/proto/resource_pb";
import type { Recorder } from "./recorder";
import type { Sdk } from "./sdk";

type Method = (request: never) => unknown;
type Reply = (error: Error | null, response?: unknown) => void;

/** With the others, the SDK would send forms that a recording has no use for. */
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

function methodsOf(recorder: Recorder, { monitor, provider, struct }: Sdk): Record<string, Method> {
  const { transforms, gaps } = recorder;
  // From 3.256.0, a look-up has a response of its own.
  const { ResourceInvokeResponse = provider.InvokeResponse } = monitor as {
    ResourceInvokeResponse?: typeof InvokeResponse;
  };
  const noteHook = (request: RegisterResourceHookRequest): unknown => gaps.hooks.add(request.getName());
  return {
    async registerResource(request: RegisterResourceRequest) {
      const { urn, id, state } = await recorder.register(request);
      // Nothing reads a release's values back, and encoding them again would be most of the work.
      const isRelease = request.getType() === "kubernetes:helm.sh/v3:Release";
      const echoed = isRelease ? { ...state, values: {} } : state;
      return new monitor.RegisterResourceResponse().setUrn(urn).setId(id).setObject(struct(echoed));
    },
    registerResourceOutputs: (request: RegisterResourceOutputsRequest) => recorder.registerOutputs(request),
    readResource(request: ReadResourceRequest) {
      const { urn, state } = recorder.read(request);
      return new monitor.ReadResourceResponse().setUrn(urn).setProperties(struct(state));
    },
    invoke: async (request: ResourceInvokeRequest) =>
      new ResourceInvokeResponse().setReturn(struct(await recorder.lookUp(request))),
    call(request: ResourceCallRequest) {
      gaps.guessed.add(request.getTok());
      return new provider.CallResponse().setReturn(struct({ result: "placeholder-result" }));
    },
    registerStackTransform: (callback: Callback) => transforms.ofStack.push(callback),
    registerStackInvokeTransform: (callback: Callback) => transforms.ofLookups.push(callback),
    registerResourceHook: noteHook,
    registerErrorHook: noteHook,
    registerPackage: () => new monitor.RegisterPackageResponse().setRef("package"),
    supportsFeature: (request: SupportsFeatureRequest) =>
      new monitor.SupportsFeatureResponse().setHassupport(FEATURES.includes(request.getId())),
  };
}

/** A method that only a later SDK has is refused as an older engine would refuse it, which the SDK is ready for. */
export function monitorOf(recorder: Recorder, sdk: Sdk): object {
  const methods = methodsOf(recorder, sdk);
  const answering =
    (name: string) =>
    (request: never, reply: Reply): void => {
      const method = methods[name];
      const refuse = ({ message }: Error): void => {
        const code = method ? sdk.grpc.status.UNKNOWN : sdk.grpc.status.UNIMPLEMENTED;
        reply(Object.assign(new Error(message), { code, details: message }));
      };
      if (!method) return refuse(new Error(`plan has no stand-in for Pulumi's ${name}. Use pulumi preview.`));
      Promise.resolve(request)
        .then(method)
        .then((response) => reply(null, response), refuse);
    };
  // The SDK also looks for methods that only its mocks have, and awaiting asks for `then`. The service loads gRPC.
  const isServed = (name: string): boolean =>
    name !== "then" && Object.hasOwn(sdk.load<typeof service>("./proto/resource_grpc_pb").ResourceMonitorService, name);
  return new Proxy(
    {},
    {
      get: (_, name) =>
        typeof name === "string" && (Object.hasOwn(methods, name) || isServed(name)) ? answering(name) : undefined,
    },
  );
}
