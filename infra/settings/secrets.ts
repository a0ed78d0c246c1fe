import { isSecretPath } from "../../components/observability/notifications/secrets";
import { shellQuote } from "../../lib/escape";
import { ENCRYPTED, type Problem } from "../../lib/options/problems";
import { formatPath, leaves } from "../../lib/values";

/**
 * Secrets that the stack file holds in clear. `plan` sees each encrypted value as such. Pulumi decrypts them all and
 * flags only the whole key, so there a clear one can be told only if none is encrypted.
 */
export function* secretsInClear(stated: unknown, flagged: boolean, stack: string): Generator<Problem> {
  const values = [...leaves(stated, ["notifications"])];
  if (flagged && !values.some(([, value]) => value === ENCRYPTED)) return;
  for (const [path, value] of values) {
    if (!isSecretPath(path) || value === ENCRYPTED) continue;
    const command = `pulumi config set --stack ${stack} --secret --path ${shellQuote(formatPath(path))}`;
    yield [path, `is a secret written in clear. Replace it with a new one by running: ${command}`];
  }
}
