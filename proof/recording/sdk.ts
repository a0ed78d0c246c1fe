import { createRequire } from "node:module";
import { join } from "node:path";
import type * as pulumi from "@pulumi/pulumi";
import type * as callbackService from "@pulumi/pulumi/proto/callback_grpc_pb";
import type * as callbackMessages from "@pulumi/pulumi/proto/callback_pb";
import type * as providerMessages from "@pulumi/pulumi/proto/provider_pb";
import type * as monitorMessages from "@pulumi/pulumi/proto/resource_pb";
import type * as grpc from "@grpc/grpc-js";
import type { JavaScriptValue, Struct } from "google-protobuf/google/protobuf/struct_pb";
import { InputError } from "../../lib/input-error";
import type { Values } from "../../lib/values";

/** What the SDK's runtime exports, most of which it leaves out of its typings. */
interface Settings {
  setMockOptions(monitor: object, project: string, stack: string, preview: boolean, organization?: string): void;
  waitForRPCs(): Promise<void>;
  getEngine(): object | undefined;
}

interface Store {
  settings: { options: { rootDirectory?: string } };
  /** The promises that have not settled. */
  leakCandidates: Set<unknown>;
  /** The server of the program's transforms. */
  callbacks?: { shutdown(): void };
}

/** The copy of Pulumi's SDK that a program uses. Its messages differ between versions, so a plan answers in that copy's. */
export interface Sdk {
  pulumi: typeof pulumi;
  settings: Settings;
  store(): Store;
  monitor: typeof monitorMessages;
  provider: typeof providerMessages;
  callbacks: typeof callbackMessages & typeof callbackService;
  grpc: typeof grpc;
  struct(values: Values): Struct;
  /** Any other module, by its path from the top of the SDK. */
  load<Module>(path: string): Module;
}

/** `require` as it works at the top of the SDK that a folder finds. */
export function requireInSdk(home: string): NodeJS.Require {
  try {
    return createRequire(createRequire(join(home, "index.js")).resolve("@pulumi/pulumi"));
  } catch {
    throw new InputError(`The program in ${home} cannot find @pulumi/pulumi. Run npm install in its project.`);
  }
}

export function loadSdk(home: string): Sdk {
  const load: Sdk["load"] = requireInSdk(home);
  const structs = load<{ Struct: typeof Struct }>("google-protobuf/google/protobuf/struct_pb");
  return {
    pulumi: load("./index"),
    settings: load("./runtime/settings"),
    store: load<{ getStore(): Store }>("./runtime/state").getStore,
    monitor: load("./proto/resource_pb"),
    provider: load("./proto/provider_pb"),
    // Only transforms and refusals need gRPC, which is slow to load.
    get callbacks(): Sdk["callbacks"] {
      return { ...load<Sdk["callbacks"]>("./proto/callback_pb"), ...load<object>("./proto/callback_grpc_pb") };
    },
    get grpc(): Sdk["grpc"] {
      return load("@grpc/grpc-js");
    },
    struct: (values) => structs.Struct.fromJavaScript(values as Record<string, JavaScriptValue>),
    load,
  };
}
