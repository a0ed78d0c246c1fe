import { USERS_SECRETS } from "../../../../components/observability/notifications/secrets";
import { mapsAt, textAt } from "../../../../lib/tree";
import { type CheckContext, type Problem, warning } from "../../../part-api/check/rule";
import { isDeclared, madeLater } from "./existence";

/** Alertmanager starts without a Secret that a receiver names, so nothing else would tell of a slip in its name. */
export function* receiverSecretProblems({ stack, stated }: CheckContext): Generator<Problem> {
  for (const owner of stack.ofKind("Alertmanager"))
    for (const { name: volume, mountPath } of mapsAt(owner.body, ["spec", "volumeMounts"])) {
      const source = mapsAt(owner.body, ["spec", "volumes"]).find((one) => one.name === volume);
      const name = textAt(source, ["secret", "secretName"]);
      if (!name || !String(mountPath).startsWith(`${USERS_SECRETS}/`)) continue;
      const { namespace } = owner;
      const full = `${namespace}/${name}`;
      if (stack.find("Secret", namespace, name) || isDeclared(stated, { kind: "Secret", namespace, name })) continue;
      if (!madeLater(stack).has(`Secret/${full}`))
        yield warning(
          owner,
          `A receiver reads the Secret ${full}, which nothing in the stack makes. It is sent nothing until that exists.`,
          `Correct the name. If you make it yourself, set external.secrets to ["${full}"].`,
        );
    }
}
