/** The Secret that holds the login of Grafana's admin. */
export const GRAFANA_SECRET = { name: "grafana-admin", userKey: "admin-user", passwordKey: "admin-password" };
