// Follows the type of the dot through a valid template, to find a field that its data lacks.
import { actionsIn, QUOTED, templateNames } from "./templates";

/** For each type of data, the type of each field or method. `[]T` is a list, and an empty type is not followed. */
const TYPES: Record<string, Record<string, string | undefined> | undefined> = {
  rule: { Labels: "", ExternalLabels: "", ExternalURL: "", Value: "" },
  notification: {
    Receiver: "",
    Status: "",
    Alerts: "[]alert",
    NotificationReason: "",
    GroupLabels: "",
    CommonLabels: "",
    CommonAnnotations: "",
    RouteLabels: "",
    ExternalURL: "",
  },
  "empty data": {},
  "[]alert": { Firing: "[]alert", Resolved: "[]alert" },
  alert: { Status: "", Labels: "", Annotations: "", StartsAt: "", EndsAt: "", GeneratorURL: "", Fingerprint: "" },
};

const fixFor = (fields: object): string =>
  Object.keys(fields).length > 0
    ? `Use one of .${Object.keys(fields).join(", .")}.`
    : "Write a dot after the template's name.";

/** The actions of each definition start after its name, and go on to the end of its file. */
function actionsOf(name: string, files: string[]): string[] {
  const actions = files.flatMap(actionsIn);
  const start = actions.findLastIndex((action) => templateNames(`{{${action}}}`, "define|block")[0] === name);
  return start < 0 ? [] : actions.slice(start + 1);
}

/** Why a template fails as it runs on a type of data, as a clause and then the fix. `files` define those that it calls. */
export const runningProblem = (
  text: string,
  type: "rule" | "notification",
  files: string[] = [],
): string | undefined => (text.includes("{{") ? fieldProblem(actionsIn(text), type, files, []) : undefined);

function fieldProblem(actions: string[], root: string, files: string[], callers: string[]): string | undefined {
  const dots = [root];
  for (const action of actions) {
    if (dots.length === 0) break;
    const [, keyword = "", code = ""] =
      /^(?:(\w+)\b)?\s*(.*)$/s.exec(action.replace(new RegExp(QUOTED, "g"), "0")) ?? [];
    if (action.startsWith("/*")) continue;
    // What follows an else has the dot from before its block.
    if (keyword === "else") dots.splice(-1, 1, code.startsWith("with") ? "" : (dots.at(-2) ?? ""));
    let type = "";
    for (const [, dollar, path = ""] of code.matchAll(/(?<![\w)$])(\$?)((?:\.[A-Za-z_]\w*)+)/g)) {
      type = dollar ? (dots.includes("define") ? "" : root) : (dots.at(-1) ?? "");
      for (const field of path.slice(1).split(".")) {
        const fields = TYPES[type];
        if (fields && fields[field] === undefined)
          return `reads .${field}, which the ${type.replace("[]alert", "list of alerts")} does not have. ${fixFor(fields)}`;
        type = fields?.[field] ?? "";
      }
    }
    const given = /^(\$\w+(, *\$\w+)? *:= *)?\$?[.\w]+$/.test(code) ? type : "";
    const [called] = keyword === "template" ? templateNames(`{{${action}}}`, "template") : [];
    if (called !== undefined && !callers.includes(called)) {
      const data = /^0\s+\.$/.test(code) ? (dots.at(-1) ?? "") : code === "0" ? "empty data" : "";
      const problem = data && fieldProblem(actionsOf(called, files), data, files, [...callers, called]);
      if (problem) return `calls ${called}, which ${problem}`;
    }
    if (keyword === "end") dots.pop();
    else if (keyword === "if") dots.push(dots.at(-1) ?? "");
    else if (keyword === "range" || keyword === "with") dots.push(keyword === "with" ? given : given.slice(2));
    else if (keyword === "define" || keyword === "block") dots.push("define");
  }
  return undefined;
}
