// Secrets that are known by their form. In each example, what is between « and » must be masked, and all else must stay.
import { groupBy } from "../../../../lib/lists";
import { matches, replace } from "../shared/ottl";
import { MASK, type MaskRule } from "./rule";

const re = String.raw;

export interface Shape {
  name: string;
  /** Each match holds one of these. They are tried on every line, so they are fixed text, or at least start with that. */
  hints: string[];
  /** Fixed text that a line must hold too. It spares most lines the search for several hints. */
  gate?: string;
  /** RE2. The first group stays before the mask, and the second after it. */
  pattern: string;
  examples: string[];
}

const AT = ["@"];
const USER = re`://[^\s/:"\\\[]*:`;
const TOKEN = "Zq7vXw2Lp9Zq7vXw2Lp9";

export const SHAPES: Shape[] = [
  {
    name: "a private key",
    hints: ["PRIVATE KEY"],
    pattern: re`(-----BEGIN [A-Z ]*PRIVATE KEY(?: BLOCK)?-----)(?:[A-Za-z0-9+/=\s]|\\+[nr/])+`,
    examples: [re`{"pem":"-----BEGIN EC PRIVATE KEY-----«\nZq7vXw+/=\n»-----END EC PRIVATE KEY-----"}`],
  },
  {
    name: "the password in a URL",
    hints: AT,
    pattern: re`(${USER})(?:[^\s/?"\\]|\\u)+(@)`,
    examples: ["postgres://shop:«Zq7v@Xw»@db/shop smtp://ann@example.com:«Zq7vXw»@mail redis://:«Zq7vXw»@cache"],
  },
  {
    name: "one with a slash, which a port is not",
    hints: AT,
    pattern: re`(${USER})\d*[^\s\d/?@"\\][^\s@"\\]*(@)`,
    examples: ["https://shop:«Zq7v/Xw?»@proxy oci://registry:5000/api@sha256:9f86 http://shop:8080/u/ann@example.com"],
  },
  {
    name: "a database's, which could be a port",
    hints: AT,
    pattern: re`((?:postgres|postgresql|mysql|mariadb|mongodb|srv|rediss?|amqps?)://[\w-]*:)\d*/[^\s@?"\\]*(@)`,
    examples: ["mysql://shop:«77/Zq7vXw»@db/shop"],
  },
  {
    name: "a token in place of the user",
    hints: AT,
    pattern: re`((?:https?|nats|rediss?)://)[\w%-]{16,}((?::[^\s/@]*)?@)`,
    examples: [`https://«${TOKEN}»@git.example.com/shop.git ssh://git@example.com https://ann@example.com`],
  },
  {
    name: "MySQL's connection string in Go",
    hints: AT,
    pattern: re`((?:^|[\s"'=])[\w.-]+:)[^\s/"\\][^\s"\\]*(@(?:tcp|unix)?\()`,
    examples: ["open shop:«Zq7v/Xw»@tcp(db:3306)/shop"],
  },
  {
    name: "an address with no scheme",
    hints: AT,
    pattern: re`((?:^|[\s"'=])[\w.-]+:)[^\s/:"\\]+(@[\w.-]+:\d{2,5}\b)`,
    examples: ["proxy=ann:«Zq7vXw»@proxy:3128 mailto:ann@example.com"],
  },
  {
    name: "Oracle's",
    hints: AT,
    pattern: re`((?:oracle:\w+:|sqlplus )\w+/)[^\s@"\\]+(@)`,
    examples: ["jdbc:oracle:thin:shop/«Zq7vXw»@db:1521/orders"],
  },
  {
    name: "a signed URL, or a key in a query",
    gate: re`\?`,
    hints: ["ignature=", "sig=", "key=", "code=", "auth=", "hmac=", "jwt="],
    pattern: re`((?:[?&;]|u0026)(?:[\w-]*[sS]ignature|sig|key|code|auth|hmac|jwt)=)[\w%+/=.~-]{10,}`,
    examples: [
      `https://b.s3.amazonaws.com/a?X-Amz-Expires=60&X-Amz-Signature=«${TOKEN}» /a?sv=2024&sig=«${TOKEN}%3D»&sp=r`,
      `GET /callback?code=«${TOKEN}»&state=1 /maps?key=«${TOKEN}» /items?key=cart&code=200`,
    ],
  },
  {
    name: "a webhook",
    hints: ["hook"],
    pattern: re`(hooks\.slack\.com/\w+/|hooks\.zapier\.com/hooks/|/api/webhooks/\d{10,}/|/webhook(?:b2)?/[\da-f-]{36}@)[\w/@%-]+`,
    examples: [
      `Post "https://hooks.slack.com/services/«T0/B0/${TOKEN}»": timeout https://discord.com/api/webhooks/1234567890123/«${TOKEN}»`,
      `https://shop.webhook.office.com/webhookb2/550e8400-e29b-41d4-a716-446655440000@«1/IncomingWebhook/${TOKEN}»`,
    ],
  },
  {
    name: "one whose last part is its key",
    hints: ["hook", "pagerduty"],
    pattern: re`(/(?:hooks|integration)/)[A-Za-z0-9]{20,}`,
    examples: [
      `https://chat.example.com/hooks/«${TOKEN}» https://events.pagerduty.com/integration/«${TOKEN}»/enqueue /hooks/deploy`,
    ],
  },
  {
    name: "a Telegram bot",
    hints: ["/bot"],
    pattern: re`(/bot\d+(?::|%3A))[\w-]+`,
    examples: [`https://api.telegram.org/bot123456:«${TOKEN}»/sendMessage`],
  },
  {
    name: "a session's cookie, wherever it is",
    hints: ["ssion", "SESS"],
    pattern: re`((?:sessionid|SESSIONID|SESSID|NET_SessionId|_session)=)[\w%+/=.:!-]{8,}`,
    examples: [`GET /cart;jsessionid=«${TOKEN}» PHPSESSID=«${TOKEN}» session_id=7`],
  },
  {
    name: "a variable that may hold one",
    hints: ["_KEY="],
    pattern: re`(_KEY=)[\w+=-][\w+/=-]{19,}`,
    examples: [`STRIPE_KEY=«${TOKEN}» SORT_KEY=name`],
  },
  {
    name: "an account in SQL",
    hints: ["IDENTIFIED", "fied by", "fied with"],
    pattern: re`((?i:identified(?: with \w+)? (?:by|as)(?: password)?) \\*["']|IDENTIFIED BY )(?:[^\s'"\\;]|'')(?:[^'"\\;]*(\\*["'])|[^\s'"\\;]*)`,
    examples: [
      "CREATE USER a IDENTIFIED WITH sha256_password BY '«Zq7v Xw»'",
      "ALTER USER b IDENTIFIED BY «Zq7vXw»; the pod is identified by its name",
    ],
  },
  {
    name: "a row with a password",
    gate: "'",
    hints: ["VALUES", "values"],
    pattern: re`((?i:(?:passw(?:or)?d|secret|token|api_key)\w*[^()]*\) values ?)\()(?:[^'()"]*'(?:[^'"]|'')*')+[^'()"]*(\))`,
    examples: ["INSERT INTO users (name, password) VALUES («'ann', 'Zq7vXw'»); INSERT INTO keys (token) VALUES ($1)"],
  },
  {
    name: "an option of a command",
    hints: ["--"],
    pattern: re`(--[\w-]*(?:password|passwd|token|secret|-key|pass) +(?:\\*["'])?)[^\s"'\\/<-][^\s"'\\]{3,}`,
    examples: ["login --user ann --password «Zq7vXw» --client-secret '«Zq7vXw»' --use-token --tls-key /etc/tls.key"],
  },
  {
    name: "curl's and MySQL's logins",
    hints: ["curl ", "ysql"],
    pattern: re`(curl (?:.*? )??(?:-u|--user) ['"]?[\w.@-]+:|mysql\w* (?:.*? )??-p)[^\s"'\\]+`,
    examples: [
      "curl -s -u ann:«Zq7vXw» https://example.com; curl -u bob:«Zq7vXw» localhost",
      "mysqldump -u shop -p«Zq7vXw» orders",
    ],
  },
  {
    name: "a registry's login",
    hints: ["uth"],
    pattern: re`("auth\\*": ?\\*"|_auth ?= ?)[A-Za-z0-9+/]{14,}=*`,
    examples: [`{"auths":{"example.com":{"auth":"«${TOKEN}»"}},"auth":"basic"}`],
  },
  {
    name: "a bearer token",
    hints: ["rer "],
    pattern: re`(earer +)(?:[\w.~+/-]{20,}|[\w.~+/-]{5,}\d[\w.~+/-]*|[\w.~+/-]*\d[\w.~+/-]{5,})=*`,
    examples: ["sent Bearer «Zq7vXw.2» and no Bearer token"],
  },
  {
    name: "Basic credentials",
    hints: ["Basic "],
    pattern: re`(Basic +)(?:[A-Za-z0-9+/]{4}){2,}(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)`,
    examples: ["sent Basic «YW5uOlpxN3ZYdw==» for Basic authentication"],
  },
  {
    name: "a JWT",
    hints: ["yJ"],
    pattern: re`eyJ[\w-]{8,}(?:\.[\w-]*){2}(?:\.[\w-]+)*`,
    examples: ["got «eyJhbGciOiJub25lIn0.e30.Zq7vXw» back"],
  },
  {
    name: "an AWS access key",
    hints: ["IA"],
    pattern: re`A[KS]IA[A-Z0-9]{16}\b`,
    examples: ["key «AKIAIOSFODNN7EXAMPLE»"],
  },
  {
    name: "a token with its issuer's prefix",
    hints: [
      ..."pousr".split("").map((kind) => `gh${kind}_`),
      "_pat_",
      "glpat-",
      "xox",
      "k_live_",
      "sk-",
      "hvs",
      "AIza",
    ],
    pattern: re`\b(?:(?:gh[pousr]_|github_pat_|glpat-|xox[abeprs]-|[sr]k_live_|sk-(?:proj|ant)-|hvs\.|AIza)[\w-]{20,}|sk-[A-Za-z0-9]{20,})`,
    examples: [`«ghp_${TOKEN}» «xoxb-${TOKEN}» «sk-${TOKEN}» «hvs.${TOKEN}» task-runner-with-a-long-name`],
  },
];

/** Conditions of which one holds if the text has a hint of one of these shapes. */
function hinted(text: string, shapes: Shape[]): string[] {
  return [...groupBy(shapes, ({ gate }) => gate)].flatMap(([gate, group]) => {
    const found = [...new Set(group.flatMap(({ hints }) => hints))].map((hint) => matches(text, hint));
    return gate ? `${matches(text, gate)} and (${found.join(" or ")})` : found;
  });
}

/** One rule for all, so that a hint which several share is looked for once. */
export const SHAPED_SECRETS: MaskRule = {
  hints: SHAPES.flatMap(({ gate, hints }) => gate ?? hints),
  guards: (text) => hinted(text, SHAPES),
  statements: (text) =>
    SHAPES.map(
      (shape) => `${replace(text, shape.pattern, `\${1}${MASK}$2`)} where (${hinted(text, [shape]).join(" or ")})`,
    ),
};
