import { Agent, request } from "node:https";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";

export class ApiError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** A small client of the Kubernetes API on loopback. It never blocks, since the stand-ins share the tests' process. */
export class Api {
  private readonly agent: Agent;
  private closed = false;

  constructor(
    private readonly port: number,
    private readonly ca: Buffer,
    private readonly token: string,
  ) {
    this.agent = new Agent({ keepAlive: true, ca });
  }

  private open(method: string, path: string, body?: unknown, accept = "application/json") {
    const type = method === "PATCH" ? "application/merge-patch+json" : "application/json";
    const payload = body === undefined ? "" : JSON.stringify(body);
    const headers = {
      authorization: `Bearer ${this.token}`,
      accept,
      "content-type": type,
      "content-length": Buffer.byteLength(payload),
    };
    return new Promise<any>((resolve, reject) =>
      request({ host: "127.0.0.1", port: this.port, method, path, headers, agent: this.agent }, resolve)
        .on("error", reject)
        .end(payload),
    );
  }

  async send(method: string, path: string, body?: unknown, accept?: string): Promise<any> {
    const response = await this.open(method, path, body, accept);
    const answer = await text(response);
    if (response.statusCode >= 300) throw new ApiError(response.statusCode, `${method} ${path}: ${answer}`);
    return answer.startsWith("{") ? JSON.parse(answer) : answer;
  }

  /** Undefined where there is no such object. */
  find = (path: string) =>
    this.send("GET", path).catch((error) => (error.code === 404 ? undefined : Promise.reject(error)));
  list = async (path: string): Promise<any[]> => (await this.send("GET", path)).items;
  create = (path: string, body: unknown) => this.send("POST", path, body);
  patch = (path: string, body: unknown) => this.send("PATCH", path, body);
  delete = (path: string, options?: unknown) => this.send("DELETE", path, options);

  /** The objects at a path, by uid, kept current. */
  watch(path: string, changed: () => void): Map<string, any> {
    const objects = new Map<string, any>();
    const follow = async () => {
      const response = await this.open("GET", `${path}?watch=1`);
      objects.clear();
      for await (const line of createInterface(response)) {
        const { type, object } = JSON.parse(line);
        if (type === "DELETED") objects.delete(object.metadata.uid);
        else if (object.metadata?.uid) objects.set(object.metadata.uid, object);
        changed();
      }
    };
    void (async () => {
      while (!this.closed) await follow().catch(() => new Promise((resume) => setTimeout(resume, 200)));
    })();
    return objects;
  }

  /** The same API, as a service account. */
  async as(namespace: string, account: string) {
    const path = `/api/v1/namespaces/${namespace}/serviceaccounts/${account}/token`;
    const { token } = (await this.create(path, { spec: { expirationSeconds: 7200 } })).status;
    return { token: token as string, api: new Api(this.port, this.ca, token) };
  }

  close() {
    this.closed = true;
    this.agent.destroy();
  }
}

export const pathOf = (kind: string, { metadata: { namespace, name } }: any) =>
  `/api/v1/${namespace ? `namespaces/${namespace}/` : ""}${kind}/${name}`;
