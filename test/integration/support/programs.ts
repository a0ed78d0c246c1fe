import { existsSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder, executableName } from "../../../proof/helm/cache";

/** The path of a pinned test program. */
export function program(name: string) {
  const path = join(cacheFolder("bin"), executableName(name));
  if (!existsSync(path)) throw new Error(`${name} is not in ${cacheFolder("bin")}. Run: npm run tools`);
  return path;
}
