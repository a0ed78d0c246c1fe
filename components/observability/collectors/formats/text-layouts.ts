// Where the level stands in a line that is not JSON. The first row that matches decides, and the tests run every example.
import { LEVEL_WORDS, type LogLevel } from "./level-names";

const re = String.raw;

export interface Layout {
  name: string;
  /** RE2, on the line without its colour codes. Its group `level` starts with the level's name. */
  pattern: string;
  /** For a pattern with no such group. Null where the line has no level, whatever it holds. */
  level?: LogLevel | null;
  /** Lines by the level that they must get. */
  examples: Partial<Record<LogLevel | "none", string[]>>;
}

const WORDS = Object.values(LEVEL_WORDS).flat();
const CAPITALS = re`(?:${[...WORDS, "log", "success"].join("|").toUpperCase()})\d?(?:[^\w.=-]|\z)`;
const ANY_CASE = `(?i:${WORDS.join("|")})`;

const GAP = re`[ \t\[\](){}<>|:,;]`;
const LETTER = re`[^\s\[\](){}<>|:,;"']`;

/** What stands before a level: a time, a process, a thread or a logger. A plain word starts the message instead. */
const HEADER_PARTS = [
  re`\[[^\]\n"]*\]${GAP}*`,
  re`${LETTER}*\d${LETTER}*${GAP}+`,
  re`${LETTER}*[./_@=-]${LETTER}+${GAP}+`,
  re`(?:-+|#|[A-Z]|[AP]M|[A-Z]{1,3}T|UTC|npm|(?:[A-Z][a-z]{2},? +){1,2}\d+)${GAP}+`,
  re`\w+(?: +- | *\||:| [\w.-]+\[\d+\]:)${GAP}*`,
];
const HEADER = re`^${GAP}*(?:${HEADER_PARTS.join("|")})*?`;

const PAIRS = re`(?:[\w.@-]+=(?:"(?:[^"\\]|\\.)*"|[^\s"]*) +)*?`;
const LEVEL_KEY = re`(?:level|lvl|log[._]?level|levelname|LEVEL)`;
const VALUE = re`="?(?P<level>\w+)`;

/** Many lines are of this kind, which has no level. They skip the table. */
export const ACCESS_LOG: Layout = {
  name: "access log",
  pattern: re`^[\w.:]+ - \S+ \[\d\d/`,
  level: null,
  examples: { none: ['10.0.1.7 - ERROR [21/Dec/2026:09:00:01 +0000] "GET /?level=error HTTP/1.1" 500 12'] },
};

export const TEXT_LAYOUTS: Layout[] = [
  {
    name: "klog, glog and CockroachDB",
    pattern: re`^(?P<level>[IWEF])\d{4,8} \d\d:\d\d:`,
    examples: {
      info: [
        "I1221 09:00:01.123456       1 leader.go:250] ERROR budget is fine level=error",
        "I261221 09:00:01.123456 1 server/node.go:10  started",
      ],
      warn: ["W1221 09:00:01.123456       1 reflector.go:561] watch ended"],
      error: ['E1221 09:00:01.123456       1 pod_workers.go:1301] "Error syncing pod"'],
      fatal: ["F1221 09:00:01.123456       1 main.go:40] no configuration"],
    },
  },
  {
    name: "logfmt",
    pattern: `^${PAIRS}${LEVEL_KEY}${VALUE}`,
    examples: {
      info: ['ts=2026-12-21T09:00:01Z severity=critical msg="sent level=error" level=info'],
      warn: ["t=2026-12-21T09:00:01+0000 lvl=warn msg=slow", "time=2026-12-21T09:00:01Z level=WARN+2 msg=slow"],
      none: ['msg="only quotes level=error"'],
    },
  },
  {
    name: "Redis and Valkey",
    pattern: re`^\d+:[MSCX] \d+ \w+ \d+ [\d:.]+ (?P<level>[.*#-]) `,
    examples: {
      debug: ["1:M 21 Dec 2026 09:00:01.123 - Accepted 10.0.1.7:51234"],
      info: ["1:M 21 Dec 2026 09:00:01.123 * Ready to accept connections tcp"],
      warn: ["1:S 21 Dec 2026 09:00:01.123 # Error condition on socket for SYNC: Connection refused"],
    },
  },
  {
    name: "MySQL and MariaDB",
    pattern: re`^\d[\d:.TZ+ -]+ \[(?P<level>Note|System)\]`,
    examples: {
      info: [
        "2026-12-21T09:00:01.123456Z 0 [System] [MY-010931] [Server] ready",
        "2026-12-21  9:00:01 0 [Note] InnoDB: Error log is open",
      ],
    },
  },
  {
    name: "Monolog",
    pattern: re`^\[\d[^\]]+\] [\w.-]+\.(?P<level>[A-Z]+): `,
    examples: {
      info: ["[2026-12-21 09:00:01] local.INFO: Error: none [] []"],
      fatal: ["[2026-12-21T09:00:01+00:00] request.CRITICAL: lost [] []"],
    },
  },
  {
    name: "PHP",
    pattern: re`^(?:\[[^\]]+\] |NOTICE: PHP message: )?PHP (?P<level>Fatal|Parse|Warning|Notice|Deprecated)\b`,
    examples: {
      warn: [
        "NOTICE: PHP message: PHP Warning:  Undefined variable $id in /app/a.php on line 3",
        "PHP Deprecated:  Creation of dynamic property",
      ],
      fatal: ["[21-Dec-2026 09:00:01 UTC] PHP Fatal error:  Allowed memory size exhausted"],
    },
  },
  {
    name: "one letter: Telegraf, etcd, Tornado and Semantic Logger",
    pattern: re`^(?:\d{4}-[\d:.TZ+ -]+ |\[)(?P<level>[TDIWEFC])(?:! | \| | \[\d| \d[\d-]{5,9} \d\d:)`,
    examples: {
      info: [
        "2026-12-21 09:00:01.123456 I | etcdserver: published",
        "2026-12-21 09:00:01.123456 I [1:puma] Rails -- Completed",
      ],
      warn: ["[W 261221 09:00:01 web:2344] 404 GET /favicon.ico"],
      error: ["2026-12-21T09:00:01Z E! [outputs.http] write failed"],
    },
  },
  {
    name: "a command's complaint",
    pattern: "^Error: ",
    level: null,
    examples: { none: ["Error: no such flag"] },
  },
  {
    name: "a level after the header",
    pattern: re`${HEADER}(?P<level>${CAPITALS}|${ANY_CASE}\d?(?: *[\]>|]|:|\t|  | - ))`,
    examples: {
      trace: ["[09:00:01 VRB] Serilog", "trce: Shop.Pay[0]", "[Mon Dec 21 09:00:01.123456 2026] [ssl:trace3] Apache"],
      debug: [
        "2026-12-21 09:00:01.123 UTC [88] DEBUG2:  Postgres",
        "[Nest] 1  - 12/21/2026, 9:00:01 AM VERBOSE [App] Nest",
      ],
      info: [
        "2026-12-21 09:00:01,123 - uvicorn.error - INFO - Python logging ERROR",
        "2026-12-21 09:00:01.123 [error-handler-1] INFO  c.e.Shop - Logback: error: none",
        "2026-12-21 09:00:01.123 UTC [88] shop@orders LOG:  Postgres",
        "2026-12-21 09:00:01 INFO delivered severity=critical",
        "2026-12-21 09:00:01.123 | SUCCESS  | shop:pay:8 - Loguru",
        "2026-12-21T09:00:01.123Z pid=1 tid=9kl class=Pay INFO: Sidekiq",
        "2026.12.21 09:00:01.123456 [ 1 ] {} <Information> Application: ClickHouse",
        "2026-12-21 09:00:01.123:INFO:oejs.Server:main: Jetty",
        "[2026-12-21T09:00:01Z INFO  shop] error: env_logger",
        "[2026-12-21T09:00:01.123+0000] {taskinstance.py:1157} INFO - Airflow",
        "[1] 2026/12/21 09:00:01.123456 [INF] NATS",
        "[info] ERROR rate is low",
        "9:00AM INF zerolog",
        "INFO:     Uvicorn running",
        "info: Winston",
      ],
      warn: [
        "    2026-12-21T09:00:01.123Z [WARN]  agent: Vault, Consul and Nomad",
        "2026-12-21 09:00:01,123 [myid:1] - WARN  [main:Peer@42] - ZooKeeper",
        "2026-12-21 09:00:01.123456+00:00 [warning] <0.230.0> RabbitMQ",
        "2026-12-21 09:00:01 UTC | CORE | WARN | (pkg/a.go:1) | Datadog",
        "[2026-12-21 09:00:01.123][14][warning][config] Envoy",
        "[2026-12-21T09:00:01,123][WARN ][o.e.n.Node] Elasticsearch",
        "[WARNING]  (1) : HAProxy",
        "[21-Dec-2026 09:00:01] WARNING: [pool www] PHP-FPM",
        "W, [2026-12-21T09:00:01.123456 #1]  WARN -- : Ruby",
        "WARN  [main] 2026-12-21 09:00:01,123 Startup.java:1 - Cassandra",
        "(node:1) Warning: Node",
      ],
      error: [
        "2026/12/21 09:00:01 [error] 29#29: *17 nginx",
        "[Mon Dec 21 09:00:01.123456 2026] [proxy:error] [pid 8] Apache",
        "2026-12-21T09:00:01.123456Z\terror\tcache\tIstio and zap",
        "2026-12-21 09:00:01.1234|ERROR|Shop.Pay|NLog",
        "21-Dec-2026 09:00:01.123 SEVERE [main] Tomcat",
        "[2026-12-21 09:00:01,123: ERROR/ForkPoolWorker-2] Celery",
        "2026-12-21 09:00:01 [error    ] structlog",
        "Dec 21 09:00:01.123 ERRO slog",
        "Dec 21 09:00:01 host shop[1]: ERROR syslog",
        "ERRO[0003] logrus",
        "npm ERR! code ENOENT",
        "fail: Shop.Pay[0]",
        "\x1b[2m2026-12-21T09:00:01Z\x1b[0m \x1b[31mERROR\x1b[0m in colour",
      ],
      fatal: ["[09:00:01 FTL] Serilog", "fatal: not a git repository"],
      none: [
        "2026/12/21 09:00:01 received ERROR from the peer",
        "2026/12/21 09:00:01 debug server is listening",
        "Starting in DEBUG mode",
        "DEBUG=true was read",
        '[GIN] 2026/12/21 - 09:00:01 | 200 | 1ms | 10.0.1.7 | GET "/error"',
      ],
    },
  },
  {
    name: "a level after a bare thread, host or logger",
    pattern: re`^(?:\[?\d[\d:.,TZ+ -]+\]? (?:[^\s"]+ +){1,3}?|[a-z]\w* )(?P<level>${CAPITALS})`,
    examples: { info: ["shop INFO started"], error: ["2026-12-21 09:00:01,123 main ERROR Log4j's own"] },
  },
  {
    name: "a level in small letters after the time",
    pattern: re`^(?:\d{4}-\d\d-\d\d[T ][\d:.,Z+-]+|npm) (?P<level>${ANY_CASE}) `,
    examples: { warn: ["2026-12-21T09:00:01.123Z warn disk is filling"], error: ["npm error code ENOENT"] },
  },
  {
    name: "logfmt with another key, or after a header",
    pattern: re`${HEADER}${PAIRS}(?:${LEVEL_KEY}|severity|severity_text|^at)${VALUE}`,
    examples: {
      warn: ['msg="slow query" severity=warning', "at=warning code=H27"],
      error: ['2026/12/21 09:00:01 main.go:12: level=error msg="lost"'],
      none: ["the user chose level=debug"],
    },
  },
  {
    name: "Python's and Node's warnings",
    pattern: re`^(?:\S+:\d+:|\(node:\d+\)(?: \[\w+\])?) \w+Warning: `,
    level: "warn",
    examples: { warn: ["/app/a.py:3: DeprecationWarning: use b", "(node:1) [DEP0040] DeprecationWarning: use b"] },
  },
];
