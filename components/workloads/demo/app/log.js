/**
 * Writes one JSON line, with the keys from which the collectors take the level and the ids.
 * @type {(level: "info" | "warn" | "error", msg: string, fields?: Record<string, unknown>) => void}
 */
function log(level, msg, fields) {
  console.log(JSON.stringify({ time: new Date().toISOString(), level, msg, ...fields }));
}

module.exports = { log };
