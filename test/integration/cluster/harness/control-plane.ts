// The real etcd, API server, controller manager and scheduler, each on loopback.
import { execFileSync, spawn } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { chmodSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { tempFile, tempFolder } from "../../../support/files";
import { freePort, stopLater, until } from "../../support/processes";
import { program } from "../../support/programs";
import { Api } from "./api";

/** The shipped local stack names this context. */
export const CONTEXT = "kind-kind";

/** Each user's token is its name. */
const USERS = [
  "admin,admin,1,system:masters",
  "stand-in,stand-in,2,system:masters",
  "controllers,system:kube-controller-manager,3",
  "scheduler,system:kube-scheduler,4",
];

const podSecurityOf = (enforce: string) => ({
  apiVersion: "pod-security.admission.config.k8s.io/v1",
  kind: "PodSecurityConfiguration",
  defaults: { enforce },
  exemptions: { namespaces: ["kube-system"] },
});

export function selfSigned(names: string[]) {
  const [key, cert] = ["key", "cert"].map((name) => join(tempFolder(), name));
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test".split(" ");
  execFileSync("openssl", [...request, "-addext", `subjectAltName=${names}`, "-keyout", key, "-out", cert], {
    stdio: "pipe",
  });
  return { keyFile: key, certFile: cert, key: readFileSync(key), cert: readFileSync(cert) };
}

/** Starts a pinned program with nothing inherited, and its output in a file of `folder`. */
export function startProgram(name: string, args: string[], folder: string, env = {}) {
  const log = join(folder, `${name}.log`);
  const output = openSync(log, "a");
  const child = spawn(program(name), args, {
    cwd: folder,
    env: { GOGC: "300", ...env },
    stdio: ["ignore", output, output],
  });
  const closed = once(child, "close");
  const stop = () => (child.kill("SIGKILL"), closed);
  stopLater(stop);
  return { child, stop, output: () => readFileSync(log, "utf8") };
}

const flags = (values: Record<string, unknown>) => Object.entries(values).map(([name, value]) => `--${name}=${value}`);

/** By default it is stricter than EKS or kind, as some clusters are: a namespace with no label takes only restricted pods. */
export async function startControlPlane({ podSecurity = "restricted" } = {}) {
  const folder = tempFolder();
  const file = (name: string, content: unknown) =>
    tempFile(name, typeof content === "string" ? content : JSON.stringify(content), folder);
  const [etcd, peers] = [`http://127.0.0.1:${await freePort()}`, `http://127.0.0.1:${await freePort()}`];
  const port = await freePort();
  const server = `https://127.0.0.1:${port}`;
  const tls = selfSigned(["IP:127.0.0.1"]);
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const accountKey = file("accounts.key", privateKey.export({ type: "pkcs1", format: "pem" }));
  const [egressSocket, auditLog] = [join(folder, "egress"), join(folder, "audit.log")];

  function kubeconfig(name: string, token = name) {
    const path = file(`${name}.kubeconfig`, {
      apiVersion: "v1",
      kind: "Config",
      "current-context": CONTEXT,
      clusters: [{ name, cluster: { server, "certificate-authority": tls.certFile } }],
      users: [{ name, user: { token } }],
      contexts: [{ name: CONTEXT, context: { cluster: name, user: name } }],
    });
    chmodSync(path, 0o600);
    return path;
  }

  const storage = {
    "listen-client-urls": etcd,
    "advertise-client-urls": etcd,
    "listen-peer-urls": peers,
    "initial-advertise-peer-urls": peers,
    "initial-cluster": `default=${peers}`,
    "unsafe-no-fsync": true,
    "log-level": "error",
  };
  startProgram("etcd", flags(storage), folder);

  const serving = {
    "etcd-servers": etcd,
    "bind-address": "127.0.0.1",
    "advertise-address": "127.0.0.1",
    "secure-port": port,
    "endpoint-reconciler-type": "none",
    "tls-cert-file": tls.certFile,
    "tls-private-key-file": tls.keyFile,
    "token-auth-file": file("tokens.csv", USERS.join("\n")),
    "authorization-mode": "RBAC",
    "allow-privileged": true,
    "service-account-key-file": accountKey,
    "service-account-signing-key-file": accountKey,
    "service-account-issuer": "https://issuer.invalid",
    "service-cluster-ip-range": "172.20.0.0/16",
    "admission-control-config-file": file("admission.json", {
      apiVersion: "apiserver.config.k8s.io/v1",
      kind: "AdmissionConfiguration",
      plugins: [{ name: "PodSecurity", configuration: podSecurityOf(podSecurity) }],
    }),
    // Whatever it would send to a Service, a pod or a node goes to this socket, so it dials none of their addresses.
    "egress-selector-config-file": file("egress.json", {
      apiVersion: "apiserver.k8s.io/v1beta1",
      kind: "EgressSelectorConfiguration",
      egressSelections: [
        {
          name: "cluster",
          connection: { proxyProtocol: "HTTPConnect", transport: { uds: { udsName: egressSocket } } },
        },
      ],
    }),
    "audit-log-path": auditLog,
    "audit-policy-file": file("audit.json", {
      apiVersion: "audit.k8s.io/v1",
      kind: "Policy",
      omitStages: ["RequestReceived"],
      rules: [{ level: "Metadata", userGroups: ["system:serviceaccounts:monitoring"] }],
    }),
    profiling: false,
  };
  const apiServer = startProgram("kube-apiserver", flags(serving), folder);
  const api = new Api(port, tls.cert, "stand-in");
  stopLater(async () => api.close());
  await until("the API server", () => apiServer.child.exitCode !== null || api.send("GET", "/readyz"));
  if (apiServer.child.exitCode !== null) throw new Error(`The API server exited:\n${apiServer.output()}`);

  const alone = { "secure-port": 0, "leader-elect": false, "kube-api-qps": 200, "kube-api-burst": 300 };
  const controlling = {
    kubeconfig: kubeconfig("controllers"),
    "use-service-account-credentials": true,
    "service-account-private-key-file": accountKey,
    "root-ca-file": tls.certFile,
    "flex-volume-plugin-dir": folder,
    // These two would wait for a kubelet's heartbeat and for the volumes' driver.
    controllers: "*,-node-lifecycle-controller,-persistentvolume-attach-detach-controller",
  };
  startProgram("kube-controller-manager", flags({ ...alone, ...controlling }), folder);
  startProgram("kube-scheduler", flags({ ...alone, kubeconfig: kubeconfig("scheduler") }), folder);
  await until("the controllers", () => api.find("/api/v1/namespaces/default/serviceaccounts/default"));

  /** What the accounts in `monitoring` have asked of the API. */
  const requests = () =>
    readFileSync(auditLog, "utf8")
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return { api, folder, server, tls, egressSocket, kubeconfig, requests };
}

export type ControlPlane = Awaited<ReturnType<typeof startControlPlane>>;
