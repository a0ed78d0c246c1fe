// Projects of a user's own, beside a built copy of this package and the checkout's dependencies.
import { execFile, execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT, tempFile, tempFolder } from "../../support/files";

/** A folder that has the package in its node_modules, and the Node that runs it. */
export interface Installation {
  folder: string;
  node: string;
}

let built: Installation | undefined;

/** It has no types, and so is ready in seconds. */
export function builtPackage(): Installation {
  if (built) return built;
  const [folder, copy] = [tempFolder(), tempFolder()];
  const sources = ["bin", "cli", "components", "infra", "lib", "policy", "proof", "scripts"];
  for (const path of [...sources, "package.json", "tsconfig.json"])
    cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  execFileSync(process.execPath, [join(copy, "scripts/build.js")]);

  mkdirSync(join(folder, "node_modules"));
  for (const name of readdirSync(join(ROOT, "node_modules")))
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  for (const path of ["bin", "dist", "package.json"])
    cpSync(join(copy, path), join(folder, "node_modules/eks-observability", path), { recursive: true });
  cpSync(join(ROOT, "docs"), join(folder, "node_modules/eks-observability/docs"), { recursive: true });
  return (built = { folder, node: process.execPath });
}

export const IMPORTS =
  'const [pulumi, aws, eks, k8s] = ["pulumi", "aws", "eks", "kubernetes"].map((name) => require(`@pulumi/${name}`));\n';

export function projectsOf(installation: () => Installation) {
  const executable = () => join(installation().folder, "node_modules/eks-observability/bin/eks-observability.js");

  function project(files: Record<string, string>) {
    const folder = mkdtempSync(join(installation().folder, "project-"));
    const defaults = { "Pulumi.yaml": "name: shop\nruntime: nodejs\n", "package.json": "{}" };
    for (const [name, text] of Object.entries({ ...defaults, ...files })) tempFile(name, text, folder);
    return folder;
  }

  const node = (cwd: string, ...args: string[]) =>
    new Promise<any>((resolve) =>
      execFile(installation().node, args, { cwd, maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
        resolve({ status: error?.code ?? 0, stdout, stderr, ...(stdout.startsWith("{") && JSON.parse(stdout)) }),
      ),
    );
  const command = (cwd: string, name: string, ...flags: string[]) =>
    node(cwd, executable(), name, "--stack", "dev", "--format", "json", ...flags);

  return { project, node, command, executable };
}
