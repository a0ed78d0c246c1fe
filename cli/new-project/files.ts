import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { dump } from "js-yaml";
import { type Tier, TIER_KEY, tierOf, TIERS } from "../../components/contracts/tier";
import { ownFile, PACKAGE, packageRoot } from "../../lib/package";
import { PACK_NAME } from "../../proof/runner/project";
import { SHIPPED_STACKS, stackFileName, stacksIn } from "../../proof/stack-files/file-names";

export interface NewProject {
  name: string;
  region: string;
  /** What package.json asks for: a version, a git URL or a packed file. */
  dependency: string;
}

/** The text of each file, by its path in the project. */
export type Files = Record<string, string>;

export const LAYOUT = { main: "index.ts", stackConfigDir: "stacks" };

/** Without one in the project, Pulumi falls back on a compiler that is too old for our types. */
export const TYPESCRIPT = "5.9.3";

export const SCRIPTS = { typecheck: "tsc" };

const INSTALLED = `node_modules/${PACKAGE}`;
const RUNTIME = { name: "nodejs", options: { packagemanager: "npm" } };

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
const shipped = (path: string): string => readFileSync(join(packageRoot(), path), "utf8");

const ENTRY = `import { deploy } from "${PACKAGE}/program";

// The cluster and its observability stack, as stacks/Pulumi.NAME.yaml describes them.
const platform = deploy();

// Add your own resources here. Give those in Kubernetes these options:
// { provider: platform.provider, dependsOn: [platform.observability] }

export = platform.outputs;
`;

const NPMRC = `# ${PACKAGE} is not on npm's registry. Before npm install, npx must not fetch another package of that name.
yes=false
`;

const IGNORED = ["node_modules/", "kubeconfig", "/rendered/", "/before*.json", "/old.json", "/volume.yaml"];

function program({ name, dependency }: NewProject): Files {
  // npm takes no capitals and no leading dot or underscore, and would confuse a project with its own dependency.
  const npmName = name.toLowerCase().replace(/^[._]+/, "");
  const compilerOptions = { target: "ES2022", module: "nodenext", strict: true, skipLibCheck: true, noEmit: true };
  return {
    "Pulumi.yaml": dump({ name, runtime: RUNTIME, ...LAYOUT }),
    [LAYOUT.main]: ENTRY,
    "package.json": json({
      name: npmName === PACKAGE ? `${npmName}-project` : npmName,
      private: true,
      scripts: SCRIPTS,
      dependencies: { [PACKAGE]: dependency },
      devDependencies: { typescript: TYPESCRIPT },
    }),
    "tsconfig.json": json({ compilerOptions }),
    ".npmrc": NPMRC,
    ".gitignore": `${IGNORED.join("\n")}\n`,
  };
}

/**
 * A range cannot change later, and two networks that share one cannot be peered. Each project takes one of 63 runs of
 * four, by its name and region, so that two projects seldom meet either.
 */
function addressRange({ name, region }: NewProject, tier: Tier): string {
  const run = 1 + (createHash("sha256").update(`${name} ${region}`).digest().readUInt16BE() % 63);
  return `10.${4 * run + TIERS.indexOf(tier)}.0.0/16`;
}

/** Each stack file states its tier, so that a copy under another name keeps its limits and its protection. */
function stackFiles(project: NewProject): Files {
  const schema = `# yaml-language-server: $schema=../${INSTALLED}/schema/stack.schema.json\n`;
  const entries = stacksIn(SHIPPED_STACKS).map((stack) => {
    const tier = tierOf(stack);
    const text = readFileSync(join(SHIPPED_STACKS, stackFileName(stack)), "utf8").replace(
      /aws:region: .*/,
      [
        `aws:region: ${project.region}`,
        `${TIER_KEY}: ${tier}`,
        `${PACKAGE}:network: { cidr: ${tier && addressRange(project, tier)} }`,
      ].join("\n  "),
    );
    return [`${LAYOUT.stackConfigDir}/${stackFileName(stack)}`, schema + text];
  });
  return Object.fromEntries(entries) as Files;
}

/** The package's rules, with limits that are the team's to edit. */
function policyPack(): Files {
  const limits = readdirSync(join(packageRoot(), "policy/config")).map((file) => `policy/config/${file}`);
  return {
    "policy/PulumiPolicy.yaml": shipped("policy/PulumiPolicy.yaml"),
    "policy/package.json": json({ name: PACK_NAME, version: "1.0.0", private: true, main: "index.js" }),
    "policy/index.js": `require("${PACKAGE}/pack").servePolicyPack(__dirname);\n`,
    ...Object.fromEntries(limits.map((path) => [path, shipped(path)])),
  };
}

/** This repository's own workflows. Their logic is in actions, which a project takes from the package that it pins. */
function workflows(): Files {
  const adapted = (path: string): string =>
    shipped(path)
      .replaceAll("uses: ./.github/actions/", `uses: ./${INSTALLED}/.github/actions/`)
      // A package that is installed from git has to run its build script.
      .replaceAll("npm ci --ignore-scripts", "npm ci");
  const paths = ["pull-request", "deploy"].map((name) => `.github/workflows/${name}.yml`);
  return {
    ...Object.fromEntries(paths.map((path) => [path, adapted(path)])),
    "ci-roles/Pulumi.yaml": dump({ name: "ci-roles", runtime: RUNTIME, main: "index.ts" }),
    "ci-roles/index.ts": `import { ciRoles } from "${PACKAGE}/program";\n\nexport = ciRoles();\n`,
  };
}

export const projectFiles = (project: NewProject): Files => ({
  ...program(project),
  ...stackFiles(project),
  ...policyPack(),
  "rule-tests/example.yaml": readFileSync(ownFile("cli/new-project/rule-test.yaml"), "utf8"),
  ...workflows(),
});
